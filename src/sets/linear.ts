// Sets cut out by linear equations, by one linear inequality, and by the second-order cone.

import { brief, checkFinite, MinimandError, readVector, type VectorInput } from "../core/checks";
import type { FeasibleSet, SetOracle } from "../core/oracles";
import type { Session, Vector } from "../core/runtime";
import { Qr } from "../linalg/dense/qr";
import { loadMatrix, transposeOf } from "../linalg/input/load";
import { type MatrixInput, perRow, readMatrixSource } from "../linalg/input/matrix-input";

type Projection = NonNullable<SetOracle["project"]>;

function projected(
  name: string,
  dimension: number | undefined,
  /** Gives the projection in the variables x/units. It is called again for each new list of those. */
  projectionOf: (session: Session) => (units?: Vector) => Projection,
): FeasibleSet {
  return {
    kind: "set",
    name,
    dimension,
    traits: { hasProjection: true },
    bind(session) {
      const projectionIn = projectionOf(session);
      const project = projectionIn();
      return { project, projectionIn, center: (out) => project(out, out.fill(0)) };
    },
  };
}

/** Ax = b. The rows may be dependent, if they agree. It keeps a dense basis of them. */
export function affineSet(A: MatrixInput, b: VectorInput): FeasibleSet {
  const source = readMatrixSource("A", A);
  const levels = readVector("b", b, perRow(source));
  const { rows, cols } = source;
  const set = projected("affineSet", cols, (session) => {
    const A = loadMatrix(session, source);
    const normals = transposeOf(session, A);
    const [normal, balanced] = session.vectors(2, cols);
    const factor = (
      units: Vector | undefined,
      onDependent?: (row: number, miss: number, size: number) => void,
    ): Projection => {
      const basis = new Qr(session.workspace, cols, Math.min(rows, cols));
      // `nearest` is the least point that meets the rows so far. A new row moves it only along the new basis vector.
      const nearest = session.vector(cols).fill(0);
      for (const [i, level] of levels.entries()) {
        normals.column(normal, i);
        const miss = level - (units ? normal.product(normal, units) : normal).dot(nearest);
        if (basis.append(normal))
          nearest.add(miss / basis.entry(basis.size - 1, basis.size - 1), basis.Q.at(basis.size - 1));
        else onDependent?.(i, miss, normal.norm() * nearest.norm());
      }
      return (out, z) => basis.projectOut(out.copy(z)).add(1, nearest);
    };
    const checkConsistent = (i: number, miss: number, size: number): void => {
      if (Math.abs(miss) > 1e-9 * size)
        throw new MinimandError(
          "invalid-data",
          `Ax = b has no solution: row ${i} follows from those before it, but misses b[${i}] by ${brief(miss)}`,
        );
    };
    return (units) => {
      let isInDoubt = false;
      const project = factor(units, (_, miss, size) => (isInDoubt ||= Math.abs(miss) > 1e-9 * size));
      // Rows may only look dependent, where one large column hides the rest.
      if (isInDoubt && !units)
        session.workspace.withScratch(() =>
          factor(balanced.load(balanced.view().map((_, j) => 1 / (A.at(j).normInf() || 1))), checkConsistent),
        );
      return project;
    };
  });
  return { ...set, footprint: [source, { floats: 8 * rows * cols }] };
}

/** ⟨a, x⟩ ≤ b */
export function halfspace(a: VectorInput, b: number): FeasibleSet {
  const entries = readVector("a", a);
  checkFinite("b", b);
  if (entries.every((entry) => entry === 0)) throw new MinimandError("invalid-data", "a is all zero");
  return projected("halfspace", entries.length, (session) => (units) => {
    const normal = session.vectorOf(entries);
    if (units) normal.product(normal, units);
    const level = b / normal.normalize();
    return (out, z) => out.combine(1, z, -Math.max(normal.dot(z) - level, 0), normal);
  });
}

/** The points whose first entry is at least the Euclidean norm of the rest. */
export function secondOrderCone(): FeasibleSet {
  const project: Projection = (out, z) => {
    const rest = out.copy(z).slice(1);
    const [height, radius] = [out.get(0), rest.norm()];
    if (radius <= height) return;
    const mean = Math.max(height + radius, 0) / 2;
    rest.scale(mean && mean / radius);
    out.set(0, mean);
  };
  return {
    kind: "set",
    name: "secondOrderCone",
    traits: { hasProjection: true, isCone: true },
    bind: () => ({ project, center: (out) => out.fill(0) }),
  };
}
