// The oracles of c × f, for c > 0, with all the structure that those of f have.

import type {
  ConcaveSplit,
  CoordinatePenalty,
  CountPenalty,
  DualForm,
  PenaltyOracle,
  ResidualOracle,
  RowLoss,
  Smoothing,
  SmoothOracle,
} from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";

/** An object that reads and writes through to `base`, but for the members that `own` has. */
export function overlay<T extends object>(base: T, own: Partial<T>): T {
  return new Proxy(base, { get: (_, key) => Reflect.get(key in own ? own : base, key) });
}

function scaledLoss(
  session: Session,
  loss: RowLoss,
  rows: number,
  c: number,
  smoothing?: Smoothing,
): RowLoss {
  const { gap } = loss;
  return overlay(loss, {
    smoothing,
    weights: loss.weights?.clone().scale(c) ?? session.vector(rows).fill(c),
    evaluate(eta, slopes, curvatures) {
      const value = loss.evaluate(eta, slopes, curvatures);
      slopes.scale(c);
      if (!loss.isSquared) curvatures?.scale(c);
      return c * value;
    },
    gap: gap && ((eta, value, scale) => c * gap(eta, value / c, scale)),
  });
}

function scaledResiduals(r: ResidualOracle, root: number): ResidualOracle {
  return {
    count: r.count,
    evaluate: (out, x) => r.evaluate(out, x).scale(root),
    linearize(out, x) {
      const error = r.linearize(out, x);
      out.scale(root);
      return error;
    },
  };
}

export function scaledSmoothOracle(session: Session, f: SmoothOracle, n: number, c: number): SmoothOracle {
  const { hessianBound, hessianAt, sample, terms, linearModel, gap, gradientError } = f;
  const spare = gradientError && session.vector(n);
  const smoothing =
    f.smoothing && overlay(f.smoothing, { spread: f.smoothing.spread && c * f.smoothing.spread });
  return {
    smoothing,
    isConvex: f.isConvex,
    isShifted: f.isShifted,
    quadratic: f.quadratic,
    gapScale: f.gapScale && c * f.gapScale,
    residuals: f.residuals && scaledResiduals(f.residuals, Math.sqrt(c)),
    value: (x) => c * f.value(x),
    gradient(out, x) {
      const value = f.gradient(out, x);
      out.scale(c);
      return c * value;
    },
    hessianBound: hessianBound && ((out, d) => hessianBound(out, d).scale(c)),
    hessianAt:
      hessianAt &&
      ((x) => {
        const product = hessianAt(x);
        return (out, u) => product(out, u).scale(c);
      }),
    sample:
      sample &&
      ((out, x, batch) => {
        sample(out, x, batch);
        out.scale(c);
      }),
    terms: terms && [
      scaledSmoothOracle(session, terms[0], n, c),
      scaledSmoothOracle(session, terms[1], n, c),
    ],
    linearModel: linearModel && {
      matrix: linearModel.matrix,
      loss: scaledLoss(session, linearModel.loss, linearModel.matrix.rows, c, smoothing),
    },
    gap: gap && ((x, scale) => c * gap(x, scale)),
    gradientError:
      spare && ((x, gradient, units) => c * gradientError(x, spare.affine(1 / c, gradient), units)),
    sharpen: f.sharpen,
    hessianDiagonal: (out) => Boolean(f.hessianDiagonal?.(out) && out.scale(c)),
  };
}

function scaledSplit(split: ConcaveSplit, c: number): ConcaveSplit {
  return {
    lambda: c * split.lambda,
    prox: (out, z, step, lambda) => split.prox(out, z, c * step, lambda / c),
    gradient(out, x, lambda) {
      split.gradient(out, x, lambda / c);
      out.scale(c);
    },
  };
}

function scaledCount(count: CountPenalty, c: number): CountPenalty {
  return overlay(count, {
    criticalMultiplier: (gradient, step) => count.criticalMultiplier(gradient, step) / c,
    threshold: (out, p, x, step, friction = 0) => count.threshold(out, p, x, c * step, friction / c),
  });
}

function scaledDual(dual: DualForm, c: number, shrunk: (y: Vector) => Vector): DualForm {
  const { support } = dual;
  return {
    support: {
      operator: support.operator,
      normSquared: support.normSquared,
      spread: c * c * support.spread,
      valueAt: (image) => c * support.valueAt(image),
      project(y) {
        support.project(y.scale(1 / c));
        y.scale(c);
      },
    },
    settle: (out, z, step) => dual.settle(out, z, c * step),
    assess(x, gradient, step) {
      const { residual, slack } = dual.assess(x, shrunk(gradient), c * step);
      return { residual: c * residual, slack: c * slack };
    },
  };
}

function scaledCoordinates(table: CoordinatePenalty, c: number): CoordinatePenalty {
  table.setLambda(c * table.lambda);
  return table;
}

/** `coordinates` is right only for a convex h, which is linear in its λ. */
export function scaledPenaltyOracle(session: Session, h: PenaltyOracle, n: number, c: number): PenaltyOracle {
  const { gap, residual, coordinates, conjugate, conjugateProx, split } = h;
  const spare = session.vector(n);
  const shrunk = (y: Vector): Vector => spare.affine(1 / c, y);
  return {
    concavity: h.concavity && c * h.concavity,
    value: (x) => c * h.value(x),
    prox: (out, z, step) => h.prox(out, z, c * step),
    gap:
      gap &&
      ((x, gradient, lossGap) => {
        const share = gap(x, shrunk(gradient), (scale) => lossGap(scale) / c);
        return share && c * share;
      }),
    residual: residual && ((x, gradient) => c * residual(x, shrunk(gradient))),
    coordinates: coordinates && !h.concavity ? () => scaledCoordinates(coordinates(), c) : undefined,
    conjugate: conjugate && ((y) => c * conjugate(shrunk(y))),
    conjugateProx:
      conjugateProx &&
      ((out, z, step) => {
        conjugateProx(out, shrunk(z), step / c);
        out.scale(c);
      }),
    split: split && (() => scaledSplit(split(), c)),
    count: h.count && scaledCount(h.count, c),
    dual: h.dual && scaledDual(h.dual, c, shrunk),
  };
}
