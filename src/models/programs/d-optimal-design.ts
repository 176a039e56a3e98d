import { invalidData } from "../../core/checks";
import type { Solving } from "../../core/runtime";
import { solving } from "../../core/runtime/entry";
import { describeLogDet } from "../../functions/losses/log-det";
import { type MatrixInput, readMatrixSource } from "../../linalg/input/matrix-input";
import { newtonFrankWolfe } from "../../methods/frank-wolfe/newton";
import { planWeights, type Weights, type WeightsOptions } from "./simplex-model";

/**
 * The share of an experiment to spend at each candidate: the weights w that minimize −log det Σᵢ wᵢ aᵢaᵢ', over the rows aᵢ
 * of `points`. By the theorem of Kiefer and Wolfowitz, "The Equivalence of Two Extremum Problems", the design's D-efficiency
 * is at least 1 − `certificate.value`. The default method is `newtonFrankWolfe`.
 */
export const dOptimalDesign: Solving<[points: MatrixInput, options?: WeightsOptions], Weights> =
  /* @__PURE__ */ solving((points, options) => {
    const source = readMatrixSource("points", points);
    const { rows, cols } = source;
    const smooth = describeLogDet(source, (session, oracle) => {
      if (session.workspace.withScratch(() => oracle.value(session.vector(rows).fill(1 / rows))) < Infinity)
        return;
      const cause =
        rows < cols
          ? `there are only ${rows} of them`
          : "some column is a combination of the others, to rounding";
      throw invalidData(`points do not span their ${cols} dimensions: ${cause}`);
    });
    return planWeights("dOptimalDesign", smooth, newtonFrankWolfe(), options);
  });
