import { checkChoice, checkNonnegative } from "../../../core/checks";
import { type Halt, POINT_NOISE, VALUE_NOISE } from "../../../core/runtime";
import { Backtracking, initialStep } from "../../shared/backtracking";
import type { Line } from "./line";

const STEP_RULES = ["openLoop", "short", "exact", "adaptive", "secant"] as const;

/**
 * How a Frank-Wolfe method chooses its step along a direction d with slope s:
 * - `"openLoop"`: 2/(k + 2) at iteration k.
 * - `"short"`: −s/(L‖d‖²), with the given `lipschitz` constant or the least that has held so far.
 * - `"adaptive"`: the same with a local L, after Pedregosa, Negiar, Askari and Jaggi, "Linearly Convergent
 *   Frank-Wolfe with Backtracking Line-Search".
 * - `"exact"`: the minimizer along d, in closed form for a quadratic.
 * - `"secant"`: secant iterations until the slope has fallen a hundredfold.
 */
export type StepRuleName = (typeof STEP_RULES)[number];

/** A step rule of your own. Its result is cut down to `maxStep`. */
export type CustomStep = (line: {
  iteration: number;
  slope: number;
  lengthSquared: number;
  maxStep: number;
}) => number;

/** Returns a step from 0 to `line.maxStep`. */
export type StepRule = (line: Line, iteration: number) => number | Halt;

function modelStep(lipschitz: number | undefined, mode: "adaptive" | "shrinking"): StepRule {
  let search = lipschitz ? new Backtracking(1 / lipschitz, mode === "adaptive" ? mode : "fixed") : undefined;
  return (line) => {
    const { x, value, slope, direction } = line;
    const lengthSquared = direction.dot(direction);
    search ??= new Backtracking(Math.max(initialStep(x, value, line.gradient), lengthSquared / -slope), mode);
    let t = 0;
    const slopeChange = (): number => t * (line.slopeAt(t) - slope);
    const halt = search.search(value, x.dot(x), (step) => {
      t = Math.min(line.maxStep, (-slope * step) / lengthSquared);
      return { value: line.valueAt(t), slope: t * slope, lengthSquared: t * t * lengthSquared, slopeChange };
    });
    return halt ?? t;
  };
}

/** Finds where the slope falls to `reduction` of its size, by secants kept inside a shrinking bracket. */
function secantStep(reduction: number): StepRule {
  let curvature = 0;
  return (line) => {
    const { value, slope, maxStep, direction } = line;
    const lengthSquared = direction.dot(direction);
    const ceiling = value + VALUE_NOISE * Math.abs(value) + POINT_NOISE * curvature * line.x.dot(line.x);
    let [low, high] = [0, Infinity];
    let [previous, previousSlope] = [0, slope];
    let t = Math.min(maxStep, -slope / (curvature * lengthSquared));
    for (let round = 0; round < 60; round++) {
      const here = line.slopeAt(t);
      const descended = line.valueAt(t) <= ceiling;
      if (here > slope) curvature = (here - slope) / (t * lengthSquared);
      if (descended && (Math.abs(here) <= reduction * -slope || (here < 0 && t === maxStep))) return t;
      if (descended && here < 0) low = t;
      else high = t;
      if (low > 0.999999 * high) break;
      const secant = t - (here * (t - previous)) / (here - previousSlope);
      [previous, previousSlope] = [t, here];
      t = Math.min(maxStep, secant > low && secant < high ? secant : (low + high) / 2);
    }
    return low;
  };
}

/** A rule for one run; some remember the curvature that they meet. */
export function createStepRule(name: StepRuleName | CustomStep, lipschitz?: number): StepRule {
  if (typeof name === "function") {
    return ({ slope, maxStep, direction }, iteration) => {
      const step = name({ iteration, slope, maxStep, lengthSquared: direction.dot(direction) });
      return Math.min(checkNonnegative("the result of step", step), maxStep);
    };
  }
  if (name === "openLoop") return (line, k) => Math.min(line.maxStep, 2 / (k + 2));
  if (name === "short" || name === "adaptive")
    return modelStep(lipschitz, name === "short" ? "shrinking" : name);
  const search = secantStep(name === "exact" ? 1e-8 : 0.01);
  return (line, k) => line.exactStep?.() ?? search(line, k);
}

export function checkStepRule(name: string, step: StepRuleName | CustomStep): StepRuleName | CustomStep {
  return typeof step === "function" ? step : checkChoice(name, step, STEP_RULES);
}
