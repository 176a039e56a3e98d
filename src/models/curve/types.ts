import type { SolveOptions, VectorInput } from "../../core/checks";
import type { Result } from "../../core/runtime";
import type { Matrix } from "../../linalg/input/matrix-input";

/** One predictor, or several by name. */
export type CurveInput = VectorInput | Readonly<Record<string, VectorInput>>;

/** A value for each parameter, by name or in order. */
export type CurveStart = Readonly<Record<string, number>> | ArrayLike<number>;

/** A number for each parameter, shaped like the start. */
export type CurveParameters<P extends CurveStart = CurveStart> =
  P extends ArrayLike<number> ? Float64Array : { -readonly [Name in keyof P]: number };

/** The curve at one row: x is a number, or has a number for each named predictor. It may be NaN or Infinity outside its domain. */
export type CurveFunction<X extends CurveInput = CurveInput, P extends CurveStart = CurveStart> = (
  x: X extends VectorInput ? number : { readonly [Name in keyof X]: number },
  parameters: P extends ArrayLike<number> ? readonly number[] : { readonly [Name in keyof P]: number },
) => number;

/** One number for all the parameters, or one for each, or some by name. It may be infinite. */
export type CurveBound<P extends CurveStart = CurveStart> =
  number | ArrayLike<number> | { readonly [Name in keyof P]?: number };

export type CurveLoss = "squared" | "huber" | "softL1" | "cauchy";

export interface CurveOptions<X extends CurveInput = CurveInput, P extends CurveStart = CurveStart>
  extends SolveOptions {
  /** A formula such as `"a*(1-exp(-b*x))"`, whose derivatives are exact, or a function, which is differenced. */
  model: string | CurveFunction<X, NoInfer<P>>;
  /** It is moved into the bounds. A formula may go without: each of its names that is no predictor is then a parameter, and starts are searched for. */
  start?: P;
  /** One for each row: 1/σ², or any multiple of that. Default 1. */
  weights?: VectorInput;
  /** Whether the weights are 1/σ² itself, so that the covariance is not scaled by the residuals' variance. Default false. */
  absoluteWeights?: boolean;
  /** Equal bounds fix a parameter. */
  lower?: CurveBound<NoInfer<P>>;
  upper?: CurveBound<NoInfer<P>>;
  /** Default `"squared"`. The others resist outliers, and `"cauchy"` the most. */
  loss?: CurveLoss;
  /** The weighted residual at which a robust loss leaves the square. Default: estimated with the fit, for 95% efficiency under normal noise. */
  delta?: number;
  /** How many other starts to try, at random. Default: 10 if the fit fails from `start` or there is none, and otherwise 0. */
  restarts?: number;
}

export interface CurveFit<P extends CurveStart = CurveStart> extends Result {
  parameters: CurveParameters<P>;
  /** Infinity for a parameter that the data does not determine, and 0 for one that is fixed. */
  standardErrors: CurveParameters<P>;
  /** In the order of `parameters`. */
  covariance: Matrix;
  /** y minus the curve, without the weights. */
  residuals: Float64Array;
  /** The rows of positive weight, less the parameters that were determined. */
  degreesOfFreedom: number;
  /** √(Σ w r²/degreesOfFreedom), or its robust counterpart. */
  residualStandardError: number;
  /** 1 − Σ w r²/Σ w (y − ȳ)² */
  rSquared: number;
  loss: CurveLoss;
  /** For a robust loss. */
  delta?: number;
  /** The formula. Absent if the model was a function. */
  formula?: string;
  /** The predictors that the model reads. Empty for a function of one vector. */
  variables: string[];
  /** For a formula. */
  parameterNames?: string[];
}
