// The paper's loop: approximate Φ at one level until it either meets the target or provably cannot, and then expand.

import type { Halt, Session, Vector } from "../../core/runtime";
import { searchByProjection } from "../../sets/bind";
import { Backtracking } from "../shared/backtracking";
import { Tangent } from "../shared/tangent";
import type { Relaxation } from "./relaxation";

export interface LevelStep {
  readonly x: Vector;
  /** Φ less the target. */
  readonly gap: number;
  /** In the paper's loop: its bound on how far Φ was above its least value before the step, and the round's tolerance. */
  readonly mu?: number;
  readonly epsilon?: number;
}

export type LevelSteps = Generator<LevelStep, Halt, undefined>;

export interface ExpansionSettings {
  readonly isFixed: boolean;
  readonly isConditional: boolean;
  /** In the inner function's units. */
  readonly tolerance: number;
  /** Of Φ's gradient. The smooth form needs it. */
  readonly lipschitz?: number;
}

export function* expand(session: Session, relaxation: Relaxation, settings: ExpansionSettings): LevelSteps {
  const { start, problem, coupling } = relaxation;
  const { levels, target, inner } = problem;
  const { lipschitz, tolerance } = settings;
  const tangent = new Tangent(session, relaxation, start.length);
  const { gradient } = tangent;
  const toVertex = start.clone();
  let [y, next] = [start.clone(), start.clone()];
  tangent.moveTo(y);
  const search = lipschitz
    ? new Backtracking(1 / lipschitz, "fixed")
    : new Backtracking(tangent.initialStep());
  const { findVertex, project = (out: Vector, z: Vector) => out.copy(z) } = inner.set ?? {};

  /** How far x may be from the best x: a sharper form of Lemma 6, which holds for any target. */
  const reachOf = (gap: number): number =>
    Math.min(
      inner.set?.diameter ?? Infinity,
      relaxation.xOf(y).distance(relaxation.zOf(y)) +
        levels.diameter(relaxation.level) +
        Math.sqrt(gap / coupling),
    );

  /** Algorithm 4. Returns μ. */
  const conditionalStep = (gap: number): number | Halt => {
    levels.findVertex(relaxation.zOf(toVertex), relaxation.zOf(gradient), relaxation.level);
    const [x, slope, vertex] = [y, gradient, toVertex].map((both) => relaxation.xOf(both));
    if (coupling && findVertex) findVertex(vertex, slope);
    else if (coupling) searchByProjection(project)(vertex, slope, x, reachOf(gap));
    session.counts.vertex++;
    const mu = Math.max(-gradient.dot(toVertex.add(-1, y)), 0);
    const lengthFor = (t: number): number => Math.min(1, (mu * t) / toVertex.dot(toVertex)) || 0;
    const attempt = (t: number) => tangent.try(next.combine(1, y, lengthFor(t), toVertex));
    return search.search(tangent.value, y.dot(y), attempt) ?? mu;
  };

  /** Algorithm 5. Returns μ. */
  const proximalStep = (gap: number): number | Halt => {
    const halt = search.search(tangent.value, y.dot(y), (t) =>
      tangent.try(relaxation.prox(next.combine(1, y, -t, gradient), t)),
    );
    const { value, lengthSquared } = tangent.trial;
    const L = 1 / search.step;
    const zeta = Math.max(gap + target - value - relaxation.penaltyAt(next), (L * lengthSquared) / 2);
    const D = Math.hypot(levels.diameter(relaxation.level), coupling && reachOf(gap));
    return halt ?? 2 * Math.max(zeta, D * Math.sqrt((L * zeta) / 2));
  };

  let gap = tangent.value + relaxation.penaltyAt(y) - target;
  for (let epsilon = settings.isFixed ? tolerance : gap; ; ) {
    while (!settings.isFixed && gap <= epsilon / 2 && epsilon > tolerance) epsilon /= 2;
    const mu = (settings.isConditional ? conditionalStep : proximalStep)(Math.max(gap, 0));
    if (typeof mu !== "number") return mu;
    const rho = gap - mu;
    if (rho > epsilon / 4)
      relaxation.raiseTo(
        relaxation.level + Math.sqrt(rho / (coupling || (lipschitz as number) / 2)) / levels.gamma,
      );
    [y, next] = [next, y];
    if (!tangent.moveTo(y)) return { status: "diverged" };
    gap = tangent.value + relaxation.penaltyAt(y) - target;
    yield { x: relaxation.xOf(y), gap, mu, epsilon };
  }
}
