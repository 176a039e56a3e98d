// Equation numbers are those of Mukkamala, Ochs, Pock and Sabach.

import {
  checkBoolean,
  checkPositive,
  incompatible,
  numberThat,
  oneOf,
  orNull,
  readFields,
} from "../../core/checks";
import type { Composite, Method } from "../../core/oracles";
import { dotDifferences, type Session, type Steps, type Vector } from "../../core/runtime";
import {
  cubicKernel,
  distancesBetween,
  EUCLIDEAN,
  quarticKernel,
  type RadialKernel,
} from "../../functions/bregman";
import { registered } from "../registry";
import { Backtracking, type Trial } from "../shared/backtracking";
import { keepInSet } from "../shared/momentum";
import { Tangent } from "../shared/tangent";

export interface CocainOptions {
  /** The kernel h: ‖x‖²/2 by default, plus ‖x‖⁴/4R² if `"quartic"` or ‖x‖³/3R if `"cubic"`. Choose the one that grows as f does. */
  kernel?: "euclidean" | "quartic" | "cubic";
  /** That R: the norm at which the higher power takes over. Default 1. */
  radius?: number;
  /** Default true. Without it this is the Bregman proximal gradient method. */
  inertia?: boolean;
  /** Skips the inertia once whenever it points uphill. Default true; turn it off to hop over shallow minima. */
  restart?: boolean;
  /** Lets the step grow again, which is faster but gives up the Lyapunov function. Default false. */
  relaxed?: boolean;
  /** A constant L with Lh ± f convex. It turns off both searches, and is usually far too cautious. */
  lipschitz?: number;
  /** The first step τ₀. By default it is taken from the start, in the problem's own units. */
  initialStep?: number;
  /** The paper's δ, below 1. Default 0.99. More allows more inertia, but under a nonconvex penalty it forces shorter steps. */
  delta?: number;
}

const EPSILON = 1e-4;

/** `watch` gets each step τ, so that the tests can follow the Lyapunov function. */
export function* cocainSteps(
  session: Session,
  problem: Composite,
  options: CocainOptions,
  kernel: RadialKernel,
  watch?: (tau: number) => void,
): Steps {
  const { smooth, penalty, start } = problem;
  const { inertia = true, restart = true, lipschitz, delta = 0.99 } = options;
  const tangent = new Tangent(session, smooth, start.length);
  const [y, mapping, zero] = [start.clone(), start.clone(), start.clone().fill(0)];
  let [previous, x, next] = [start.clone(), start.clone(), start.clone()];
  const D = (u: Vector, v: Vector): number => distancesBetween(kernel, u, v, zero)[0];
  /** A trial in the geometry of h, where 2D stands for the squared length. */
  const tryAt = (u: Vector, value?: number): Trial => {
    const trial = tangent.try(u, value);
    const [there, back] = distancesBetween(kernel, u, y, zero);
    const slopeChange = (): number => (trial.slopeChange() * 2 * there) / (there + back);
    return { ...trial, lengthSquared: 2 * there, slopeChange };
  };
  /** The longest extrapolation that (3.5) allows. */
  const extrapolate = (kappa: number): Vector => {
    const allowed = kappa * D(previous, x) * (1 + 1e-12);
    for (let gamma = Math.sqrt(kappa); gamma > 1e-3; gamma *= 0.9)
      if (D(x, y.extrapolate(x, gamma, previous)) <= allowed || kernel === EUCLIDEAN)
        return keepInSet(problem, y);
    return y.copy(x);
  };

  tangent.moveTo(y);
  // Past this step the penalty's concavity would break the Lyapunov function.
  const longest = (0.99 * (1 - delta)) / (inertia ? (penalty.concavity ?? 0) : 0);
  const first = lipschitz
    ? 1 / lipschitz
    : (options.initialStep ?? tangent.initialStep() * kernel.stiffness(y.norm()));
  const mode = lipschitz ? "fixed" : options.relaxed ? "adaptive" : "shrinking";
  const search = new Backtracking(Math.min(first, longest), mode, longest);

  for (let value = tangent.value, lower = 0, hasInertia = false; ; ) {
    // The lower search, (3.6), in units of 1/τ.
    for (lower = lipschitz ? 1 : Math.max(1e-4, lower / 2); hasInertia; lower *= 2) {
      const isInside = tangent.moveTo(extrapolate((delta - EPSILON) / (1 + lower)));
      if (isInside && (lipschitz || -tangent.curvature(tryAt(x, value), search.step) * search.step <= lower))
        break;
      lower = Math.max(lower, isInside ? 0 : 1);
      hasInertia = lower < 1e6;
    }
    if (!hasInertia && !tangent.moveTo(y.copy(x))) return { status: "diverged" };

    // The upper search, (3.7) and (3.8). A norm's prox commutes with scaling, so h is inverted after it.
    const stiffness = kernel.stiffness(y.norm());
    const halt = search.search(tangent.value, stiffness * y.dot(y), (tau) => {
      next.combine(stiffness, y, -tau, tangent.gradient);
      const ridge = kernel === EUCLIDEAN ? 0 : tau * (penalty.ridgeWeight ?? 0);
      if (ridge === 0) penalty.prox(next, next, tau);
      return tryAt(next.scale(kernel.invert(next.norm(), ridge)));
    });
    if (halt) return halt;
    watch?.(search.step);
    value = tangent.trial.value;
    mapping.combine(stiffness, y, -kernel.stiffness(next.norm()), next);
    yield { point: next, objective: value + penalty.value(next), estimate: mapping.norm() / search.step };
    hasInertia = inertia && !(restart && dotDifferences(mapping, zero, next, x) > 0);
    [previous, x, next] = [x, next, previous];
  }
}

/**
 * An inertial Bregman proximal gradient method that searches for both the step and the inertia, so that f needs no Lipschitz
 * gradient and neither term need be convex: Mukkamala, Ochs, Pock and Sabach, "Convex-Concave Backtracking for Inertial Bregman
 * Proximal Gradient Algorithms in Non-Convex Optimization". The misprints in its upper test and in its ridge step are corrected.
 * The restart and the relaxation are ours.
 */
export function cocain(options?: CocainOptions): Method {
  const checked = readFields("cocain", options, {
    kernel: orNull(oneOf("euclidean", "quartic", "cubic")),
    delta: numberThat(`between ${EPSILON} and 1`, (x) => x > EPSILON && x < 1),
    inertia: checkBoolean,
    restart: checkBoolean,
    relaxed: checkBoolean,
    radius: checkPositive,
    lipschitz: checkPositive,
    initialStep: checkPositive,
  });
  const name = checked.kernel ?? "euclidean";
  if (name === "euclidean" && checked.radius)
    throw incompatible("radius is for the quartic and cubic kernels");
  const kernel =
    name === "euclidean"
      ? EUCLIDEAN
      : (name === "quartic" ? quarticKernel : cubicKernel)(checked.radius ?? 1);
  return {
    ...registered("cocain", options, name !== "euclidean" && "radialProx"),
    steps: (session, problem) => cocainSteps(session, problem, checked, kernel),
  };
}
