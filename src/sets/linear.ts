// Sets cut out by linear equations, by one linear inequality, and by the second-order cone.

import { brief, checkFinite, MinimandError, readVector, type VectorInput } from "../core/checks";
import type { FeasibleSet, SetOracle } from "../core/oracles";
import type { Session } from "../core/runtime";
import { Qr } from "../linalg/dense/qr";
import { loadMatrix, transposeOf } from "../linalg/input/load";
import { type MatrixInput, perRow, readMatrixSource } from "../linalg/input/matrix-input";

type Projection = NonNullable<SetOracle["project"]>;

function projected(
  name: string,
  dimension: number | undefined,
  projectionOf: (session: Session) => Projection,
): FeasibleSet {
  return {
    kind: "set",
    name,
    dimension,
    traits: { hasProjection: true },
    bind(session) {
      const project = projectionOf(session);
      return { project, center: (out) => project(out, out.fill(0)) };
    },
  };
}

/** Ax = b. The rows may be dependent, if they agree. It keeps a dense basis of them. */
export function affineSet(A: MatrixInput, b: VectorInput): FeasibleSet {
  const source = readMatrixSource("A", A);
  const levels = readVector("b", b, perRow(source));
  const { rows, cols } = source;
  const set = projected("affineSet", cols, (session) => {
    const normals = transposeOf(session, loadMatrix(session, source));
    const basis = new Qr(session.workspace, cols, Math.min(rows, cols));
    const [normal, nearest] = session.vectors(2, cols);
    // `nearest` is the least point that meets the rows so far. A new row moves it only along the new basis vector.
    nearest.fill(0);
    for (const [i, level] of levels.entries()) {
      const miss = level - normals.column(normal, i).dot(nearest);
      if (basis.append(normal))
        nearest.add(miss / basis.entry(basis.size - 1, basis.size - 1), basis.Q.at(basis.size - 1));
      else if (Math.abs(miss) > 1e-9 * normal.norm() * nearest.norm())
        throw new MinimandError(
          "invalid-data",
          `Ax = b has no solution: row ${i} follows from those before it, but misses b[${i}] by ${brief(miss)}`,
        );
    }
    return (out, z) => basis.projectOut(out.copy(z)).add(1, nearest);
  });
  return { ...set, footprint: [source, { floats: 4 * rows * cols }] };
}

/** ⟨a, x⟩ ≤ b */
export function halfspace(a: VectorInput, b: number): FeasibleSet {
  const entries = readVector("a", a);
  checkFinite("b", b);
  if (entries.every((entry) => entry === 0)) throw new MinimandError("invalid-data", "a is all zero");
  return projected("halfspace", entries.length, (session) => {
    const normal = session.vectorOf(entries);
    const level = b / normal.normalize();
    return (out, z) => out.combine(1, z, -Math.max(normal.dot(z) - level, 0), normal);
  });
}

/** The points whose first entry is at least the Euclidean norm of the rest. */
export function secondOrderCone(): FeasibleSet {
  const cone = projected("secondOrderCone", undefined, () => (out, z) => {
    const rest = out.copy(z).slice(1);
    const [height, radius] = [out.get(0), rest.norm()];
    if (radius <= height) return;
    const mean = Math.max(height + radius, 0) / 2;
    rest.scale(mean && mean / radius);
    out.set(0, mean);
  });
  return { ...cone, traits: { ...cone.traits, isCone: true } };
}
