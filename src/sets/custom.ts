// Sets and manifolds given by the caller's own oracles. Each callback fills `out`, which arrives zeroed.

import {
  checkFunction,
  checkKeys,
  checkPositive,
  finiteCallback,
  invalidType,
  optional,
  readVector,
  type VectorInput,
} from "../core/checks";
import type { FeasibleSet, SetOracle } from "../core/oracles";
import type { Session } from "../core/runtime";

/** A closed convex set. Give at least one of the first three. */
export interface CustomSet {
  /** The point of the set nearest to z. */
  project?(z: Float64Array, out: Float64Array): void;
  /** For a bounded set: a point of it that minimizes ⟨direction, out⟩. */
  findVertex?(direction: Float64Array, out: Float64Array): void;
  /** For an unbounded set: the same among its points within `radius` of `center`. It needs `point` or `project`. */
  findVertexWithin?(direction: Float64Array, center: Float64Array, radius: number, out: Float64Array): void;
  /** The orthogonal projection onto a subspace, if the set is that subspace plus the bounded set of `findVertex`, which is orthogonal to it. */
  projectOnSubspace?(x: Float64Array, out: Float64Array): void;
  /** A point of the set to start from. */
  point?: VectorInput;
  /** Or an upper bound on it, for the sliding methods. By default it is estimated. */
  diameter?: number;
}

type Callback = ReturnType<typeof finiteCallback>;

function readCallbacks<Name extends string>(
  given: Partial<Record<Name, (...args: never[]) => unknown>>,
  names: readonly Name[],
): Partial<Record<Name, Callback>> {
  const present = names.filter((name) => given[name] !== undefined);
  return Object.fromEntries(
    present.map((name) => [
      name,
      finiteCallback(name, checkFunction(name, given[name] as () => unknown).bind(given)),
    ]),
  ) as Partial<Record<Name, Callback>>;
}

function splitAlong(session: Session, n: number, core: SetOracle, projectOnSubspace: Callback): SetOracle {
  const part = session.vector(n);
  const withoutSubspace: Callback = (out, x) => out.difference(x as typeof out, projectOnSubspace(part, x));
  const lift = { rows: n, cols: n, apply: withoutSubspace, applyTransposed: withoutSubspace };
  return { split: { core, projectOnSubspace, lift, encode: withoutSubspace }, center: core.center };
}

/** A set of your own. A certificate is only as true as these oracles are. */
export function customSet(definition: CustomSet): FeasibleSet {
  const names = ["project", "findVertex", "findVertexWithin", "projectOnSubspace"] as const;
  const given = checkKeys("customSet", definition, [...names, "point", "diameter"], "field");
  const { project, findVertex, findVertexWithin, projectOnSubspace } = readCallbacks(given, names);
  const point = optional("point", given.point, readVector);
  const diameter = optional("diameter", given.diameter, checkPositive);
  if (!project && !findVertex && !(findVertexWithin && point))
    throw invalidType("customSet needs project, or findVertex, or findVertexWithin and a point");
  if (projectOnSubspace && !findVertex)
    throw invalidType("customSet needs findVertex to go with projectOnSubspace");
  return {
    kind: "set",
    name: "customSet",
    dimension: point?.length,
    traits: {
      hasProjection: project !== undefined,
      hasVertices: findVertex !== undefined && !projectOnSubspace,
      hasVerticesWithin: findVertexWithin !== undefined,
      isSplit: projectOnSubspace !== undefined,
    },
    bind(session, n) {
      const center: SetOracle["center"] = (out) =>
        point ? out.load(point) : (project ?? findVertex)?.(out, out.fill(0));
      const whole = projectOnSubspace
        ? splitAlong(session, n, { findVertex, center }, projectOnSubspace)
        : { findVertex, center, diameter };
      return { ...whole, project, findVertexWithin };
    },
  };
}

/** A compact, geodesically convex part of a manifold in Euclidean space. */
export interface CustomManifold {
  /** A point of it to start from. */
  point: VectorInput;
  /** The projection of v onto the tangent space at x. */
  projectTangent(x: Float64Array, v: Float64Array, out: Float64Array): void;
  /** The point reached from x along the tangent d. */
  retract(x: Float64Array, d: Float64Array, out: Float64Array): void;
  /** The tangent at x that retracts to y. */
  inverseRetract(x: Float64Array, y: Float64Array, out: Float64Array): void;
  /** The point u of the set that minimizes ⟨gradient, inverseRetract(x, u)⟩. */
  findTarget(x: Float64Array, gradient: Float64Array, out: Float64Array): void;
  /** The tangent v at `from`, carried to `to`. Default: its projection there. */
  transport?(v: Float64Array, from: Float64Array, to: Float64Array, out: Float64Array): void;
}

/** A curved set of your own, for `riemannianFrankWolfe`. Its certificate is the Frank-Wolfe gap of `findTarget`. */
export function customManifold(definition: CustomManifold): FeasibleSet {
  const required = ["projectTangent", "retract", "inverseRetract", "findTarget"] as const;
  const given = checkKeys("customManifold", definition, [...required, "transport", "point"], "field");
  for (const name of required) checkFunction(name, given[name]);
  const { projectTangent, retract, inverseRetract, findTarget, transport } = readCallbacks(given, [
    ...required,
    "transport",
  ] as const) as Record<(typeof required)[number], Callback> & { transport?: Callback };
  const point = readVector("point", given.point);
  return {
    kind: "set",
    name: "customManifold",
    dimension: point.length,
    traits: { isManifold: true },
    bind: () => ({
      center: (out) => out.load(point),
      manifold: {
        makeTangent: (v, x) => projectTangent(v, x, v),
        retract,
        inverseRetract,
        findTarget: (out, x, gradient) => findTarget(out, x, gradient),
        transport: (v, from, to) => (transport ? transport(v, v, from, to) : projectTangent(v, to, v)),
      },
    }),
  };
}
