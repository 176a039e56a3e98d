import stocks from "../../../node_modules/vega-datasets/data/stocks.csv";
import { Panel } from "../panel.js";
import { COLOURS, plot } from "../plot.js";

const panel = new Panel("frontier");
const records = stocks
  .trim()
  .split("\n")
  .slice(1)
  .map((line) => line.split(","));
const names = [...new Set(records.map(([name]) => name))];
const prices = names.map((name) =>
  records.filter(([symbol]) => symbol === name).map(([, , price]) => Number(price)),
);
// They all end in the same month, so the shortest sets the span.
const months = Math.min(...prices.map(({ length }) => length)) - 1;
const returns = prices.map((series) =>
  series.slice(-months).map((price, t) => 100 * (price / series.at(t - months - 1) - 1)),
);
const mean = returns.map((series) => series.reduce((a, b) => a + b) / months);
const covariance = returns.map((a, i) =>
  returns.map(
    (b, j) => a.reduce((total, value, t) => total + (value - mean[i]) * (b[t] - mean[j]), 0) / (months - 1),
  ),
);

panel.follow(() =>
  panel.run(
    "frontier",
    { mean, covariance, upper: panel.fields.upper.valueAsNumber },
    ({ variances, expectedReturns, portfolios }) => {
      plot(panel.all("figure")[0], {
        x: { label: "monthly deviation, %", range: [4, 15] },
        y: { label: "monthly return, %" },
        series: [
          { x: variances.map(Math.sqrt), y: expectedReturns, label: "frontier", colour: COLOURS[0] },
          ...names.map((label, j) => ({
            x: [Math.sqrt(covariance[j][j])],
            y: [mean[j]],
            label,
            colour: COLOURS[j + 1],
            dots: true,
          })),
        ],
      });
      const safest = names.flatMap((name, j) =>
        portfolios[0].weights[j] > 0.005 ? [`${Math.round(100 * portfolios[0].weights[j])}% ${name}`] : [],
      );
      return `Least risk: ${safest.join(", ")}.`;
    },
  ),
);
