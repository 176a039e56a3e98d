// Smooth functions of the form loss(A x).

import { readVector, type VectorInput } from "../core/arrays";
import type { Smooth } from "../core/descriptions";
import { MinimandError } from "../core/errors";
import type { Columns, RowLoss, SmoothOracle } from "../core/oracles";
import type { Session } from "../core/session";
import { loadMatrix, matrixBytes } from "../linalg/load";
import { type MatrixInput, type MatrixSource, readMatrix } from "../linalg/matrix-input";
import { logisticRows, type RowLossOf, squaredRows } from "./row-losses";

export function linearModelOracle(session: Session, matrix: Columns, loss: RowLoss): SmoothOracle {
  const { counts } = session;
  const [eta, slopes] = session.vectors(2, matrix.rows);
  const oracle: SmoothOracle = {
    linearModel: { matrix, loss },
    value(x) {
      counts.value++;
      return loss.evaluate(matrix.apply(eta, x), slopes);
    },
    gradient(out, x) {
      counts.gradient++;
      const value = loss.evaluate(matrix.apply(eta, x), slopes);
      matrix.applyTransposed(out, slopes);
      return value;
    },
    gap: (x, scale) => loss.gap(eta, oracle.value(x), scale),
  };
  if (loss.isSquared) {
    oracle.curvature = (d) =>
      matrix.apply(eta, d).dot(loss.weights ? slopes.product(loss.weights, eta) : eta);
  }
  return oracle;
}

/** One finite number for each row of a matrix. */
export function readTargets(name: string, targets: unknown, source: MatrixSource): Float64Array {
  return readVector(name, targets, {
    length: source.rows,
    because: `${source.name} has ${source.rows} rows`,
  });
}

export function describeLinearModel(
  name: string,
  source: MatrixSource,
  targets: Float64Array,
  lossOf: RowLossOf,
): Smooth {
  return {
    kind: "smooth",
    name,
    dimension: source.cols,
    isLinearModel: true,
    isQuadratic: lossOf === squaredRows,
    bytes: () => matrixBytes(source) + 24 * source.rows,
    bind: (session) =>
      linearModelOracle(session, loadMatrix(session, source), lossOf(session.vectorOf(targets))),
  };
}

/** ½‖Ax − b‖². A is read when a solve starts. */
export function leastSquares(A: MatrixInput, b: VectorInput): Smooth {
  const source = readMatrix("A", A);
  return describeLinearModel("leastSquares", source, readTargets("b", b, source), squaredRows);
}

/** Σᵢ log(1 + exp(−yᵢ aᵢ·x)) over the rows aᵢ of A: a sum, with no intercept. Labels are ±1, or 0 and 1. */
export function logisticLoss(A: MatrixInput, labels: VectorInput): Smooth {
  const source = readMatrix("A", A);
  const y = readTargets("labels", labels, source);
  const negative = y.includes(-1) ? -1 : 0;
  const stray = y.findIndex((label) => label !== 1 && label !== negative);
  if (stray >= 0)
    throw new MinimandError(
      "out-of-range",
      `labels[${stray}] is ${y[stray]}; labels must be -1 and 1, or 0 and 1`,
    );
  return describeLinearModel(
    "logisticLoss",
    source,
    y.map((label) => (label === 1 ? 1 : -1)),
    logisticRows,
  );
}
