export type { VectorInput } from "./core/arrays";
export type { FeasibleSet, Method, Operator, Penalty, Smooth } from "./core/descriptions";
export type { Solving } from "./core/entry";
export { type ErrorCode, MinimandError } from "./core/errors";
export type { SolveOptions } from "./core/options";
export type { AtomList } from "./core/oracles";
export type {
  Certificate,
  CertificateKind,
  Counts,
  Progress,
  Residuals,
  Result,
  Status,
} from "./core/result";
export { composed, scaled, translated } from "./functions/calculus";
export { type CustomPenalty, customPenalty } from "./functions/custom-penalty";
export { l0Norm } from "./functions/l0-norm";
export {
  absoluteLoss,
  cauchyLoss,
  censoredLoss,
  huberLoss,
  intensityLoss,
  leastSquares,
  logisticLoss,
  negativeLogLoss,
  poissonLoss,
  squaredHingeLoss,
} from "./functions/linear-model";
export { negativeLogDet } from "./functions/log-det";
export {
  cauchyPenalty,
  exponentialPenalty,
  logBarrier,
  logSum,
  spectralLogSum,
} from "./functions/logarithmic";
export { cubedL2Norm, l2Norm, maxNorm, nuclearNorm, squaredL2Norm } from "./functions/norms";
export { elasticNetPenalty, groupNorm, l1Norm, mcp, scad } from "./functions/penalties";
export { conjugate, separableSum } from "./functions/penalty-calculus";
export { quadratic } from "./functions/quadratic";
export { maximumOf, moreauEnvelope, sumOf } from "./functions/smooth-calculus";
export { type SmoothFunction, smoothFunction } from "./functions/smooth-function";
export { totalVariation } from "./functions/total-variation";
export { worstCaseLoss } from "./functions/worst-case";
export {
  type CompressedMatrix,
  type CoordinateMatrix,
  type Matrix,
  type MatrixInput,
  toRows,
} from "./linalg/matrix-input";
export { type CustomOperator, linearOperator, type OperatorInput } from "./linalg/operator";
export { type BilevelMethod, type ItalexOptions, italex } from "./methods/bilevel/italex";
export type { BlockKernel, BlockMethod, Order } from "./methods/block/blocks";
export { type BregmanPalmOptions, bregmanPalm } from "./methods/block/bregman-palm";
export { type NestedOptions, nestedAlternating } from "./methods/block/nested-alternating";
export { palm, type TitanOptions, titan } from "./methods/block/titan";
export { type AdaptiveFistaOptions, adaptiveFista } from "./methods/constrained/adaptive-fista";
export { type AsPalOptions, asPal } from "./methods/constrained/as-pal";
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
export { type LevelConstrainedOptions, levelConstrainedGradient } from "./methods/level/level-constrained";
export { type ExtrapolationOptions, primalDualExtrapolation } from "./methods/monotone/extrapolation";
export type { MonotoneMethod } from "./methods/monotone/inclusion";
export { type CocainOptions, cocain } from "./methods/nonconvex/cocain";
export { type ConvexSplittingOptions, convexSplitting } from "./methods/nonconvex/convex-splitting";
export { type CurvatureFreeOptions, curvatureFreeDescent } from "./methods/nonconvex/curvature-free";
export { type NcFistaOptions, ncFista } from "./methods/nonconvex/nc-fista";
export { type FistaOptions, fista } from "./methods/proximal/fista";
export type { StepOptions } from "./methods/proximal/forward-backward";
export { proximalGradient } from "./methods/proximal/proximal-gradient";
export { spectralGradient } from "./methods/proximal/spectral-gradient";
export { type StabilizedNesterovOptions, stabilizedNesterov } from "./methods/proximal/stabilized-nesterov";
export { lbfgs } from "./methods/quasi-newton/lbfgs";
export { acceleratedGradientSliding, type GradientSlidingOptions } from "./methods/sliding/gradient-sliding";
export { type DryFrictionOptions, dryFrictionIht } from "./methods/thresholding/dry-friction-iht";
export { type FastIhtOptions, fastIht } from "./methods/thresholding/fast-iht";
export { type IhtOptions, iht } from "./methods/thresholding/iht";
export { type SmoothingFastIhtOptions, smoothingFastIht } from "./methods/thresholding/smoothing-fast-iht";
export { type BasisPursuit, type BasisPursuitOptions, basisPursuit } from "./models/basis-pursuit";
export { type Completion, type CompletionOptions, completeMatrix } from "./models/complete-matrix";
export {
  completedEntries,
  completedMatrix,
  type TopEntriesOptions,
  topEntries,
} from "./models/completion/entries";
export type { ObservedInput } from "./models/completion/observed";
export { crossValidate } from "./models/cross-validate";
export { dOptimalDesign } from "./models/d-optimal-design";
export { type DeblurOptions, type Deblurring, deblur } from "./models/deblur";
export { type DenoiseOptions, denoiseTv, type Restoration } from "./models/denoise-tv";
export { efficientFrontier, type Frontier, type FrontierProblem } from "./models/efficient-frontier";
export { elasticNet } from "./models/elastic-net";
export type { Image, ImageInput } from "./models/image/image";
export { type L0Fit, type L0Options, l0Regression, type SizeValidation } from "./models/l0-regression";
export { lasso } from "./models/lasso";
export { logOptimalPortfolio } from "./models/log-optimal-portfolio";
export { logisticRegression } from "./models/logistic-regression";
export { type Game, type GameOptions, matrixGame } from "./models/matrix-game";
export { type Nmf, type NmfOptions, nmf } from "./models/nmf";
export { nnls } from "./models/nnls";
export { type OrthogonalNmf, type OrthogonalNmfOptions, orthogonalNmf } from "./models/orthogonal-nmf";
export { type PhaseRetrievalOptions, phaseRetrieval, type RetrievedSignal } from "./models/phase-retrieval";
export { type Portfolio, type PortfolioProblem, portfolio } from "./models/portfolio";
export { predict, predictProbability } from "./models/predict";
export {
  type ProgramOptions,
  type ProgramResult,
  type QuadraticProgram,
  quadraticProgram,
} from "./models/quadratic-program";
export { regression } from "./models/regression";
export type * from "./models/regression/types";
export { regularizationPath } from "./models/regularization-path";
export {
  type Seed,
  type Segmentation,
  type SegmentOptions,
  type SegmentProblem,
  segment,
} from "./models/segment";
export type { Weights, WeightsOptions } from "./models/simplex-model";
export { type SparsePca, type SparsePcaOptions, sparsePca } from "./models/sparse-pca";
export { loadModel, saveModel } from "./models/storage";
export { type Trend, type TrendOptions, trendFilter } from "./models/trend-filter";
export { l1Ball, l2Ball, lpBall } from "./sets/balls";
export { box, maxNormBall } from "./sets/box";
export { cappedSimplex, kSparsePolytope } from "./sets/capped-simplex";
export { type CustomManifold, type CustomSet, customManifold, customSet } from "./sets/custom";
export { ellipsoid } from "./sets/ellipsoid";
export { rankLimit, sparsityLimit } from "./sets/limits";
export { affineSet, halfspace, secondOrderCone } from "./sets/linear";
export { birkhoffPolytope, convexHull } from "./sets/polytopes";
export { productSet } from "./sets/product";
export { simplex } from "./sets/simplex";
export { fantope, nuclearBall, type PsdConeOptions, psdCone, spectraplex } from "./sets/spectral";
export { sphere } from "./sets/sphere";
export { stiefel } from "./sets/stiefel";
export {
  type GeneralizedNuclearOptions,
  generalizedL1Ball,
  generalizedNuclearBall,
  trendBall,
} from "./sets/unbounded";
export {
  type BilevelOptions,
  type BilevelProblem,
  type BilevelResult,
  minimizeBilevel,
} from "./solve/bilevel";
export { checkGradient, type GradientCheck } from "./solve/check-gradient";
export type { ConstraintInput } from "./solve/inequalities";
export type { LinearInput } from "./solve/linear";
export { type MinimizeOptions, type MinimizeResult, minimize } from "./solve/minimize";
export {
  type BlockInput,
  type BlocksOptions,
  type BlocksProblem,
  type BlocksResult,
  minimizeBlocks,
} from "./solve/minimize-blocks";
export type { Cone, ConicConstraint } from "./solve/monotone/cones";
export { type ConicProgram, conicProgram } from "./solve/monotone/conic-program";
export {
  type MonotoneInclusion,
  type MonotoneOperator,
  type MonotoneProblem,
  type VariationalInequality,
  variationalInequality,
} from "./solve/monotone/problem";
export { type Coupling, type SaddlePoint, saddlePoint } from "./solve/monotone/saddle-point";
export { type MonotoneOptions, type MonotoneResult, solveMonotone } from "./solve/monotone/solve-monotone";
export { findVertex, project, prox } from "./solve/operators";
export type { Problem } from "./solve/problem";
export type { ActiveSetInput } from "./solve/warm-start";
