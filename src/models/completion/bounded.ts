import type { Bounds } from "../../core/arrays";
import type { Method, Operator, Smooth } from "../../core/descriptions";
import type { Task } from "../../core/entry";
import type { Result } from "../../core/result";
import type { Session } from "../../core/session";
import type { Vector } from "../../core/vector";
import { nuclearNorm } from "../../functions/norms";
import { DenseMatrix } from "../../linalg/dense";
import { forEachEntry } from "../../linalg/load";
import { identityOperator } from "../../linalg/operator";
import type { SparseMatrix } from "../../linalg/sparse";
import { mapSingularValues, type Svd, svd } from "../../linalg/svd";
import { planMinimize } from "../../solve/minimize";

export interface DenseSettings {
  readonly lambda: number;
  /** θ, for the penalty λθ Σ log(1 + σ/θ). */
  readonly scale?: number;
  /** Of one entry. */
  readonly bounds?: Bounds;
  readonly method?: Method;
}

export const denseCompletionBytes = (rows: number, cols: number): number => 700 * rows * cols;

/** The misfit, plus the concave part that the logarithm adds to λ‖X‖\*. X is stored by columns. */
function objectiveOf(session: Session, M: SparseMatrix, { lambda, scale }: DenseSettings): Smooth {
  const { rows, cols } = M;
  const [isSeen, seen, bend, spare] = session.vectors(4, rows * cols).map((vector) => vector.fill(0));
  forEachEntry(session, M, (i, j, value) => {
    isSeen.set(j * rows + i, 1);
    seen.set(j * rows + i, value);
  });
  const gradient = (out: Vector, x: Vector): number => {
    session.counts.gradient++;
    let value = out.product(isSeen, x).add(-1, seen).dot(out) / 2;
    if (!scale) return value;
    mapSingularValues(DenseMatrix.over(bend, rows, cols), DenseMatrix.over(x, rows, cols), (spectrum) => {
      for (const sigma of spectrum.view()) value += lambda * (scale * Math.log1p(sigma / scale) - sigma);
      spectrum.load(spectrum.view().map((sigma) => (lambda * sigma) / (scale + sigma)));
    });
    out.add(-1, bend);
    return value;
  };
  return {
    kind: "smooth",
    name: "completeMatrix",
    dimension: rows * cols,
    tolerance: 1e-4,
    bytes: () => 0,
    bind: () => ({ gradient, value: (x) => gradient(spare, x) }),
  };
}

/** Completion on the whole matrix, as in Sujanani and Monteiro's experiments. Bounds on its entries are linear constraints. */
export function* completeDensely(
  session: Session,
  M: SparseMatrix,
  settings: DenseSettings,
): Task<Svd & { result: Result }> {
  const { rows, cols } = M;
  const { lambda, bounds, method } = settings;
  const n = rows * cols;
  const A: Operator = { kind: "operator", rows: n, cols: n, bytes: 0, bind: () => identityOperator(n) };
  const problem = {
    smooth: objectiveOf(session, M, settings),
    penalty: nuclearNorm(lambda, cols, rows),
    linear: bounds && {
      A,
      bounds: {
        lower: new Float64Array(n).fill(bounds.lower[0]),
        upper: new Float64Array(n).fill(bounds.upper[0]),
      },
    },
  };
  const { x, multipliers, residuals, ...result } = yield* planMinimize(problem, { method }).run(session);
  const { left, values, right } = svd(DenseMatrix.over(session.vectorOf(x), rows, cols));
  return { left, values: values.filter((sigma) => sigma > 1e-12 * values[0]), right, result };
}
