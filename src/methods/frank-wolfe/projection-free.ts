// Section and equation numbers are those of Gonçalves, Melo and Monteiro.

import { checkBoolean, checkPositive, outOfRange, readFields } from "../../core/checks";
import type { Composite, Method, SetOracle } from "../../core/oracles";
import type { Session, Steps, Task, Vector } from "../../core/runtime";
import { diameterOf, searchByProjection } from "../../sets/bind";
import { registered } from "../registry";
import { LipschitzEstimate } from "../shared/smoothness";
import { atomsFootprint } from "./iteration/atoms";
import { Projector } from "./projector";

export interface ProjectionFreeOptions {
  /** By default it is computed or estimated. */
  lipschitz?: number;
  /**
   * The paper's B: the inner tolerance is a squared radius over it. Default 10 on a bounded set. On an unbounded one it
   * defaults to 220 and must exceed 217.33, or the radii feed on themselves.
   */
  precision?: number;
  /** On a bounded set: a bound on the start's distance from a minimizer. Default: the diameter. */
  distance?: number;
  /** On an unbounded set: searches for a smaller first radius, by Procedure 5.5. Default false. */
  searchFirstRadius?: boolean;
  /** Keeps the inner tolerance above this times βₖ, as the paper's experiments do with 1. It depends on units. Default: none. */
  toleranceFloor?: number;
}

/** The paper's certificate: f(u) ≥ f(x) − rho ‖u − x‖ − epsilon throughout the set. */
export interface ApproximateSolution {
  rho: number;
  epsilon: number;
}

const TAU = /* @__PURE__ */ Math.sqrt(3);
const LEAST_PRECISION = 217.33;

/** A⁺/(A⁺ − A) in (15), for c = LA/β: the largest root of (r² − 2τ²)(r − 1) = 2cr, by Newton's method from above. */
export function growthRoot(c: number): number {
  let r = 1 + Math.sqrt(2 * TAU ** 2 + 2 * c);
  for (let step = Infinity; step > 1e-15 * r; r -= step)
    step = ((r * r - 2 * TAU ** 2) * (r - 1) - 2 * c * r) / (3 * r * r - 2 * r - 2 * TAU ** 2 - 2 * c);
  return r;
}

/** The part of an unbounded set within a ball about the start, whose radius can change. */
class Neighbourhood implements SetOracle {
  radius = 0;
  readonly findVertex: SetOracle["findVertex"];

  constructor(
    set: SetOracle | undefined,
    private readonly start: Vector,
  ) {
    const within = set?.findVertexWithin ?? searchByProjection(set?.project ?? ((out, z) => out.copy(z)));
    this.findVertex = (out, direction) => within(out, direction, start, this.radius);
  }

  center(out: Vector): void {
    out.copy(this.start);
  }
}

/** Procedure 5.5, with M₁ = 8. The projector's slope holds the first gradient. */
function* searchRadius(projector: Projector, ball: Neighbourhood, L: number): Task<number> {
  const { iteration, slope, center } = projector;
  const largest = slope.norm() / (8 * L);
  for (ball.radius = largest; ball.radius > 1e-12 * largest; ball.radius /= 2) {
    iteration.startAt(center);
    // The subproblem of the paper, times 2L.
    yield* projector.solve(4 * L, (2 * L * ball.radius ** 2) / 8);
    if (4 * iteration.x.distanceSquared(center) >= ball.radius ** 2) break;
  }
  iteration.startAt(center);
  return 2 * ball.radius;
}

