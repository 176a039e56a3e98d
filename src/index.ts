export type { VectorInput } from "./core/arrays";
export type { FeasibleSet, Method, Penalty, Smooth } from "./core/descriptions";
export type { Solving } from "./core/entry";
export { type ErrorCode, MinimandError } from "./core/errors";
export type { SolveOptions } from "./core/options";
export type { AtomList } from "./core/oracles";
export type { Certificate, CertificateKind, Counts, Progress, Result, Status } from "./core/result";
export { l0Norm } from "./functions/l0-norm";
export {
  absoluteLoss,
  censoredLoss,
  huberLoss,
  leastSquares,
  logisticLoss,
  negativeLogLoss,
  poissonLoss,
} from "./functions/linear-model";
export { negativeLogDet } from "./functions/log-det";
export { elasticNetPenalty, groupNorm, l1Norm, mcp, scad } from "./functions/penalties";
export { quadratic } from "./functions/quadratic";
export { type SmoothFunction, smoothFunction } from "./functions/smooth-function";
export { worstCaseLoss } from "./functions/worst-case";
export {
  type CompressedMatrix,
  type CoordinateMatrix,
  type Matrix,
  type MatrixInput,
  toRows,
} from "./linalg/matrix-input";
export { coordinateDescent } from "./methods/coordinate/coordinate-descent";
export {
  awayFrankWolfe,
  blendedPairwiseFrankWolfe,
  type FrankWolfeOptions,
  frankWolfe,
  pairwiseFrankWolfe,
} from "./methods/frank-wolfe/classic";
export { type NewtonFrankWolfeOptions, newtonFrankWolfe } from "./methods/frank-wolfe/newton";
export {
  type ApproximateSolution,
  type ProjectionFreeOptions,
  projectionFreeAccelerated,
} from "./methods/frank-wolfe/projection-free";
export { type RiemannianOptions, riemannianFrankWolfe } from "./methods/frank-wolfe/riemannian";
export { conditionalGradientSliding, type SlidingOptions } from "./methods/frank-wolfe/sliding";
export type { CustomStep, StepRuleName } from "./methods/frank-wolfe/step-rules";
export { type UnboundedFrankWolfeOptions, unboundedFrankWolfe } from "./methods/frank-wolfe/unbounded";
export { type FistaOptions, fista } from "./methods/proximal/fista";
export type { StepOptions } from "./methods/proximal/forward-backward";
export { proximalGradient } from "./methods/proximal/proximal-gradient";
export { spectralGradient } from "./methods/proximal/spectral-gradient";
export { type DryFrictionOptions, dryFrictionIht } from "./methods/thresholding/dry-friction-iht";
export { type FastIhtOptions, fastIht } from "./methods/thresholding/fast-iht";
export { type IhtOptions, iht } from "./methods/thresholding/iht";
export { type SmoothingFastIhtOptions, smoothingFastIht } from "./methods/thresholding/smoothing-fast-iht";
export { crossValidate } from "./models/cross-validate";
export { dOptimalDesign } from "./models/d-optimal-design";
export { efficientFrontier, type Frontier, type FrontierProblem } from "./models/efficient-frontier";
export { elasticNet } from "./models/elastic-net";
export { type L0Fit, type L0Options, l0Regression, type SizeValidation } from "./models/l0-regression";
export { lasso } from "./models/lasso";
export { logOptimalPortfolio } from "./models/log-optimal-portfolio";
export { logisticRegression } from "./models/logistic-regression";
export { nnls } from "./models/nnls";
export { type Portfolio, type PortfolioProblem, portfolio } from "./models/portfolio";
export { predict, predictProbability } from "./models/predict";
export { regression } from "./models/regression";
export type * from "./models/regression/types";
export { regularizationPath } from "./models/regularization-path";
export type { Weights, WeightsOptions } from "./models/simplex-model";
export { type SparsePca, type SparsePcaOptions, sparsePca } from "./models/sparse-pca";
export { loadModel, saveModel } from "./models/storage";
export { type Trend, type TrendOptions, trendFilter } from "./models/trend-filter";
export { l1Ball, l2Ball, lpBall } from "./sets/balls";
export { box, maxNormBall } from "./sets/box";
export { cappedSimplex, kSparsePolytope } from "./sets/capped-simplex";
export { type CustomManifold, type CustomSet, customManifold, customSet } from "./sets/custom";
export { ellipsoid } from "./sets/ellipsoid";
export { birkhoffPolytope, convexHull } from "./sets/polytopes";
export { productSet } from "./sets/product";
export { simplex } from "./sets/simplex";
export { nuclearBall, type PsdConeOptions, psdCone, spectraplex } from "./sets/spectral";
export { sphere } from "./sets/sphere";
export { stiefel } from "./sets/stiefel";
export {
  type GeneralizedNuclearOptions,
  generalizedL1Ball,
  generalizedNuclearBall,
  trendBall,
} from "./sets/unbounded";
export { checkGradient, type GradientCheck } from "./solve/check-gradient";
export { type MinimizeOptions, type MinimizeResult, minimize } from "./solve/minimize";
export { findVertex, project, prox } from "./solve/operators";
export type { Problem } from "./solve/problem";
export type { ActiveSetInput } from "./solve/warm-start";
