// The units of a monotone problem's unknowns, and the problem in them. S F(S u) is monotone whenever F is.

import type { Composite, LinearOperator, SmoothOracle } from "../../core/oracles";
import { PROBE_LENGTH, type Session, VANISHING_STEP, type Vector } from "../../core/runtime";
import type { Inclusion } from "../../methods/monotone/inclusion";
import { type Group, groupsInUnits, joinGroups } from "../blocks/joint-problem";
import { Rows } from "../constraints/linear";
import { smoothInUnits } from "../metric/scaled-problem";
import { equilibrate, type Field, findUnits, isEven, roundUnits, unitsSuit } from "../metric/units";
import { measureRows } from "./certificate";
import { type ConeMap, totalSize } from "./cones";
import type { PlacedCone } from "./multipliers";
import type { BoundMonotone } from "./problem";

/** A probe is lengthened until it changes F by this share, but by no more than this factor. */
const [VISIBLE_CHANGE, LONGEST_STRETCH] = [1e-9, 1e15];

/**
 * The same problem, with a resolvent that only brings a probe back to where F may be evaluated. It projects in the present units, since a
 * Euclidean projection would move the small unknowns as far as the large.
 */
function forProbing(
  session: Session,
  problem: BoundMonotone,
  sides: readonly Composite[],
  units: Vector,
): BoundMonotone {
  if (!problem.isConfined) return { ...problem, resolve: (out, z) => out.copy(z) };
  if (isEven(units)) return problem;
  const taken = units.clone();
  const { prox } = joinGroups(groupsInUnits(session, sides, taken), taken).penalty;
  return {
    ...problem,
    resolve(out, z) {
      prox(out, out.quotient(z, taken), VANISHING_STEP);
      out.product(out, taken);
    },
  };
}

/** The Jacobian of all the constraints at x. A nonlinear map has only the transposed product, so the other is a difference. */
function jacobianAt(
  session: Session,
  { cones, resolve }: BoundMonotone,
  x: Vector,
  units: Vector,
): LinearOperator {
  const rows = totalSize(cones.map(({ cone }) => cone));
  const [[near, term], here] = [session.vectors(2, x.length), session.vector(rows)];
  const byCones = (y: Vector, act: (placed: PlacedCone, own: Vector) => unknown): Vector => {
    let end = 0;
    for (const placed of cones) {
      end += placed.cone.size;
      act(placed, y.slice(end - placed.cone.size, end));
    }
    return y;
  };
  const reach = PROBE_LENGTH * (near.quotient(x, units).normInf() || 1);
  byCones(here, ({ map, from, to }, own) => (map.matrix ? own.fill(0) : map.value(own, x.slice(from, to))));
  return {
    rows,
    cols: x.length,
    apply(out, v) {
      const length = reach / (near.quotient(v, units).normInf() || 1);
      resolve(near, near.combine(1, x, length, v), VANISHING_STEP);
      term.affine(length, v);
      byCones(out, ({ map, from, to }, own) =>
        map.matrix ? map.matrix.apply(own, term.slice(from, to)) : map.value(own, near.slice(from, to)),
      );
      return out.add(-1, here).scale(1 / length);
    },
    applyTransposed(out, y) {
      out.fill(0);
      byCones(y, ({ map, from, to }, own) =>
        out.slice(from, to).add(1, map.applyTransposed(term.slice(from, to), x.slice(from, to), own)),
      );
      return out;
    },
  };
}

/**
 * Sets `units` so that the rows of F have terms of the same size, at a point of a run in `stepUnits`. F's own changes leave some units open: a
 * skew F stays the same when one player's unit grows and the other's shrinks, and a constant one has no changes.
 */
export function balanceTerms(
  session: Session,
  units: Vector,
  run: Inclusion,
  point: Vector,
  stepUnits: Vector,
): void {
  session.workspace.withScratch(() => {
    const [F, terms] = session.vectors(2, point.length);
    measureRows(session, terms, run, point, run.apply(F, point));
    roundUnits(
      units,
      stepUnits.toArray().map((unit, i) => unit / terms.get(i)),
      units.toArray(),
    );
  });
}

