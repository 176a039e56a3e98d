import type { Assessment, Solver, Steps } from "../../core/driver";
import type { Session } from "../../core/session";
import type { Vector } from "../../core/vector";
import { DenseMatrix } from "../../linalg/dense";
import { forEachEntry } from "../../linalg/load";
import type { Factors } from "./factors";

/**
 * Orthogonal NMF with its constraint exact. Each row of X joins the component that it is most aligned with, and each component then takes a step of the
 * power method on its rows. Its point is W, since H is W'X.
 */
export class Clustering implements Solver {
  readonly point: Vector;
  private readonly scores: DenseMatrix;
  private readonly squares: Float64Array;

  constructor(
    private readonly session: Session,
    private readonly factors: Factors,
  ) {
    const { W, data } = factors;
    this.scores = DenseMatrix.allocate(session.workspace, W.cols, W.rows);
    this.squares = new Float64Array(W.rows);
    forEachEntry(session, data.X, (i, _, value) => {
      this.squares[i] += value * value;
    });
    this.point = this.assign().clone();
  }

  /** How far one more round would move W. */
  certify(point: Vector): Assessment {
    const { W } = this.factors;
    return this.session.workspace.withScratch(() => {
      const [saved, given] = [this.factors.point.clone(), point.clone()];
      const objective = this.fit(given);
      const error = Math.sqrt(this.assign().distanceSquared(given));
      this.factors.point.copy(saved);
      return { objective, kind: "stationarity", error, scale: Math.sqrt(W.cols) };
    });
  }

  *steps(): Steps {
    const last = this.point.clone();
    this.fit(last);
    while (true) {
      const W = this.assign();
      yield {
        point: W,
        objective: this.fit(W),
        estimate: Math.sqrt(W.distanceSquared(last)),
        supersedes: true,
      };
      last.copy(W);
    }
  }

  /** Sets W and its best H, and returns the objective. */
  fit(point: Vector): number {
    const { W, Ht, data, squaredNorm } = this.factors;
    W.flat.copy(point);
    this.session.counts.gradient++;
    return Math.max(squaredNorm - data.multiply(Ht, W, true).flat.dot(Ht.flat), 0) / 2;
  }

  /** Sets W from the directions of H. A component that gets no row takes the one that is fitted worst. */
  private assign(): Vector {
    const { scores, squares } = this;
    const { W, Ht, data } = this.factors;
    data.multiply(W, Ht, false);
    for (let k = 0; k < W.cols; k++) W.at(k).scale(1 / (Ht.at(k).norm() || 1));
    W.transpose(scores);
    const [labels, counts, misses] = [new Int32Array(W.rows), new Int32Array(W.cols), squares.slice()];
    const [weights, all] = [W.flat.fill(0).view(), scores.flat.view()];
    for (let i = 0; i < W.rows; i++) {
      const k = this.session.kernels.argmax(scores.values + 8 * i * W.cols, W.cols);
      const score = all[i * W.cols + k];
      [labels[i], weights[k * W.rows + i], misses[i]] = [k, score, squares[i] - score * score];
      if (score > 0) counts[k]++;
    }
    for (let k = 0; k < W.cols; k++) {
      if (counts[k] > 0) continue;
      const isSpare = (i: number): boolean =>
        misses[i] > 1e-12 * squares[i] && (counts[labels[i]] > 1 || misses[i] === squares[i]);
      const worst = misses.reduce((best, miss, i) => (isSpare(i) && !(miss <= misses[best]) ? i : best), -1);
      if (worst < 0) break;
      if (weights[labels[worst] * W.rows + worst] > 0) counts[labels[worst]]--;
      [weights[labels[worst] * W.rows + worst], weights[k * W.rows + worst], misses[worst]] = [0, 1, 0];
    }
    for (let k = 0; k < W.cols; k++) W.at(k).normalize();
    return W.flat;
  }
}
