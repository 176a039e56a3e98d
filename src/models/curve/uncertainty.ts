// What the Jacobian at the answer says of the parameters: their covariance, and which of them the data does not determine.

import { LOST_EFFECT, WEAK_DIRECTION } from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { svd } from "../../linalg/dense/svd";
import type { Linearization } from "../../methods/least-squares/linearization";

/** A parameter takes part in a direction if its entry is above this, in a unit vector. */
const LEAST_PART = 1e-4;

export interface Uncertainty {
  /** (J'J)⁺ by rows, with Infinity on the diagonal for a parameter that is not determined. */
  readonly inverse: Float64Array;
  readonly rank: number;
  /** The parameters that have no effect on the curve. */
  readonly lost: readonly number[];
  /** Those of which some combination has none. */
  readonly confounded: readonly number[];
}

/** A fit that has not converged is judged more loosely, since it stops short of the point where its Jacobian is singular. */
export function assessUncertainty(
  model: Linearization,
  movable: readonly number[],
  isConverged: boolean,
): Uncertainty {
  const { norms, point, R, residualNorm } = model;
  const n = point.length;
  const isFaint = (j: number): boolean =>
    point.get(j) !== 0 &&
    Math.abs(point.get(j)) * norms[j] < LOST_EFFECT * residualNorm &&
    Math.abs(model.newtonStep[j]) > Math.abs(point.get(j));
  const lost = movable.filter((j) => norms[j] === 0 || (!isConverged && isFaint(j)));
  const live = movable.filter((j) => !lost.includes(j));
  const inverse = new Float64Array(n * n);
  const confounded = new Set<number>();
  let rank = 0;
  if (live.length > 0) {
    const columns = DenseMatrix.allocate(point.workspace, n, live.length);
    for (const [k, j] of live.entries()) columns.at(k).copy(R.at(j));
    const { values, right } = svd(columns);
    for (const [s, value] of values.entries()) {
      const direction = right.at(s).toArray();
      if (value <= (isConverged ? model.dependence : WEAK_DIRECTION)) {
        for (const [k, j] of live.entries()) if (Math.abs(direction[k]) > LEAST_PART) confounded.add(j);
        continue;
      }
      rank++;
      const scaled = direction.map((entry, k) => entry / value / norms[live[k]]);
      for (const [a, i] of live.entries())
        for (const [b, j] of live.entries()) inverse[i * n + j] += scaled[a] * scaled[b];
    }
  }
  for (const j of [...lost, ...confounded]) {
    for (let i = 0; i < n; i++) inverse[i * n + j] = inverse[j * n + i] = 0;
    inverse[j * n + j] = Infinity;
  }
  return { inverse, rank, lost, confounded: live.filter((j) => confounded.has(j)) };
}

function listOf(indices: readonly number[], labels: readonly string[]): string {
  const names = indices.map((j) => labels[j]);
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names[0];
}

/** The warnings that name such parameters. */
export function describeUncertainty({ lost, confounded }: Uncertainty, labels: readonly string[]): string[] {
  const [has, it] = lost.length > 1 ? ["have", "them"] : ["has", "it"];
  return [
    lost.length > 0 &&
      `${listOf(lost, labels)} ${has} no effect on the curve at this answer, so the data does not determine ${it}. Start nearer, set bounds, or use a simpler model.`,
    confounded.length > 0 &&
      `The data cannot tell ${listOf(confounded, labels)} apart: a change in one is made up for by the rest, so their standard errors are infinite. Fix one with equal bounds, or use a simpler model.`,
  ].filter((warning) => warning !== false);
}
