// Where a solve starts.

import { checkKeys, MinimandError, notFinite, readNonnegative, type VectorInput } from "../../core/checks";
import { type AtomList, combineAtoms, type SetOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { type MatrixInput, perRow, readMatrixSource } from "../../linalg/input/matrix-input";

export interface ActiveSetInput {
  /** One a row. */
  atoms: MatrixInput;
  weights: VectorInput;
}

export interface Start {
  readonly x0?: Float64Array;
  readonly activeSet?: AtomList;
}

export function readActiveSet(name: string, given: ActiveSetInput): AtomList {
  const fields = checkKeys(name, given, ["atoms", "weights"], "field");
  const source = readMatrixSource(`${name}.atoms`, fields.atoms);
  const weights = readNonnegative(`${name}.weights`, fields.weights, perRow(source));
  const total = weights.reduce((sum, weight) => sum + weight);
  if (Math.abs(total - 1) > 1e-6)
    throw new MinimandError("invalid-data", `${name}.weights add up to ${total}, not 1`);

  const rows = Array.from({ length: source.rows }, () => new Map<number, number>());
  const visit = (i: number, j: number, value: number): unknown =>
    value !== 0 && rows[i].set(j, (rows[i].get(j) ?? 0) + value);
  if (source.sparse) source.forEach(visit);
  for (let i = 0; !source.sparse && i < source.rows; i++) {
    const row = new Float64Array(source.cols);
    source.readRows(row, i, 1);
    for (const [j, value] of row.entries()) {
      if (!Number.isFinite(value)) throw notFinite(`${source.name}[${i}][${j}]`, source.entry(i, j));
      visit(i, j, value);
    }
  }
  const indptr = new Int32Array(source.rows + 1);
  for (const [i, row] of rows.entries()) indptr[i + 1] = indptr[i] + row.size;
  const indices = Int32Array.from(rows.flatMap((row) => [...row.keys()]));
  const data = Float64Array.from(rows.flatMap((row) => [...row.values()]));
  return {
    atoms: { format: "csr", rows: source.rows, cols: source.cols, indptr, indices, data },
    weights: weights.map((weight) => weight / total),
  };
}

function loadAtoms(out: Vector, activeSet: AtomList, set: SetOracle | undefined): Vector {
  const { cols } = activeSet.atoms;
  if (cols !== out.length)
    throw new MinimandError(
      "shape-mismatch",
      `activeSet.atoms has ${cols} columns, but the set's atoms have ${out.length}`,
    );
  combineAtoms(out, activeSet);
  const isOutside = out.workspace.withScratch(() => {
    const projected = out.clone();
    set?.project?.(projected, out);
    return projected.distanceSquared(out) > 1e-18 * out.dot(out);
  });
  if (isOutside) throw new MinimandError("invalid-data", "activeSet describes a point outside the set");
  return out;
}

/** Refuses a point that a set with no projection can show to be outside it. */
export function checkInside(session: Session, x: Vector, set: SetOracle, name = "the start"): void {
  const { bounds, findVertex } = set;
  const isOutside = session.workspace.withScratch(() => {
    const [vertex, direction, nearest] = session.vectors(3, x.length);
    if (bounds && vertex.clip(x, bounds.lower, bounds.upper).distanceSquared(x) > 1e-18 * x.dot(x))
      return true;
    // Frank-Wolfe on the distance to x, until some vertex search separates x from the set.
    set.center(nearest);
    for (let k = 0; findVertex && k < 50; k++) {
      findVertex(vertex, direction.difference(nearest, x));
      if (direction.dot(vertex) - direction.dot(x) > 1e-9 * direction.norm() * (x.norm() + vertex.norm()))
        return true;
      const step = -direction.dot(vertex.add(-1, nearest)) / vertex.dot(vertex);
      nearest.add(Math.min(step || 0, 1), vertex);
    }
    return false;
  });
  if (isOutside)
    throw new MinimandError(
      "invalid-data",
      `${name} is outside the set, which has no projection to bring it in`,
    );
}

/** The atoms if given, else x0 brought into the set, else the set's centre, else 0. */
export function chooseStart(
  session: Session,
  n: number,
  set: SetOracle | undefined,
  { x0, activeSet }: Start,
): Vector {
  const start = x0 ? session.vectorOf(x0) : session.vector(n).fill(0);
  const split = set?.split;
  if (!x0 && !activeSet) {
    set?.center(start);
  } else if (split && (activeSet || !set?.project)) {
    session.workspace.withScratch(() => {
      const [z, free] = [session.vector(split.lift.cols), split.projectOnSubspace(session.vector(n), start)];
      if (activeSet) loadAtoms(z, activeSet, split.core);
      else split.encode(z, start);
      split.core.project?.(z, z);
      split.lift.apply(start, z).add(1, free);
    });
  } else {
    if (activeSet) loadAtoms(start, activeSet, set);
    if (set?.project) set.project(start, start);
    else if (set) checkInside(session, start, set);
  }
  return start;
}
