export type { VectorInput } from "./core/arrays";
export type { FeasibleSet, Method, Penalty, Smooth } from "./core/descriptions";
export type { Solving } from "./core/entry";
export { type ErrorCode, MinimandError } from "./core/errors";
export type { SolveOptions } from "./core/options";
export type { Certificate, CertificateKind, Counts, Progress, Result, Status } from "./core/result";
export { l0Norm } from "./functions/l0-norm";
export {
  absoluteLoss,
  censoredLoss,
  huberLoss,
  leastSquares,
  logisticLoss,
  poissonLoss,
} from "./functions/linear-model";
export { elasticNetPenalty, groupNorm, l1Norm, mcp, scad } from "./functions/penalties";
export { quadratic } from "./functions/quadratic";
export { type SmoothFunction, smoothFunction } from "./functions/smooth-function";
export {
  type CompressedMatrix,
  type CoordinateMatrix,
  type Matrix,
  type MatrixInput,
  toRows,
} from "./linalg/matrix-input";
export { coordinateDescent } from "./methods/coordinate/coordinate-descent";
export { awayFrankWolfe } from "./methods/frank-wolfe/away-frank-wolfe";
export { frankWolfe } from "./methods/frank-wolfe/frank-wolfe";
export type { FrankWolfeOptions } from "./methods/frank-wolfe/walk";
export { type FistaOptions, fista } from "./methods/proximal/fista";
export type { StepOptions } from "./methods/proximal/forward-backward";
export { proximalGradient } from "./methods/proximal/proximal-gradient";
export { type DryFrictionOptions, dryFrictionIht } from "./methods/thresholding/dry-friction-iht";
export { type FastIhtOptions, fastIht } from "./methods/thresholding/fast-iht";
export { type IhtOptions, iht } from "./methods/thresholding/iht";
export { type SmoothingFastIhtOptions, smoothingFastIht } from "./methods/thresholding/smoothing-fast-iht";
export { crossValidate } from "./models/cross-validate";
export { elasticNet } from "./models/elastic-net";
export { type L0Fit, type L0Options, l0Regression, type SizeValidation } from "./models/l0-regression";
export { lasso } from "./models/lasso";
export { logisticRegression } from "./models/logistic-regression";
export { nnls } from "./models/nnls";
export { predict, predictProbability } from "./models/predict";
export { regression } from "./models/regression";
export type * from "./models/regression/types";
export { regularizationPath } from "./models/regularization-path";
export { loadModel, saveModel } from "./models/storage";
export { box } from "./sets/box";
export { l1Ball } from "./sets/l1-ball";
export { simplex } from "./sets/simplex";
export { checkGradient, type GradientCheck } from "./solve/check-gradient";
export { type MinimizeOptions, type MinimizeResult, minimize } from "./solve/minimize";
export { findVertex, project, prox } from "./solve/operators";
export type { Problem } from "./solve/problem";
