// The linear systems (H + Σ ρᵢKᵢ'Kᵢ) d = b of ADMM.

import type { SmoothOracle, SplitTerm } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { Cholesky } from "../../linalg/dense/cholesky";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { conjugateGradient } from "../../linalg/operators/conjugate-gradient";
import { normalMap, type SymmetricMap } from "../../linalg/operators/lanczos";

/** Up to so many variables the matrix is stored and factored. */
export const FACTORED_LIMIT = 500;
/** The share of each diagonal entry that is added to it, for a matrix that is singular. */
const REGULARIZATION = 1e-13;
/** Conjugate gradients stop at this share of their first squared residual, or after so many steps. */
const [INNER_DECAY, INNER_STEPS] = [1e-8, 200];

export interface NormalEquations {
  /** Set if H is known to have a negative eigenvalue. */
  readonly isIndefinite?: boolean;
  /** Returns false if the matrix is not positive definite under these weights. */
  setWeights(weights: readonly number[]): boolean;
  /** b = the solution d. */
  solve(b: Vector): void;
}

function factored(session: Session, n: number, maps: readonly (SymmetricMap | undefined)[]): NormalEquations {
  const { workspace } = session;
  const axis = session.vector(n).fill(0);
  const matrices = maps.map((map) => {
    const matrix = map && DenseMatrix.allocate(workspace, n, n);
    for (let j = 0; map && matrix && j < n; j++) {
      axis.set(j, 1);
      map(matrix.at(j), axis);
      axis.set(j, 0);
    }
    return matrix;
  });
  const [sum, cholesky] = [DenseMatrix.allocate(workspace, n, n), new Cholesky(workspace, n)];
  const factor = (weights: readonly number[], regularization: number): boolean => {
    let shift = 0;
    sum.flat.fill(0);
    for (const [i, weight] of weights.entries()) {
      const matrix = matrices[i];
      if (matrix) sum.flat.add(weight, matrix.flat);
      else shift += weight;
    }
    for (let j = 0; j < n; j++) sum.at(j).set(j, (sum.at(j).get(j) + shift) * (1 + regularization) || 1);
    return cholesky.factor(sum);
  };
  return {
    isIndefinite: !factor([1], 1e-8),
    setWeights: (weights) => factor([1, ...weights], REGULARIZATION * n),
    solve: (b) => cholesky.solve(b),
  };
}

function iterative(
  session: Session,
  n: number,
  maps: readonly (SymmetricMap | undefined)[],
): NormalEquations {
  const [slope, part, ...scratch] = session.vectors(5, n);
  let factors: readonly number[] = [];
  const product: SymmetricMap = (out, d) => {
    out.fill(0);
    for (const [i, map] of maps.entries()) {
      map?.(part, d);
      out.add(factors[i], map ? part : d);
    }
  };
  return {
    setWeights(weights) {
      factors = [1, ...weights];
      return true;
    },
    solve(b) {
      let [first, count] = [0, 0];
      for (const energy of conjugateGradient(b, product, slope.affine(-1, b), scratch)) {
        first ||= energy;
        if (!(energy > INNER_DECAY * first) || count++ >= INNER_STEPS) break;
      }
    },
  };
}

/** H is the `hessianBound` of f, which for a quadratic is its Hessian. */
export function normalEquations(
  session: Session,
  n: number,
  f: SmoothOracle,
  terms: readonly SplitTerm[],
): NormalEquations {
  const maps = [
    f.hessianBound ?? ((out: Vector) => out.fill(0)),
    ...terms.map(
      ({ oracle: { operator } }) => operator && normalMap(operator, session.vector(operator.rows)),
    ),
  ];
  return (n <= FACTORED_LIMIT ? factored : iterative)(session, n, maps);
}
