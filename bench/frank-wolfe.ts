// The Frank-Wolfe family, and the models that come with it.

import {
  awayFrankWolfe,
  efficientFrontier,
  leastSquares,
  minimize,
  portfolio,
  simplex,
  trendFilter,
} from "../src/index";
import { isPresent, readPortfolio } from "./problems/data";
import { generator } from "./problems/random";
import { certified, type Row } from "./row";

/** A line that changes its slope once in a hundred points, plus unit noise. */
function series(length: number): Float64Array {
  const random = generator(1);
  let [level, slope] = [0, 0];
  return Float64Array.from({ length }, () => {
    if (random.uniform() < 0.01) slope = 0.1 * random.normal();
    level += slope;
    return level + random.normal();
  });
}

const trendRows: Row[] = [1, 2, 3].flatMap((order) =>
  [1e5, 1e6].map((length) => ({
    group: "trends",
    name: `order ${order}, ${length.toLocaleString("en")} points, lambda 100`,
    dataBytes: order === 2 ? 8 * length : undefined,
    prepare(backend, size) {
      const y = series(size(length));
      return () => certified(trendFilter(y, { lambda: 100, order, backend }));
    },
  })),
);

const portfolioRows: Row[] = [
  {
    group: "portfolios",
    name: "port5, 225 assets, one target return",
    prepare(backend) {
      const { frontier, ...assets } = readPortfolio(5);
      return () => certified(portfolio({ ...assets, targetReturn: frontier[1000][0], backend }));
    },
  },
  {
    group: "portfolios",
    name: "port5, all 2,000 published returns",
    prepare(backend, size) {
      const { frontier, ...assets } = readPortfolio(5);
      const targetReturns = frontier.slice(0, size(2000)).map(([target]) => target);
      return () => certified(efficientFrontier({ ...assets, targetReturns, backend }));
    },
  },
];

const awayRow: Row = {
  group: "Frank-Wolfe",
  name: "500 away-step iterations, least squares of 30 rows on a simplex of 100,000 vertices",
  prepare(backend, size) {
    const random = generator(1);
    const [rows, cols, maxIterations] = [30, size(100_000), size(500)];
    const A = { rows, cols, data: Float64Array.from({ length: rows * cols }, () => random.normal()) };
    const problem = { smooth: leastSquares(A, random.vector(rows)), set: simplex() };
    const options = { method: awayFrankWolfe(), maxIterations, tolerance: 0, backend, onWarning() {} };
    return () => {
      const { iterations } = minimize(problem, options);
      if (iterations < maxIterations) throw new Error(`the solve ended after ${iterations} iterations`);
    };
  },
};

if (!isPresent) console.error("The portfolio rows are skipped: their data is absent.");

export const frankWolfeRows: Row[] = [...trendRows, ...(isPresent ? portfolioRows : []), awayRow];
