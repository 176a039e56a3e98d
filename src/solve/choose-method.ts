import type { Method, Need } from "../core/descriptions";
import { MinimandError } from "../core/errors";
import { awayFrankWolfe } from "../methods/frank-wolfe/away-frank-wolfe";
import { fista } from "../methods/proximal/fista";
import type { Problem } from "./problem";

interface Requirement {
  readonly what: string;
  /** Methods that need nothing else. Names only, so that a bundle does not take them all. */
  readonly methods: string;
  /** What stands in the way, if anything. */
  obstacle(problem: Problem): string | undefined;
}

const REQUIREMENTS: Record<Need, Requirement> = {
  prox: {
    what: "a projection onto the set",
    methods: "fista, proximalGradient",
    obstacle: ({ set }) => (set && !set.hasProjection ? `${set.name} has none` : undefined),
  },
  vertex: {
    what: "a bounded set with a vertex search, and no penalty",
    methods: "awayFrankWolfe, frankWolfe",
    obstacle({ penalty, set }) {
      if (!set) return "the problem has no set";
      if (!set.hasVertices) return `this ${set.name} has no vertex search`;
      return penalty && `the problem has the penalty ${penalty.name}`;
    },
  },
};

/** Refuses a method that the problem cannot serve, and names those that would do. */
export function checkPairing(method: Method, problem: Problem): Method {
  for (const need of method.needs) {
    const obstacle = REQUIREMENTS[need].obstacle(problem);
    if (!obstacle) continue;
    const serving = Object.values(REQUIREMENTS).filter((requirement) => !requirement.obstacle(problem));
    const advice = serving.map(({ methods }) => methods).join(", ");
    throw new MinimandError(
      "incompatible",
      `${method.name} needs ${REQUIREMENTS[need].what}, but ${obstacle}. These methods would serve: ${advice}`,
    );
  }
  return method;
}

export function defaultMethod(problem: Problem): Method {
  return REQUIREMENTS.prox.obstacle(problem) ? awayFrankWolfe() : fista();
}
