import { checkInteger, checkKeys, checkNonnegative, incompatible } from "../../core/checks";
import type { Box, Penalty, Support } from "../../core/oracles";
import type { Session } from "../../core/runtime";
import { gridDifferences, type PixelGrid } from "../../linalg/operators/images";
import { supportOracle } from "../calculus/dual-prox";

export function imageSupport(session: Session, grid: PixelGrid, lambda: number): Support {
  const { kernels } = session;
  const [planes, pixels] = [2 * grid.channels, grid.rows * grid.cols];
  return {
    operator: gridDifferences(session, grid),
    normSquared: 8,
    spread: (pixels * lambda ** 2) / 2,
    project: (y) => (lambda > 0 ? kernels.limitPixelNorms(y.ptr, lambda, planes, pixels) : y.fill(0)),
    valueAt: (image) => lambda * kernels.sumOfPixelNorms(image.ptr, planes, pixels),
    ascend:
      grid.channels === 1 && lambda > 0
        ? (y, ahead, { spare, z, step, bounds }, length, beta) =>
            kernels.ascendPixels(
              y.ptr,
              ahead.ptr,
              spare.ptr,
              z.ptr,
              step,
              bounds?.lower.ptr ?? 0,
              bounds?.upper.ptr ?? 0,
              length,
              lambda,
              beta,
              grid.rows,
              grid.cols,
            )
        : undefined,
  };
}

function checkUniform({ lower, upper }: Box): void {
  if ([lower, upper].some((side) => side.min() !== side.max()))
    throw incompatible(
      "totalVariation has an exact prox only on a box with the same bounds for every entry. Give it the shape { rows: 1, cols: n } for an iterative one",
    );
}

function alongLine(lambda: number): Penalty {
  return {
    kind: "penalty",
    name: "totalVariation",
    traits: { proxOn: ["isBox", "isEuclideanBall"], needsEqualBounds: true, isNorm: true },
    bind(session, n, set) {
      if (set?.bounds) checkUniform(set.bounds);
      const scratch = session.vector(7 * n);
      const jumps = scratch.slice(0, n - 1);
      return {
        value: (x) => lambda * jumps.difference(x.slice(1), x).norm1(),
        prox(out, z, step) {
          // Past this weight the answer is the mean, and a larger one would only cost digits.
          session.kernels.fusedProx(out.ptr, z.ptr, Math.min(step * lambda, z.norm1()), scratch.ptr, n);
          set?.project?.(out, out);
        },
      };
    },
  };
}

/**
 * λ Σ|xᵢ₊₁ − xᵢ|, with an exact prox: Johnson, "A Dynamic Programming Algorithm for the Fused Lasso and L0-Segmentation".
 *
 * Given a shape, x is an image, stored channel by channel and then row by row. The penalty is then λ Σ over the pixels of the
 * norm of the forward differences in all channels, which are 0 past the edge. That prox is iterative, and takes any convex set.
 */
export function totalVariation(
  lambda: number,
  shape?: { rows: number; cols: number; channels?: number },
): Penalty {
  checkNonnegative("lambda", lambda);
  if (shape === undefined) return alongLine(lambda);
  const { rows, cols, channels = 1 } = checkKeys("the shape", shape, ["rows", "cols", "channels"], "field");
  return {
    kind: "penalty",
    name: "totalVariation",
    dimension:
      checkInteger("rows", rows, 1) * checkInteger("cols", cols, 1) * checkInteger("channels", channels, 1),
    traits: { proxOn: "convex", isInexact: true },
    bind: (session, _, set) =>
      supportOracle(session, imageSupport(session, { rows, cols, channels }, lambda), set),
  };
}
