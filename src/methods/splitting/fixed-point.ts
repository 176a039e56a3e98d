// What the splitting methods share: each is an averaged map, and this loop finds its fixed point.

import { checkBoolean, checkPositive, readFields } from "../../core/checks";
import type { Composite, Method, SplitTerm } from "../../core/oracles";
import type { Limits, Session, Step, Steps, Vector } from "../../core/runtime";
import { type MethodName, registered } from "../registry";
import { EXTRAPOLATION_MEMORY, Extrapolation } from "./extrapolation";
import { termsOf } from "./weights";

export interface SplittingOptions {
  /** The first step, which is then adapted. By default it is taken from the problem. */
  initialStep?: number;
  /** Whether to use restarted Halpern iterations and Anderson extrapolation. Default true. Without them the iteration is the paper's. */
  accelerate?: boolean;
}

/** One iteration of a method, as a map T on a vector that holds all its state. It leaves x, and each zᵢ and yᵢ, in the terms. */
export interface SplittingMap {
  /** The weights of the state's entries, in the norm that residuals are measured in. */
  readonly metric: Vector;
  /** A λ for which s + λ(T(s) − s) is still nonexpansive. */
  readonly relaxation: number;
  /** out = T(state). Returns false if the step proves too long, and then leaves the terms as they were. */
  apply(out: Vector, state: Vector): boolean;
  /** Shortens the step, after such a failure. */
  shorten(): void;
  /** Adapts the steps to the moves since the last call. */
  adapt(): void;
  /** out = the state that gives the terms' present points, under the present steps. */
  load(out: Vector): void;
}

/** A run ends when its residual has fallen to this share, or to the second and then rises, or when it is the third's share of all the iterations. */
const [SUFFICIENT_DECAY, NECESSARY_DECAY, LONGEST_RUN] = [0.2, 0.8, 0.25];
/** An extrapolated point is taken if it has at most this share of the residual. */
const EXTRAPOLATION_GAIN = 0.5;
/** The most iterations between reports, each of which costs a few. */
const LONGEST_BATCH = 50;
const MOST_FAILURES = 200;

/**
 * s ← the mean of the run's first point, with weight 1/(k + 2), and the relaxed step from s. The runs are restarted as in Lu and Yang,
 * "Restarted Halpern PDHG for Linear Programming", and the steps change only between them.
 */
function* iterate(
  session: Session,
  map: SplittingMap,
  report: (iterations: number) => Step,
  { maxIterations }: Limits,
  accelerate: boolean,
): Steps {
  const [state, anchor, image, residual, guess, guessImage] = session.vectors(6, map.metric.length);
  const extrapolation = accelerate ? new Extrapolation(session, state.length) : undefined;
  const measure = (to: Vector, from: Vector): number =>
    residual.difference(to, from).product(residual, map.metric).norm();
  let [total, reported, failures] = [0, 0, 0];
  for (;;) {
    map.load(state);
    anchor.copy(state);
    extrapolation?.reset();
    for (let [k, first, last] = [0, 0, Infinity]; ; k++) {
      if (!map.apply(image, state)) {
        if (++failures > MOST_FAILURES + total) return { status: "stalled" };
        map.shorten();
        yield;
        break;
      }
      const size = measure(image, state);
      if (!Number.isFinite(size)) return { status: "diverged" };
      if (k === 0) first = size;
      const isDue = ++total - reported >= Math.min(1 + total / 8, LONGEST_BATCH) || total >= maxIterations;
      yield isDue ? report(total - reported) : undefined;
      if (isDue) reported = total;

      const hasDecayed = size <= SUFFICIENT_DECAY * first || (size <= NECESSARY_DECAY * first && size > last);
      const isLong = k >= Math.max(LONGEST_RUN * total, total < 50 ? 2 : EXTRAPOLATION_MEMORY);
      let isOver = isLong || (accelerate && hasDecayed && k > EXTRAPOLATION_MEMORY);
      // The samples of a long run are spread out, so that they show its slow directions.
      const isSampled = k % Math.ceil((k + 1) / (3 * EXTRAPOLATION_MEMORY)) === 0;
      if (isSampled && extrapolation?.push(guess, image, residual) && map.apply(guessImage, guess)) {
        const isBetter = measure(guessImage, guess) <= EXTRAPOLATION_GAIN * Math.min(size, first);
        if (!isBetter && isOver) map.apply(image, state);
        isOver ||= isBetter;
      }
      if (isOver) {
        map.adapt();
        break;
      }
      last = size;
      if (!accelerate) state.copy(image);
      else state.extrapolate(image, map.relaxation - 1, state).extrapolate(state, -1 / (k + 2), anchor);
    }
  }
}

/** A method, from its map. `weight` is the inverse of the first step, if the caller gave one. */
export function splittingMethod(
  name: MethodName,
  options: SplittingOptions | undefined,
  mapOf: (session: Session, problem: Composite, terms: readonly SplitTerm[], weight?: number) => SplittingMap,
): Method {
  const { initialStep, accelerate = true } = readFields(name, options, {
    initialStep: checkPositive,
    accelerate: checkBoolean,
  });
  return {
    ...registered(name, options),
    defaults: { patience: 400 },
    // The state has a part for each term, and the extrapolation keeps two lists of states.
    footprint: (n, { penalty }) => new Array(2 + (penalty?.traits.summands?.length ?? 1)).fill(n),
    steps(session, problem, limits) {
      const terms = termsOf(session, problem);
      const { smooth, penalty } = problem;
      const point = terms[0].image;
      return iterate(
        session,
        mapOf(session, problem, terms, initialStep && 1 / initialStep),
        // The duals belong to the last point, so that is the one to keep.
        (iterations) => ({
          point,
          iterations,
          objective: smooth.value(point) + penalty.value(point),
          supersedes: true,
        }),
        limits,
        accelerate,
      );
    },
  };
}
