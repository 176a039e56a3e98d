import { invalidData, outOfRange } from "../../core/checks";
import type { Columns, Smooth } from "../../core/oracles";
import type { Session, Solving } from "../../core/runtime";
import { solving } from "../../core/runtime/entry";
import { linearModelOracle } from "../../functions/losses/linear-model";
import { logRows } from "../../functions/losses/row-losses";
import { loadMatrix } from "../../linalg/input/load";
import { type MatrixInput, type MatrixSource, readMatrixSource } from "../../linalg/input/matrix-input";
import { spectralGradient } from "../../methods/proximal/spectral-gradient";
import { planWeights, type Weights, type WeightsOptions } from "../programs/simplex-model";

function checkGross(session: Session, returns: Columns): Columns {
  session.workspace.withScratch(() => {
    const [column, totals] = session.vectors(2, returns.rows);
    totals.fill(0);
    for (let j = 0; j < returns.cols; j++) {
      const i = returns.column(column, j).argmin();
      if (column.get(i) < 0)
        throw outOfRange(
          `grossReturns[${i}][${j}] is ${column.get(i)}; a gross return is a ratio of prices, such as 0.98 for a loss of 2%`,
        );
      totals.add(1, column);
    }
    const ruin = totals.argmin();
    if (totals.get(ruin) === 0)
      throw invalidData(`grossReturns[${ruin}] is all zero, so every portfolio is ruined`);
  });
  return returns;
}

function negativeGrowth(source: MatrixSource): Smooth {
  return {
    kind: "smooth",
    name: "logOptimalPortfolio",
    dimension: source.cols,
    traits: { hasDomain: true },
    footprint: source,
    bind(session) {
      const returns = checkGross(session, loadMatrix(session, source));
      const shares = session.vector(source.rows).fill(1 / source.rows);
      // A gap in log growth needs no unit.
      return { ...linearModelOracle(session, returns, logRows(shares, shares)), gapScale: 1 };
    },
  };
}

/**
 * The long-only weights w that minimize −mean log(r·w) over the rows r of `grossReturns`, one a period. The certificate
 * bounds the growth rate forgone. The default method is `spectralGradient`. See Cover, "An Algorithm for Maximizing
 * Expected Log Investment Return".
 */
export const logOptimalPortfolio: Solving<[grossReturns: MatrixInput, options?: WeightsOptions], Weights> =
  /* @__PURE__ */ solving((grossReturns, options) => {
    const smooth = negativeGrowth(readMatrixSource("grossReturns", grossReturns));
    return planWeights("logOptimalPortfolio", smooth, spectralGradient(), options);
  });
