// A method that the caller writes, on ordinary arrays, under the library's driver.

import {
  checkChoice,
  checkFunction,
  checkKeys,
  checkList,
  checkPositive,
  copyNumbers,
  MinimandError,
  type VectorInput,
  wrongType,
} from "../../core/checks";
import type { Composite, Method } from "../../core/oracles";
import type { Session, Steps, Vector } from "../../core/runtime";
import { checkInside } from "./warm-start";

/** The problem as a `customMethod` sees it. Every array that it gives is new, and is the method's to keep. */
export interface MethodOracles {
  /** The starting point, which is in the set. */
  x0: Float64Array;
  /** Of the smooth function. */
  value(x: VectorInput): number;
  gradient(x: VectorInput): Float64Array;
  /** The penalty's value, or 0 if there is none. */
  penalty(x: VectorInput): number;
  /** The u in the set that minimizes step × penalty(u) + ‖u − z‖²/2. */
  prox(z: VectorInput, step: number): Float64Array;
  /** A point v of the set that minimizes ⟨direction, v⟩. */
  findVertex(direction: VectorInput): Float64Array;
  /** Uniform on (0, 1), from the solve's `seed`. */
  random(): number;
}

export interface CustomMethod {
  /** For the result's `method`, and for messages. Default `"customMethod"`. */
  name?: string;
  /** The oracle that it calls beside the gradient: `prox`, the default, or `findVertex`. Problems that lack it are refused. */
  needs?: "prox" | "findVertex";
  /** A generator that yields the point after each iteration, for as long as it is asked to. */
  steps(oracles: MethodOracles): Iterator<VectorInput>;
}

function oraclesOf(session: Session, problem: Composite, name: string, needs: string): MethodOracles {
  const { smooth, penalty, set, start } = problem;
  const [point, out] = session.vectors(2, start.length);
  const load = (label: string, given: VectorInput): Vector => loadPoint(point, label, given);
  const answer = (oracle: string, fill: () => void): Float64Array => {
    if (oracle !== needs && oracle !== "gradient")
      throw new MinimandError("incompatible", `${name} calls ${oracle}, so it must say needs: "${oracle}"`);
    fill();
    return out.toArray();
  };
  return {
    x0: start.toArray(),
    value: (x) => smooth.value(load("x", x)),
    gradient: (x) => answer("gradient", () => smooth.gradient(out, load("x", x))),
    penalty: (x) => penalty.value(load("x", x)),
    prox: (z, step) => answer("prox", () => penalty.prox(out, load("z", z), checkPositive("step", step))),
    findVertex: (direction) =>
      answer("findVertex", () => {
        session.counts.vertex++;
        set?.findVertex?.(out, load("direction", direction));
      }),
    random: () => session.random.uniform(),
  };
}

/** An entry that is not finite is let through, so that a method that blows up ends as "diverged". */
function loadPoint(out: Vector, name: string, given: unknown): Vector {
  const [list, numbers] = [
    checkList(name, given, { length: out.length, because: `the problem has dimension ${out.length}` }),
    new Float64Array(out.length),
  ];
  copyNumbers(numbers, 0, list, 0, out.length);
  return out.load(numbers);
}

function* drive(session: Session, problem: Composite, name: string, run: Iterator<VectorInput>): Steps {
  if (typeof run?.next !== "function") throw wrongType(`the result of ${name}'s steps`, run, "a generator");
  const { smooth, penalty, set, start, findings } = problem;
  const point = start.clone();
  // A certificate holds only for a point of the set.
  findings.details = (x) => {
    if (set && !set.project) checkInside(session, x, set, `the last point of ${name}`);
    return {};
  };
  for (let step = run.next(); !step.done; step = run.next()) {
    if (!loadPoint(point, `the point that ${name} yields`, step.value).isFinite())
      return { status: "diverged" };
    set?.project?.(point, point);
    yield { point, objective: smooth.value(point) + penalty.value(point) };
  }
  return { status: "stalled", reason: `${name} stopped yielding points.` };
}

/**
 * A method of your own, for `minimize`. The library runs it: it keeps the best point, certifies each one, and sees to the limits,
 * progress and `.async`. A point that it yields is projected onto the set.
 *
 * @example
 * customMethod({
 *   *steps({ x0, gradient, prox }) {
 *     for (let x = x0; ; ) yield (x = prox(gradient(x).map((slope, i) => x[i] - 0.01 * slope), 0.01));
 *   },
 * });
 */
export function customMethod(definition: CustomMethod): Method {
  const given = checkKeys("customMethod", definition, ["name", "needs", "steps"], "field");
  const { name = "customMethod" } = given;
  if (typeof name !== "string") throw wrongType("name", name, "a string");
  const needs = checkChoice("needs", given.needs ?? "prox", ["prox", "findVertex"]);
  const steps = checkFunction("steps", given.steps).bind(given);
  return {
    kind: "method",
    name,
    hasFixedConstants: true,
    needs: ["gradient", needs === "prox" ? "prox" : "vertex"],
    steps: (session, problem) =>
      drive(session, problem, name, steps(oraclesOf(session, problem, name, needs))),
  };
}
