// Sets of matrices, stored row by row, that are defined by singular values or eigenvalues. A vertex search needs
// one extreme pair, where a projection needs them all.

import { checkInteger, checkNonnegative, checkPositive, oneOf, orNull, readFields } from "../core/checks";
import type { FeasibleSet, SetOracle } from "../core/oracles";
import { finish, type Session, type Vector } from "../core/runtime";
import { DenseMatrix, symmetrize } from "../linalg/dense/dense-matrix";
import { symmetricEigen } from "../linalg/dense/eigen";
import { recompose, svd } from "../linalg/dense/svd";
import { largestEigenpair, largestSingularPair } from "../linalg/operators/lanczos";
import { searchByProjection, squareSide } from "./bind";
import { uniformBox } from "./box";
import { budgetOracle } from "./capped-simplex";

export function nuclearBallOracle(session: Session, rows: number, cols: number, radius: number): SetOracle {
  const { workspace, kernels } = session;
  const transposeOf = (x: Vector): DenseMatrix => DenseMatrix.over(x, cols, rows);
  const [u, v] = [session.vector(cols), session.vector(rows)];
  return {
    diameter: 2 * radius,
    project: (out, z) =>
      workspace.withScratch(() => {
        const { left, values, right } = svd(transposeOf(z.clone()));
        const spectrum = session.vectorOf(values);
        if (spectrum.sum() <= radius) return out.copy(z);
        kernels.projectSimplex(spectrum.ptr, spectrum.ptr, radius, values.length);
        return recompose(transposeOf(out), left, spectrum.toArray(), right);
      }),
    findVertex(out, direction) {
      out.affine(1 / (direction.normInf() || 1), direction);
      finish(largestSingularPair(session, transposeOf(out), u, v));
      transposeOf(out.fill(0)).addOuter(-radius, u, v);
    },
    center: (out) => out.fill(0),
  };
}

/** The matrices of this shape whose singular values add up to at most `radius`, which is 1 by default. */
export function nuclearBall(rows: number, cols: number, radius = 1): FeasibleSet {
  const dimension = checkInteger("rows", rows, 1) * checkInteger("cols", cols, 1);
  checkNonnegative("radius", radius);
  return {
    kind: "set",
    name: "nuclearBall",
    dimension,
    traits: { hasProjection: true, hasVertices: true },
    bind: (session) => nuclearBallOracle(session, rows, cols, radius),
  };
}

/** Works on the symmetric part of its argument, which is all that a symmetric matrix can be near to or aligned with. */
class Symmetric {
  private readonly part: DenseMatrix;
  private readonly q: Vector;

  constructor(
    private readonly session: Session,
    readonly side: number,
  ) {
    this.part = DenseMatrix.allocate(session.workspace, side, side);
    this.q = session.vector(side);
  }

  square(x: Vector): DenseMatrix {
    return DenseMatrix.over(x, this.side, this.side);
  }

  /** out = the multiple of the identity that has this trace. */
  scaledIdentity(out: Vector, trace: number): Vector {
    const identity = this.square(out).identity();
    return identity.flat.scale(trace / this.side);
  }

  /** out = z with its eigenvalues changed in place by `change`, which must keep their order. */
  mapEigenvalues(out: Vector, z: Vector, change: (values: Vector) => unknown): void {
    const { session, part } = this;
    session.workspace.withScratch(() => {
      const { values, vectors } = symmetricEigen(symmetrize(part, this.square(z)));
      const spectrum = session.vectorOf(values);
      change(spectrum);
      symmetrize(this.square(out), recompose(part, vectors, spectrum.toArray(), vectors));
    });
  }

  /** out = trace × qq', for the eigenvector q with the least eigenvalue. Returns that eigenvalue. */
  lowestAtom(out: Vector, direction: Vector, trace: number): number {
    const { session, part, q } = this;
    symmetrize(part, this.square(direction)).flat.scale(-1);
    const { value } = finish(largestEigenpair(session, (image, x) => part.apply(image, x), q));
    this.square(out.fill(0)).addOuter(1, q, q).flat.scale(trace);
    return -value;
  }
}

/** The symmetric positive semidefinite matrices with this trace, which is 1 by default. */
export function spectraplex(trace = 1): FeasibleSet {
  checkPositive("trace", trace);
  return {
    kind: "set",
    name: "spectraplex",
    traits: { hasProjection: true, hasVertices: true },
    bind(session, n) {
      const matrices = new Symmetric(session, squareSide("spectraplex", n));
      return {
        diameter: Math.SQRT2 * trace,
        project: (out, z) =>
          matrices.mapEigenvalues(out, z, ({ ptr, length }) =>
            session.kernels.projectSimplex(ptr, ptr, trace, length),
          ),
        findVertex: (out, direction) => matrices.lowestAtom(out, direction, trace),
        center: (out) => matrices.scaledIdentity(out, trace),
      };
    },
  };
}

/** The symmetric matrices whose eigenvalues are from 0 to 1 and add up to `rank`: the convex hull of the projections of that rank. */
export function fantope(rank: number): FeasibleSet {
  checkInteger("rank", rank, 1);
  return {
    kind: "set",
    name: "fantope",
    traits: { hasProjection: true, hasVertices: true },
    bind(session, n) {
      const side = squareSide("fantope", n);
      checkInteger("rank", rank, 1, side);
      const matrices = new Symmetric(session, side);
      const spectra = budgetOracle(session, uniformBox(session, side, 0, 1), rank);
      return {
        diameter: Math.sqrt(2 * Math.min(rank, side - rank)),
        project: (out, z) => matrices.mapEigenvalues(out, z, (values) => spectra.project(values, values)),
        findVertex: (out, direction) =>
          matrices.mapEigenvalues(out, out.affine(-1, direction), (values) =>
            values.fill(0).slice(0, rank).fill(1),
          ),
        center: (out) => matrices.scaledIdentity(out, rank),
      };
    },
  };
}

export interface PsdConeOptions {
  /**
   * How `projectionFreeAccelerated` searches the cone within a ball of radius R. `"exact"`, the default, costs a
   * whole eigendecomposition. `"trace"` costs one eigenvector, but searches the larger set with trace up to √n R, and
   * so needs far more calls. The trace R that the method's paper suggests is too small, and gives wrong answers.
   */
  search?: "exact" | "trace";
}

/** The symmetric positive semidefinite matrices. */
export function psdCone(options?: PsdConeOptions): FeasibleSet {
  const { search } = readFields("psdCone", options, { search: orNull(oneOf("exact", "trace")) });
  return {
    kind: "set",
    name: "psdCone",
    traits: { hasProjection: true, hasVerticesWithin: true, isCone: true },
    bind(session, n) {
      const matrices = new Symmetric(session, squareSide("psdCone", n));
      const { side } = matrices;
      const project: SetOracle["project"] = (out, z) =>
        matrices.mapEigenvalues(out, z, (values) =>
          values.load(values.view().map((value) => Math.max(value, 0))),
        );
      const byTrace: SetOracle["findVertexWithin"] = (out, direction, center, radius) => {
        const trace = matrices.square(out).identity().flat.dot(center) + Math.sqrt(side) * radius;
        if (matrices.lowestAtom(out, direction, trace) >= 0) out.fill(0);
      };
      return {
        project,
        findVertexWithin: search === "trace" ? byTrace : searchByProjection(project),
        center: (out) => out.fill(0),
      };
    },
  };
}
