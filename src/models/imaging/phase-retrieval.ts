import {
  checkNonnegative,
  invalidData,
  optional,
  readNonnegative,
  readOptions,
  readVector,
  type SolveOptions,
  type VectorInput,
} from "../../core/checks";
import type { LinearOperator, Method, Smooth } from "../../core/oracles";
import type { Job, Result, Session, Solving, Task, Vector } from "../../core/runtime";
import { solving } from "../../core/runtime/entry";
import { linearModelOracle } from "../../functions/losses/linear-model";
import { intensityRows } from "../../functions/losses/row-losses";
import { l1Norm } from "../../functions/penalties/penalties";
import { perColumn, perRow } from "../../linalg/input/matrix-input";
import type { SymmetricMap } from "../../linalg/operators/lanczos";
import { largestEigenpair } from "../../linalg/operators/lanczos";
import { type OperatorInput, readOperator } from "../../linalg/operators/operator";
import { cocain } from "../../methods/nonconvex/cocain";
import { planMinimize } from "../../solve/minimize/plan";

export interface PhaseRetrievalOptions extends SolveOptions {
  /** The weight of ‖x‖₁. Default 0. */
  lambda?: number;
  /** Default: a spectral estimate. */
  x0?: VectorInput;
  /** Default: `cocain` with the quartic kernel, relaxed. */
  method?: Method;
}

export interface RetrievedSignal extends Result {
  /** The magnitudes cannot tell it from its negative. The entry of largest size is made positive. */
  signal: Float64Array;
}

/**
 * The direction most aligned with the rows of large measurements and least with those of small ones, at the length that fits best. Bounded weights keep
 * a few large ones from deciding it: Luo, Alghamdi and Lu, "Optimal Spectral Initialization for Signal Recovery with Applications to
 * Phase Retrieval".
 */
function* spectralStart(session: Session, A: LinearOperator, b: Vector): Task<Float64Array> {
  const [[squares, weights, image], x] = [session.vectors(3, A.rows), session.vector(A.cols)];
  const mean = squares.product(b, b).sum() / A.rows;
  if (mean === 0) return x.fill(0).toArray();
  weights.quotient(weights.affine(1, squares, -mean), image.affine(1, squares, mean / 2));
  const map: SymmetricMap = (out, v) => A.applyTransposed(out, A.apply(image, v).product(image, weights));
  yield* largestEigenpair(session, map, x, 1e-4);
  A.apply(image, x);
  const gain = image.normalize();
  image.product(image, image);
  return x.scale(Math.sqrt(image.dot(squares) / image.dot(image)) / gain || 0).toArray();
}

function plan(
  given: OperatorInput,
  magnitudes: VectorInput,
  givenOptions?: PhaseRetrievalOptions,
): Job<RetrievedSignal> {
  const options = readOptions("phaseRetrieval", givenOptions, ["lambda", "x0", "method"]);
  const operator = readOperator("A", given);
  const { rows, cols } = operator;
  const shape = { name: "A", rows, cols };
  const b = readNonnegative("magnitudes", magnitudes, perRow(shape));
  const lambda = optional("lambda", options.lambda, checkNonnegative);
  const x0 = optional("x0", options.x0, readVector, perColumn(shape));
  if (x0?.every((entry) => entry === 0))
    throw invalidData("x0 is all zero, which is stationary whatever the data; leave it out");
  return {
    options,
    footprint: operator,
    *run(session) {
      const [A, targets] = [operator.bind(session), session.vectorOf(b)];
      if (!lambda && rows < 2 * cols - 1)
        session.warn(
          `${rows} magnitudes cannot determine every signal of length ${cols}, which takes ${2 * cols - 1}. Measure more, or give lambda if it is sparse.`,
        );
      const start = x0 ?? (yield* spectralStart(session, A, targets));
      const smooth: Smooth = {
        kind: "smooth",
        name: "phaseRetrieval",
        traits: {},
        bind: () => linearModelOracle(session, A, intensityRows(targets)),
      };
      const { x, ...result } = yield* planMinimize(
        { smooth, penalty: lambda ? l1Norm(lambda) : undefined },
        { method: options.method, x0: start },
        cocain({ kernel: "quartic", radius: session.vectorOf(start).norm() || 1, relaxed: true }),
      ).run(session);
      const sign = Math.sign(
        x.reduce((largest, entry) => (Math.abs(entry) > Math.abs(largest) ? entry : largest)),
      );
      return { signal: x.map((entry) => sign * entry + 0), ...result };
    },
  };
}

/**
 * Recovers a real signal from the magnitudes |Ax|: minimizes Σᵢ ((aᵢ·x)² − bᵢ²)²/4 + λ‖x‖₁. The problem is not convex, so the
 * answer is a stationary point; with exact data, an objective near 0 shows that it is the signal.
 */
export const phaseRetrieval: Solving<
  [A: OperatorInput, magnitudes: VectorInput, options?: PhaseRetrievalOptions],
  RetrievedSignal
> = /* @__PURE__ */ solving(plan);