/**
 * F about x, with x moved to a point whose size shows how long a probe must be. An x that has barely left 0 has a size at which F's changes
 * are lost in rounding.
 */
function fieldAbout(
  session: Session,
  { apply, resolve }: Inclusion,
  x: Vector,
  Fx: Vector,
  units: Vector,
): { field: Field; at: Vector } {
  const [at, near, change] = session.vectors(3, x.length);
  const size = change.product(Fx, units).norm();
  const first = near.quotient(x, units).normInf() || 1;
  let length = first;
  for (; length < LONGEST_STRETCH * first; length *= 1e3) {
    session
      .randomize(near)
      .product(near, units)
      .combine(PROBE_LENGTH * length, near, 1, x);
    resolve(near, near, VANISHING_STEP);
    if (!(apply(change, near).add(-1, Fx).product(change, units).norm() < VISIBLE_CHANGE * size)) break;
  }
  const field: Field = {
    apply(out, probe) {
      resolve(near, near.difference(probe, at).add(1, x), VANISHING_STEP);
      apply(out, near);
    },
    confine() {},
  };
  return { field, at: at.affine(length, units) };
}

/** F as if it were a gradient, with the curvatures that equilibrate it. Undefined if the units suit it already. */
function asGradient(
  session: Session,
  problem: Inclusion,
  x: Vector,
  units: Vector,
): SmoothOracle | undefined {
  const [Fx, spare] = session.vectors(2, x.length);
  if (!problem.apply(Fx, x).isFinite()) return undefined;
  const { field, at } = fieldAbout(session, problem, x, Fx, units);
  if (unitsSuit(session, field, at, Fx, units)) return undefined;
  const curvatures = equilibrate(session, field, at, Fx, units);
  const level = spare.load(curvatures).product(spare, x).dot(x);
  return {
    value: () => level,
    gradient(out) {
      out.copy(Fx);
      return level;
    },
    hessianDiagonal: (out) => Boolean(out.load(curvatures)),
  };
}

/** Updates `units` to those at x. The constraints give a unit only to an unknown that F does not, so a slack one cannot distort the rest. */
export function findMonotoneUnits(session: Session, units: Vector, problem: BoundMonotone, x: Vector): void {
  const { sides, program, cones } = problem;
  if (!sides || x.length === 1) return;
  session.workspace.withScratch(() => {
    const probed = forProbing(session, problem, sides, units);
    const smooth = program?.smooth ?? asGradient(session, probed, x, units);
    if (!smooth) return;
    const jacobian = cones.length > 0 ? jacobianAt(session, probed, x, units) : undefined;
    const zeros = new Float64Array(jacobian?.rows ?? 0);
    const linear = jacobian && new Rows(session, jacobian, { lower: zeros, upper: zeros });
    const composite: Composite = { ...(program ?? sides[0]), smooth, linear };
    findUnits(session, units, composite, x);
  });
}

function mapInUnits(map: ConeMap, units: Vector): ConeMap {
  const x = units.clone();
  return {
    value: (out, u) => map.value(out, x.product(u, units)),
    applyTransposed: (out, u, y) => map.applyTransposed(out, x.product(u, units), y).product(out, units),
  };
}

/** The problem in the variables u = x/units, given its sides in them. Its `answer` still takes x. */
export function monotoneInUnits(
  problem: BoundMonotone,
  sides: readonly Group[],
  units: Vector,
): BoundMonotone {
  const { program, cones, start } = problem;
  const x = units.clone();
  const joint = joinGroups(sides, start.clone().quotient(start, units));
  // A projection in the caller's units is exact only for the largest variables.
  joint.set?.project?.(joint.start, joint.start);
  return {
    ...problem,
    start: joint.start,
    apply: (out, u) => problem.apply(out, x.product(u, units)).product(out, units),
    resolve: joint.penalty.prox,
    cones: cones.map((placed) => ({
      ...placed,
      map: mapInUnits(placed.map, units.slice(placed.from, placed.to)),
    })),
    program: program && {
      ...program,
      ...sides[0],
      start: joint.start,
      smooth: smoothInUnits(program.smooth, units),
    },
  };
}
