import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkKeys,
  checkList,
  checkNonnegative,
  checkPositive,
  finiteCallback,
  MinimandError,
  optional,
  readOptions,
  readVector,
  type SolveOptions,
  type VectorInput,
} from "../../core/checks";
import type { CheckedProblem, FeasibleSet, Penalty } from "../../core/oracles";
import {
  converge,
  type Job,
  limitsOf,
  type Result,
  report,
  type Session,
  type Solving,
  type Vector,
} from "../../core/runtime";
import { solving } from "../../core/runtime/entry";
import { smoothFunction } from "../../functions/losses/smooth-function";
import type { Block, BlockKernel, BlockMethod } from "../../methods/block/blocks";
import { titan } from "../../methods/block/titan";
import { objection } from "../minimize/needs";
import { readProblem } from "../minimize/problem";
import { bindBlock, checkBlockMethod } from "./block-solver";
import { slicesOf } from "./joint-problem";
import { MetricBlockSolver } from "./metric-block-solver";

/** Each callback gets all the blocks, and last the problem's `weight`. Those with an `out` fill it. */
export interface BlockInput {
  /** Give one of these. A product of blocks is stationary at 0, so a factorization needs an `x0`. */
  x0?: VectorInput;
  dimension?: number;
  /** The gradient in this block. Without it, central differences are used. */
  gradient?(blocks: Float64Array[], out: Float64Array, weight: number): void;
  penalty?: Penalty;
  set?: FeasibleSet;
  /** Whether the function is convex in this block, which allows more momentum. Default false. */
  convex?: boolean;
  /** Of this block's gradient. By default it is searched for. */
  lipschitz?(blocks: Float64Array[], weight: number): number;
  /** For `nestedAlternating`: the exact minimizer in this block, with its penalty and set; and its modulus of strong convexity. */
  minimize?(blocks: Float64Array[], out: Float64Array, weight: number): void;
  modulus?(blocks: Float64Array[], weight: number): number;
  /** For Bregman steps. Default: ‖v‖²/2. */
  kernel?(blocks: Float64Array[], weight: number): BlockKernel;
  /** For the quadratic surrogate of `titan`: the diagonal of a matrix that is above this block's Hessian. */
  curvatures?(blocks: Float64Array[], out: Float64Array, weight: number): void;
}

/** Minimize value(blocks) plus each block's penalty, with each block in its set. */
export interface BlocksProblem {
  value(blocks: Float64Array[], weight: number): number;
  blocks: readonly BlockInput[];
  /** A penalty weight inside the function, which `bregmanPalm` can raise in stages. Default 1. */
  weight?: number;
}

export interface BlocksOptions extends SolveOptions {
  /** `titan()`, the default, `palm()`, `bregmanPalm()` or `nestedAlternating()`. */
  method?: BlockMethod;
}

export interface BlocksResult extends Result {
  blocks: Float64Array[];
  /** The same, end to end. */
  x: Float64Array;
}

const CALLBACKS = ["gradient", "lipschitz", "minimize", "modulus", "kernel", "curvatures"] as const;

function readBlock(name: string, given: BlockInput): BlockInput & { x0?: Float64Array; dimension: number } {
  const block = {
    ...checkKeys(name, given, ["x0", "dimension", "penalty", "set", "convex", ...CALLBACKS], "field"),
  };
  for (const key of CALLBACKS)
    Object.assign(block, { [key]: optional(`${name}.${key}`, given[key], checkFunction)?.bind(given) });
  optional(`${name}.convex`, block.convex, checkBoolean);
  const size =
    optional(`${name}.dimension`, block.dimension, (label, n) => checkInteger(label, n, 1)) ??
    block.set?.dimension ??
    block.penalty?.dimension;
  const x0 = optional(`${name}.x0`, block.x0, (label, point) =>
    readVector(label, point, size ? { length: size, because: `the block has dimension ${size}` } : undefined),
  );
  const dimension = size ?? x0?.length;
  if (!dimension) throw new MinimandError("invalid-type", `${name} needs an x0 or a dimension`);
  return { ...block, x0, dimension };
}

function readKernel(name: string, given: BlockKernel): BlockKernel {
  const kernel = checkKeys(name, given, ["quadratic", "quartic", "smoothness"], "field");
  return {
    quadratic: checkPositive(`${name}.quadratic`, kernel.quadratic),
    quartic: checkNonnegative(`${name}.quartic`, kernel.quartic ?? 0),
    smoothness: optional(`${name}.smoothness`, kernel.smoothness, checkPositive),
  };
}

