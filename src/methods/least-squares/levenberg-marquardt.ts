import { checkBoolean, readFields } from "../../core/checks";
import type { Method, ResidualOracle } from "../../core/oracles";
import type { Session, Steps, Vector } from "../../core/runtime";
import { registered } from "../registry";
import { Linearization, linearizationFootprint } from "./linearization";
import { type DampedStep, scaledNorm, trustRegionStep } from "./trust-region";

export interface LevenbergMarquardtOptions {
  /** Whether a step that falls short of its model is bent along the curvature of the residuals. Default true. */
  geodesic?: boolean;
}

/** The shares of its predicted gain at which a step is accepted, keeps the radius, and doubles it. */
const [ACCEPTED, FAIR, GOOD] = [1e-4, 0.25, 0.75];
/** A correction longer than this share of its step shows that the expansion does not hold. */
const LONGEST_CORRECTION = 0.5;
/** The relative rounding of the residuals' terms, with room to spare. */
const ROUNDING = 1e-14;
/** Where a full step would remove less than this share of the residuals, rounding explains a stall. */
const NEGLIGIBLE_OFFSET = 1e-6;

/** out = x + p, in the box, and exactly on any bound that p was cut to. */
function advance(out: Vector, { point, bounds }: Linearization, p: Float64Array): Vector {
  for (let j = 0; j < p.length; j++) {
    const bound = (p[j] < 0 ? bounds?.lower : bounds?.upper)?.get(j) ?? NaN;
    out.set(j, p[j] !== 0 && Math.abs(p[j]) >= Math.abs(bound - point.get(j)) ? bound : point.get(j) + p[j]);
  }
  return out;
}

/** The iterations from `start`. At each yield, `model` is the linearization at the point yielded. */
export function* levenbergMarquardtSteps(
  session: Session,
  model: Linearization,
  start: Vector,
  geodesic = true,
): Steps {
  const { residuals, J, r, norms, gradient } = model;
  const n = start.length;
  const [x, next, bent, move, slope] = [start.clone(), ...session.vectors(4, n)];
  const [trial, image] = session.vectors(2, residuals.count);
  const valueAt = (point: Vector): number => {
    const value = residuals.evaluate(trial, point).dot(trial) / 2;
    return Number.isNaN(value) ? Infinity : value;
  };

  /** The residuals at x + p miss their model by half their second derivative along p, and one more solve takes that out. */
  const accelerate = ({ p, columns }: DampedStep, value: number): number => {
    J.applyTransposed(slope, trial.add(-1, r).add(-1, J.apply(image, move.load(p))));
    const correction = model.solveAgain(slope, columns, D);
    if (!(scaledNorm(D, correction) <= LONGEST_CORRECTION * scaledNorm(D, p))) return value;
    const corrected = valueAt(
      advance(
        bent,
        model,
        correction.map((entry, j) => entry + p[j]),
      ),
    );
    if (corrected < value) next.copy(bent);
    return Math.min(corrected, value);
  };

  if (!model.moveTo(x)) return { status: "diverged" };
  const D = norms.slice(0, n);
  // The first step may change x by its own size. From near 0, that would be too short to show any gain.
  let radius = Math.max(scaledNorm(D, x.toArray()) || model.residualNorm, 1e-3 * model.offset);
  for (let [lambda, isRelative] = [0, false]; ; ) {
    for (let j = 0; j < n; j++) D[j] = Math.max(D[j], norms[j]);
    const step = trustRegionStep(model, D, radius, lambda);
    const { objective, residualNorm } = model;
    const [predicted, length] = [model.predictedGain(step.p), scaledNorm(D, step.p)];
    move.difference(advance(next, model, step.p), x);
    if (!(predicted > 0 && move.normInf() > 0 && length > 1e-3 * ROUNDING * residualNorm)) {
      if (isRelative || model.offset < NEGLIGIBLE_OFFSET * residualNorm) return { status: "stalled" };
      // A variable whose column has always been faint has a vast region, and spoils every step. Relative changes bound it instead.
      const size = Math.max(model.termSize, residualNorm);
      for (let j = 0; j < n; j++) D[j] = x.get(j) === 0 ? D[j] : size / Math.abs(x.get(j));
      [isRelative, radius, lambda] = [true, size / 2, 0];
      continue;
    }

    let value = valueAt(next);
    const noise = ROUNDING * residualNorm * (residualNorm + Math.min(model.termSize, 1e6 * residualNorm));
    let gain = objective - value;
    if (predicted < noise && Math.abs(gain) < noise) {
      // Values no longer show the gain, but the trapezoid rule on the gradients does.
      const before = gradient.dot(move);
      gain = model.moveTo(next) ? -(before + gradient.dot(move)) / 2 : -Infinity;
    } else if (geodesic && gain < GOOD * predicted && value < Infinity) {
      value = accelerate(step, value);
      gain = objective - value;
    }
    const ratio = gain > ACCEPTED * predicted && !model.moveTo(next) ? -Infinity : gain / predicted;

    lambda = step.lambda;
    if (!(ratio >= FAIR)) radius = Math.min(radius, length) * (ratio > -1 ? 0.5 : 0.25);
    else if (ratio >= GOOD) radius = Math.max(radius, 2 * length);
    if (ratio > ACCEPTED) {
      x.copy(next);
      yield { point: x, objective: model.objective, estimate: model.offset };
    } else {
      yield;
      model.moveTo(x);
    }
  }
}

/**
 * Minimizes ½‖r(x)‖², a `sumOfSquares`, with no set or in a box. Each step minimizes ‖r + Jp‖ over ‖Dp‖ ≤ Δ by QR, where D holds
 * the largest norm that each column of J has had, so the iterates do not depend on the variables' units: Moré, "The
 * Levenberg-Marquardt Algorithm: Implementation and Theory". An iteration takes O(count × n² + n³) work.
 *
 * `geodesic` (default true) adds the acceleration of Transtrum and Sethna, "Improvements to the Levenberg-Marquardt Algorithm for
 * Nonlinear Least-Squares Minimization". Here it is tried only on a step that gains less than ¾ of what was predicted, and the
 * second derivative comes from that step's own residuals.
 */
export function levenbergMarquardt(options?: LevenbergMarquardtOptions): Method {
  const { geodesic } = readFields("levenbergMarquardt", options, { geodesic: checkBoolean });
  return {
    ...registered("levenbergMarquardt"),
    defaults: { patience: 30, maxIterations: 5000 },
    footprint: (n, { smooth }) => linearizationFootprint(smooth.traits.residualCount as number, n),
    steps(session, { smooth, set, start }) {
      const model = new Linearization(session, smooth.residuals as ResidualOracle, start.length, set?.bounds);
      return levenbergMarquardtSteps(session, model, start, geodesic);
    },
  };
}
