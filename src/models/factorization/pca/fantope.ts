import type { Method, Operator, Smooth, SmoothOracle } from "../../../core/oracles";
import type { Result, Session, Task, Vector } from "../../../core/runtime";
import { separableSum } from "../../../functions/calculus/penalty-calculus";
import { l1Norm } from "../../../functions/penalties/penalties";
import { DenseMatrix, symmetrize } from "../../../linalg/dense/dense-matrix";
import { symmetricEigen } from "../../../linalg/dense/eigen";
import { gemm, matrixProduct } from "../../../linalg/dense/gemm";
import type { Covariance } from "../../../linalg/operators/covariance";
import { asPal } from "../../../methods/constrained/as-pal";
import { fantope } from "../../../sets/spectral";
import { planMinimize } from "../../../solve/minimize/plan";
import { boundSmooth } from "../../compose";

/** (Π, Φ) ↦ Π − Φ */
function differenceOfHalves(half: number): Operator {
  const apply = (out: Vector, x: Vector): Vector => out.difference(x, x.slice(half));
  const applyTransposed = (out: Vector, y: Vector): Vector => {
    out.slice(half).affine(-1, out.slice(0, half).copy(y));
    return out;
  };
  const shape = { rows: half, cols: 2 * half };
  return { kind: "operator", ...shape, bind: () => ({ ...shape, apply, applyTransposed }) };
}

/** −⟨C, Π⟩, plus the concave part that MCP adds to λ‖Φ‖₁. The paper prints the first sign wrongly. */
function objectiveOf(session: Session, C: Covariance, lambda: number, gamma: number): Smooth {
  const half = C.size ** 2;
  const [dense, excess] = session.vectors(2, half);
  const [columns, identity] = [dense, excess].map((entries) => DenseMatrix.over(entries, C.size, C.size));
  identity.identity();
  for (let j = 0; j < C.size; j++) C.apply(columns.at(j), identity.at(j));
  const gradient = (out: Vector, x: Vector): number => {
    session.counts.gradient++;
    const [phi, slopes] = [x.slice(half), out.slice(half).fill(0)];
    const variance = out.slice(0, half).affine(-1, dense).dot(x);
    if (gamma === Infinity) return variance;
    session.kernels.softThreshold(excess.ptr, phi.ptr, gamma * lambda, half);
    slopes.difference(excess, phi).scale(1 / gamma);
    return variance - (gamma * slopes.dot(slopes)) / 2 - lambda * excess.norm1();
  };
  const spare = session.vector(2 * half);
  const oracle: SmoothOracle = { gradient, value: (x) => gradient(spare, x) };
  return boundSmooth("sparsePca", 2 * half, { tolerance: 1e-6 }, oracle);
}

/**
 * Sparse PCA as in Sujanani and Monteiro's experiments: Π stays in the Fantope, its copy Φ takes the penalty, and a linear constraint joins
 * them. x is the leading eigenvectors of Φ, as the columns of a matrix stored row by row.
 */
export function* solveOnFantope(
  session: Session,
  C: Covariance,
  axes: DenseMatrix,
  { lambda, gamma = Infinity, method }: { lambda: number; gamma?: number; method?: Method },
): Task<Result & { x: Float64Array }> {
  const { rows: size, cols: count } = axes;
  const half = size * size;
  const pair = session.vector(2 * half);
  const phi = DenseMatrix.over(pair.slice(half), size, size);
  pair.slice(0, half).copy(gemm(phi, "AB'", axes, axes).flat);
  const zeros = new Float64Array(half);
  const problem = {
    smooth: objectiveOf(session, C, lambda, gamma),
    penalty: separableSum([
      [fantope(count), half],
      [l1Norm(lambda), half],
    ]),
    linear: { A: differenceOfHalves(half), bounds: { lower: zeros, upper: zeros } },
  };
  const job = planMinimize(problem, { method, x0: pair.toArray() }, asPal());
  const { x, multipliers, residuals, ...result } = yield* job.run(session);
  pair.load(x);
  const isUsed = Array.from({ length: size }, (_, j) => phi.at(j).normInf() > 0);
  const { vectors } = symmetricEigen(symmetrize(DenseMatrix.over(pair, size, size), phi));
  // A projector fixes only its subspace, so the components are the principal axes within that.
  const [basis, image] = [vectors.corner(size, count), DenseMatrix.allocate(session.workspace, size, count)];
  for (let k = 0; k < count; k++) C.apply(image.at(k), basis.at(k));
  const rotation = symmetricEigen(matrixProduct("A'B", basis, image)).vectors;
  const loadings = gemm(image, "AB", basis, rotation).transpose().flat.toArray();
  return { x: loadings.map((loading, k) => (isUsed[Math.floor(k / count)] ? loading : 0)), ...result };
}