/** The caller's optional callbacks, as a block's oracles. */
function extrasOf(
  name: string,
  input: BlockInput,
  x: Vector,
  all: () => Float64Array[],
  weight: () => number,
): Partial<Block> {
  const number = (key: "lipschitz" | "modulus") =>
    input[key] && (() => checkNonnegative(`the result of ${name}.${key}`, input[key]?.(all(), weight())));
  const filler = (key: "minimize" | "curvatures") =>
    input[key] && finiteCallback(`${name}.${key}`, (out: Float64Array) => input[key]?.(all(), out, weight()));
  const minimize = filler("minimize");
  return {
    lipschitz: number("lipschitz"),
    modulus: number("modulus"),
    kernel:
      input.kernel &&
      (() => readKernel(`the result of ${name}.kernel`, input.kernel?.(all(), weight()) as BlockKernel)),
    curvatures: filler("curvatures"),
    minimize: minimize && (() => minimize(x)),
  };
}

function plan(given: BlocksProblem, givenOptions?: BlocksOptions): Job<BlocksResult> {
  const problem = checkKeys("the problem", given, ["value", "blocks", "weight"], "part");
  const options = readOptions("minimizeBlocks", givenOptions, ["method"]);
  const value = checkFunction("value", problem.value).bind(problem);
  const inputs = Array.from(checkList("blocks", problem.blocks), (block, i) =>
    readBlock(`blocks[${i}]`, block as BlockInput),
  );
  const method = checkBlockMethod("method", options.method ?? titan());
  const fullWeight = optional("weight", problem.weight, checkPositive);
  const continuation = fullWeight ? { share: 1 } : undefined;
  const weight = (): number => (fullWeight ?? 1) * (continuation?.share ?? 1);
  // The blocks are held as x/units.
  let [slices, unitSlices]: Vector[][] = [[], []];
  let spare: Vector;
  const all = (i?: number, own?: Float64Array): Float64Array[] =>
    slices.map((x, k) =>
      k === i && own ? own : spare.slice(0, x.length).product(x, unitSlices[k]).toArray(),
    );
  const parts = inputs.map(({ gradient, penalty, set }, i): CheckedProblem => {
    const smooth = smoothFunction({
      value: (v) => value(all(i, v), weight()),
      gradient: gradient && ((v, out) => gradient(all(i, v), out, weight())),
    });
    const checked = readProblem({ smooth, penalty, set });
    const refusal = objection({ name: `blocks[${i}]`, needs: ["prox"] }, checked);
    if (refusal) throw new MinimandError("incompatible", refusal);
    return checked;
  });
  const size = inputs.reduce((total, { dimension }) => total + dimension, 0);
  return {
    options,
    footprint: [size, inputs.map(({ set, penalty }) => [set?.footprint, penalty?.footprint])],
    *run(session: Session) {
      const point = session.vector(size).fill(0);
      const units = session.vector(size).fill(1);
      spare = session.vector(size);
      let end = 0;
      slices = inputs.map(({ dimension, x0 }) => {
        end += dimension;
        return point.slice(end - dimension, end).load(x0 ?? []);
      });
      unitSlices = slicesOf(
        slices.map((start) => ({ start })),
        units,
      );
      const blocks = inputs.map((input, i): Block => {
        const block = bindBlock(session, parts[i], slices[i], input.x0);
        return {
          ...block,
          smooth: { ...block.smooth, isConvex: input.convex },
          focus() {},
          ...extrasOf(`blocks[${i}]`, input, slices[i], all, weight),
        };
      });
      const limits = limitsOf(session, {
        tolerance: parts.find(({ smooth }) => smooth.traits.tolerance)?.smooth.traits.tolerance,
      });
      const solver = new MetricBlockSolver(session, { point, blocks, continuation }, units, method, limits);
      const outcome = yield* converge(session, solver, limits);
      if (
        (outcome.status === "stalled" || (outcome.status === "converged" && outcome.iterations === 0)) &&
        solver.point.normInf() === 0 &&
        blocks.length > 1
      )
        session.warn(
          "The solve never left 0, which may be a saddle. For a product of blocks, give each an x0 that is not 0.",
        );
      const answer = slicesOf(blocks, solver.point).map((x) => x.toArray());
      return { blocks: answer, x: solver.point.toArray(), ...report(session, outcome, method.name) };
    },
  };
}

/**
 * Minimizes a smooth function of several blocks, each with its own penalty or set. Nothing need be convex. The answer is stationary in every block.
 *
 * @example
 * minimizeBlocks({ value: ([u, v]) => (u[0] * v[0] - 6) ** 2, blocks: [{ x0: [1], set: box(0, 2) }, { x0: [1] }] });
 */
export const minimizeBlocks: Solving<[problem: BlocksProblem, options?: BlocksOptions], BlocksResult> =
  /* @__PURE__ */ solving(plan);
