// The loop that all Frank-Wolfe variants share. A variant only chooses the next move.

import { checkChoice, checkKeys, checkPositive, optional } from "../../core/checks";
import type { Method } from "../../core/descriptions";
import type { Limits, Steps } from "../../core/driver";
import type { Composite, SetOracle } from "../../core/oracles";
import type { Session } from "../../core/session";
import { CORNERED } from "../shared/backtracking";
import { ActiveSet, type Move } from "./active-set";
import { atomsOf, DenseAtoms } from "./atoms";
import { Line } from "./line";
import { createStepRule, STEP_RULES, type StepRuleName } from "./step-rules";

export interface FrankWolfeOptions {
  /** Default `"exact"` for a quadratic, and otherwise `"adaptive"`. */
  step?: StepRuleName;
  /** A Lipschitz constant of the gradient, for the `"short"` rule or to start the `"adaptive"` one. */
  lipschitz?: number;
}

/** Chooses a move, given ⟨gradient, x⟩ as `level` and the Frank-Wolfe gap of the vertex just found. */
export type Variant = (active: ActiveSet, line: Line, level: number, gap: number) => Move;

function* walk(session: Session, problem: Composite, variant: Variant, options: FrankWolfeOptions): Steps {
  const { smooth, start } = problem;
  const set = problem.set as SetOracle;
  const isQuadratic = smooth.curvature !== undefined;
  const rule = createStepRule(
    options.step ?? (isQuadratic ? "exact" : "adaptive"),
    isQuadratic,
    options.lipschitz,
  );
  const active = new ActiveSet(session, atomsOf(session, start.length, set));
  const line = new Line(session, start.length, smooth, set.bounds);
  line.x.copy(start);
  line.evaluate();
  if (!problem.isWarm) {
    // A vertex keeps the active set small, if it is in the domain of f.
    set.findVertex?.(line.x, line.gradient);
    session.counts.vertex++;
    if (!line.evaluate()) {
      line.x.copy(start);
      line.evaluate();
    }
  }
  active.reset(line.x);

  for (let k = 0; ; k++) {
    const level = line.gradient.dot(line.x);
    const gap = level - active.atoms.search(line.gradient);
    if (k > 0 || !problem.isWarm) yield { point: line.x, objective: line.value, estimate: Math.max(gap, 0) };
    const move = variant(active, line, level, gap);
    active.direction(line.direction, line.x, move);
    line.aim(move.maxStep);
    if (!(line.slope < 0)) return { status: "stalled" };
    let step = rule(line, k);
    if (typeof step !== "number") return step;
    for (let halvings = 0; Number.isNaN(line.valueAt(step)); step /= 2) if (++halvings > 60) return CORNERED;
    line.advance(step);
    active.shift(line.x, move, step);
  }
}

export function frankWolfeMethod(
  name: string,
  variant: Variant,
  given: FrankWolfeOptions | undefined,
  defaults?: Partial<Limits>,
): Method {
  const options = { ...checkKeys(name, given, ["step", "lipschitz"]) };
  optional("step", options.step, (option, step) => checkChoice(option, step, STEP_RULES));
  optional("lipschitz", options.lipschitz, checkPositive);
  return {
    kind: "method",
    name,
    needs: ["gradient", "vertex"],
    defaults,
    bytes: (n, set) =>
      8 * n * Line.vectors + (set?.hasAxes ? 40 * n : 16 * n + (8 * n + 20) * DenseAtoms.capacity(n)),
    steps: (session, problem) => walk(session, problem, variant, options),
  };
}
