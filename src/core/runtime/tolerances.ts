// The numbers that decide a status, or set the scale of a certificate. Those that only steer steps stay with their methods.

// Convergence.

/** About half the digits of a double. */
export const DEFAULT_TOLERANCE = 1e-8;
/** The least default where the prox is itself iterative, and so limits the accuracy. */
export const INEXACT_PROX_TOLERANCE = 1e-6;
/** For the inner minimum of a bilevel problem, whose error passes into the target. */
export const INNER_MINIMUM_TOLERANCE = 1e-10;

// Stalling and divergence.

/** Objectives that differ by less than this share are equal, so the difference is no progress. */
export const OBJECTIVE_ROUNDING = 1e-13;
/** A residual makes progress when it falls to this share of its least so far. */
export const RESIDUAL_PROGRESS = 0.9;
/** An objective this many times its first size has diverged, or is unbounded. It is still far from overflow. */
export const DIVERGENCE_FACTOR = 1e100;
/** The share of the objective that a solve in new units must gain, to overrule an answer that was certified. */
export const RESCALING_GAIN = 1e-6;

// Values that contradict the gradient.

/** The share of a value that is put down to rounding. It is generous, since a user's function may cancel. */
export const VALUE_NOISE = 1e-9;
/** The same for the gradient, in the change that it predicts over a probe. */
export const GRADIENT_NOISE = 1e-3;

// The scales of certificates. Each has a floor, so that rounding cannot put a tolerance out of reach.

/** No scale falls below this share of its natural size. */
export const SCALE_FLOOR = 1e-3;
/** The relative size of the move that measures how fast a gradient or an operator changes. */
export const PROBE_LENGTH = 1e-6;
/** The share of the start's norm in the size of x. It serves an answer of 0; with more, a far start would make every point look near. */
export const START_SHARE = 1e-7;
/** No gap is asked to fall below this share of the values whose difference it is. */
export const GAP_ROUNDING = 1e-14;
/** No KKT residual is asked to fall below this share of the gradient's natural size. */
export const KKT_ROUNDING = 1e-9;
/** The least share of that size in a KKT residual's scale, which holds under a loose tolerance. */
export const KKT_SCALE_FLOOR = 1e-4;
/** Shortens the step of the residual under a nonconvex prox, where a long one can jump away from a stationary point. */
export const NONCONVEX_STEP_SHARE = 1e-5;
/** The least share of ‖F(x)‖ in the scale of a monotone residual, for an operator that is nearly constant. */
export const OPERATOR_SCALE_FLOOR = 1e-5;
/** A bilevel gap's scale is at most this many times a given target, so that the target is met to some digits. */
export const TARGET_SCALE_LIMIT = 1e4;
/** No bilevel gap is asked to fall below this share of its natural size. It is quadratic in x, so that is 11 digits of x. */
export const INNER_GAP_ROUNDING = 1e-22;

// The size of a constraint, against which its violation is judged.

/** No linear row is asked to hold more closely than this share of the largest entry of x. */
export const ROW_ROUNDING = 1e-11;
/** The share of how far its multiplier would move it, for a linear row whose terms may all vanish at a bound of 0. */
export const MULTIPLIER_REACH_SHARE = 1e-2;
/** The same need in a nonlinear row is met by its slope times `SCALE_FLOOR` of ‖x‖, and this share of the start's norm. */
export const CONSTRAINT_START_SHARE = 1e-6;
/** The share of a nonlinear row's bound: a constant added to both sides counts only for its rounding. */
export const BOUND_SHARE = 1e-5;

/** The prox or resolvent with so short a step projects on its domain. */
export const VANISHING_STEP = 1e-100;