function* steps(session: Session, problem: Composite, options: ProjectionFreeOptions): Steps {
  const { smooth, set, start, findings } = problem;
  const n = start.length;
  const [x0, y, mixed, gradient] = [start.clone(), start.clone(), start.clone(), session.vector(n)];
  const ball = set?.findVertex ? undefined : new Neighbourhood(set, x0);
  const { precision: B = ball ? 220 : 10, toleranceFloor = 0 } = options;
  if (ball && B <= LEAST_PRECISION)
    throw outOfRange(`precision is ${B}; on an unbounded set it must be above ${LEAST_PRECISION}`);
  const region: SetOracle = ball ?? (set as SetOracle);
  const projector = new Projector(session, region, n, region.axes ? "away" : "plain");
  const { slope, iteration } = projector;
  projector.center.copy(x0);
  iteration.startAt(x0, problem.activeSet);
  if (!ball) findings.details = (x) => iteration.describe(x);

  const value = smooth.gradient(slope, x0);
  if (ball) ball.radius = x0.norm() || Math.abs(value) / slope.norm() || 1;
  region.findVertex?.(mixed, slope);
  const lipschitz = new LipschitzEstimate(session, smooth, n);
  yield* lipschitz.start(options.lipschitz, x0, slope, mixed);
  let radius = ball
    ? slope.norm() / (4 * lipschitz.value)
    : (options.distance ?? diameterOf(session, region, n));
  if (ball && options.searchFirstRadius) radius = yield* searchRadius(projector, ball, lipschitz.value);

  // `slope` gathers the weighted gradients, A their weights, and `slack` the inner tolerances. βₖ is k + 1.
  slope.fill(0);
  for (let k = 1, A = 0, slack = 0; ; k++) {
    const L = lipschitz.value;
    const weight = !ball
      ? (k + Math.sqrt(k * k + 4 * L * A * k)) / (2 * L)
      : k === 1
        ? 1 / (2 * L)
        : A / (growthRoot((L * A) / k) - 1);
    A += weight;
    mixed.combine(1 - weight / A, y, weight / A, iteration.x);
    if (!Number.isFinite(smooth.gradient(gradient, mixed))) return { status: "diverged" };
    lipschitz.observe(mixed, gradient);
    slope.add(weight, gradient);
    if (ball) {
      if (k > 1) radius = (2 * TAU * mixed.distance(x0) + (TAU + 1) * Math.sqrt((2 * slack) / k)) / (TAU - 1);
      ball.radius = radius;
      // The radius can shrink, so the warm start is pulled inside.
      const share = Math.min(1, radius / iteration.x.distance(x0) || 1);
      iteration.startAt(mixed.combine(1 - share, x0, share, iteration.x));
    }
    const eta = radius ** 2 / B;
    slack += Math.max(eta, yield* projector.solve(k + 1, Math.max(eta, toleranceFloor * (k + 1))));
    y.combine(1 - weight / A, y, weight / A, iteration.x);

    // Proposition 5.2.
    const [fromStart, fromLast] = [y.distanceSquared(x0), y.distanceSquared(iteration.x)].map(Math.sqrt);
    const rho = ((k + 1) / A) * ((1 + Math.SQRT1_2) * fromStart + fromLast / 2 + Math.sqrt(slack / (k + 1)));
    const epsilon = ((k + 1) * (fromStart ** 2 / 2 - fromLast ** 2 / 4) + slack) / A;
    const objective = smooth.value(y);
    if (ball)
      findings.details = (x) => {
        // The result may be an earlier iterate; the triangle inequality carries the bound there.
        const carried = epsilon + rho * x.distance(y) + smooth.value(x) - objective;
        return { approximateSolution: { rho, epsilon: Math.max(carried, 0) } };
      };
    yield { point: y, objective, estimate: rho };
  }
}

/**
 * Accelerated dual averaging with each projection done roughly by Frank-Wolfe: Gonçalves, Melo and Monteiro,
 * "Projection-free Accelerated Method for Convex Optimization". On a bounded set it is their PFA. On an unbounded
 * one it is S-APFA, which searches within balls about the start, and adds `approximateSolution` to the result.
 * Its default tolerance is 1e-3; where a projection is affordable, `fista` is faster.
 *
 * The inner loop starts from its last point, not from the paper's shifted matrix, which can discard a good start.
 */
export function projectionFreeAccelerated(options?: ProjectionFreeOptions): Method {
  const checked = readFields("projectionFreeAccelerated", options, {
    lipschitz: checkPositive,
    precision: checkPositive,
    distance: checkPositive,
    toleranceFloor: checkPositive,
    searchFirstRadius: checkBoolean,
  });
  return {
    ...registered("projectionFreeAccelerated", options),
    footprint: atomsFootprint,
    defaults: { tolerance: 1e-3, maxIterations: 10_000 },
    steps: (session, problem) => steps(session, problem, checked),
  };
}
