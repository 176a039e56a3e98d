// A curve's parameters may differ in size by millions. One step length and one certificate cannot serve them all, so they get units of their own.

import type { Bounds } from "../../core/checks";
import type { CheckedProblem, Smooth } from "../../core/oracles";
import {
  OBJECTIVE_ROUNDING,
  type Outcome,
  RESCALING_GAIN,
  type Session,
  type Task,
} from "../../core/runtime";
import { median } from "../../functions/losses/robust";
import { box } from "../../sets/box";
import { bindProblem } from "./problem";

/** Finding the units costs two values for each variable. */
const MOST_VARIABLES = 200;
/** Units that are within this ratio of one another are as good as equal. */
const SPREAD = 64;
const ROUNDS = 8;

export function canRescale(
  { smooth, penalty, set, linear, constraints }: CheckedProblem,
  n: number,
): boolean {
  return (
    Boolean(smooth.inUnits) &&
    !(penalty ?? linear ?? constraints) &&
    (!set || Boolean(set.traits.isBox)) &&
    n > 1 &&
    n <= MOST_VARIABLES
  );
}

/** By a second difference toward the side with more room, lengthened until it stands out from rounding. NaN if it never does. */
function curvatureAlong(
  f: (x: Float64Array) => number,
  x: Float64Array,
  value: number,
  i: number,
  { lower, upper }: Bounds,
): number {
  const room = upper[i] - x[i] >= x[i] - lower[i] ? upper[i] - x[i] : lower[i] - x[i];
  for (let [length, tries] = [1e-4 * (Math.abs(x[i]) || 1), 0]; tries < 4; length *= 30, tries++) {
    const h = Math.sign(room) * Math.min(length, Math.abs(room) / 3);
    const [near, far] = [h, 2 * h].map((move) => f(x.map((entry, j) => (j === i ? entry + move : entry))));
    const secondDifference = Math.abs(far - 2 * near + value);
    if (!Number.isFinite(secondDifference)) break;
    if (secondDifference > 1e-12 * (Math.abs(value) + Math.abs(far))) return secondDifference / h ** 2;
  }
  return NaN;
}

/** Powers of two, which round nothing, in which the curvatures are about equal and the largest variable is about 1. */
function unitsAt(
  f: (x: Float64Array) => number,
  x: Float64Array,
  bounds: Bounds,
  last: Float64Array,
): Float64Array {
  const value = f(x);
  const changes = x.map((_, i) => curvatureAlong(f, x, value, i, bounds) ** -0.5 / last[i]);
  const known = changes.filter((change) => change > 0 && change < Infinity);
  if (!(Math.max(...known) > SPREAD * Math.min(...known))) return last;
  const units = changes.map((change, i) => last[i] * (known.includes(change) ? change : median(known)));
  const size = Math.max(...x.map((entry, i) => Math.abs(entry) / units[i])) || 1 / Math.max(...units);
  return units.map((unit) => 2 ** Math.round(Math.log2(size * unit)));
}

/** Solves in the units of the start, and again in those of the answer until they agree. `solve` gets a cap on its iterations, if it is to have one. */
export function* solveInUnits<Answer extends { x: Float64Array; outcome: Outcome }>(
  session: Session,
  problem: CheckedProblem,
  n: number,
  x0: Float64Array | undefined,
  solve: (problem: CheckedProblem, x0: Float64Array | undefined, most: number) => Task<Answer>,
): Task<Answer> {
  const { smooth, set, start } = bindProblem(session, problem, n, { x0 });
  const everywhere = (value: number): Float64Array => new Float64Array(n).fill(value);
  const bounds = {
    lower: set?.bounds?.lower.toArray() ?? everywhere(-Infinity),
    upper: set?.bounds?.upper.toArray() ?? everywhere(Infinity),
  };
  const [x, ones, mark] = [start.toArray(), everywhere(1), session.workspace.usedBytes];
  const f = (point: Float64Array): number => smooth.value(start.load(point));
  const first = f(x);
  let [units, worthwhile] = [unitsAt(f, x, bounds, ones), Infinity];
  for (let [round, certified] = [1, undefined as Answer | undefined]; ; round++) {
    const [own, before] = [units, session.iterations];
    const shrunk = (values: Float64Array): Float64Array => values.map((value, i) => value / own[i]);
    // Units that suit the start may not suit what lies ahead, so they are looked at again before long.
    const most = own === ones || round === ROUNDS ? Infinity : 100 * 2 ** round;
    const found = yield* own === ones
      ? solve(problem, x0, most)
      : solve(
          {
            smooth: problem.smooth.inUnits?.(own) as Smooth,
            set: set && box(shrunk(bounds.lower), shrunk(bounds.upper)),
          },
          shrunk(x),
          most,
        );
    session.workspace.rewind(mark);
    x.set(found.x.map((entry, i) => entry * own[i]));
    const answer = { ...found, x: x.slice() };
    const { status, objective } = answer.outcome;
    const isCapped = status === "maxIterations" && session.iterations - before >= most;
    // From a true answer a solve can gain next to nothing, and may not be able to certify that.
    if (certified && (isCapped || status === "stalled" || status === "diverged") && !(objective < worthwhile))
      return certified;
    certified = status === "converged" ? answer : undefined;
    worthwhile =
      objective - RESCALING_GAIN * Math.abs(objective) - OBJECTIVE_ROUNDING * Math.abs(first - objective);
    if (round === ROUNDS || !(certified || isCapped || status === "stalled")) return answer;
    units = unitsAt(f, x, bounds, own);
    if (units === own && !isCapped) return answer;
  }
}
