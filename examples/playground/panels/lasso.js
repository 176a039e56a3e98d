import cars from "../../../node_modules/vega-datasets/data/cars.json";
import { brief, Panel } from "../panel.js";
import { COLOURS, FAINT, plot } from "../plot.js";
import { regression } from "../samples.js";

const panel = new Panel("lasso");
const { sample, target } = panel.fields;
const SAMPLES = {
  cars: () =>
    JSON.stringify(
      cars.map(({ Name, Year, Miles_per_Gallon, ...car }) => ({
        ...car,
        Year: Number.parseInt(Year, 10),
        Miles_per_Gallon,
      })),
    ),
  wide() {
    const { X, y } = regression(200, 1000, 0.5);
    return [[...X[0].map((_, j) => `x${j + 1}`), "y"], ...X.map((row, i) => [...row, y[i]])].join("\n");
  },
};
let file;

function draw({ lambdas, scores, standardErrors, bestLambda, fit, paths }) {
  const [x, axis] = [lambdas.toReversed(), { label: "λ", log: true }];
  const entry = ({ values }) => values.findIndex(Boolean);
  const series = paths
    .sort((a, b) => entry(a) - entry(b))
    .slice(0, 150)
    .map(({ name, values }, k) => ({
      x,
      y: values.toReversed(),
      label: COLOURS[k] && name,
      colour: COLOURS[k] ?? FAINT,
    }));
  const band = (sign) => ({
    x,
    y: scores.map((score, k) => score + sign * standardErrors[k]).reverse(),
    colour: FAINT,
  });
  const [left, right] = panel.all("figure");
  plot(left, {
    x: axis,
    y: { label: "coefficient × deviation" },
    marker: bestLambda,
    series: [...series.slice(COLOURS.length), ...series.slice(0, COLOURS.length)],
  });
  plot(right, {
    x: axis,
    y: { label: "held-out squared error" },
    marker: bestLambda,
    series: [
      { ...band(0), label: "ten folds", colour: COLOURS[0] },
      { ...band(1), label: "± one standard error" },
      band(-1),
    ],
  });
  return `λ = ${brief(bestLambda)} keeps ${fit.coef.filter(Boolean).length} of ${fit.coef.length} features.`;
}

const solve = () => panel.run("lasso", { file, target: target.value }, draw);

function open(contents) {
  file = contents;
  panel.run("columnsOf", { file }, (names) => {
    target.replaceChildren(...names.map((name) => new Option(name, name)));
    target.selectedIndex = names.length - 1;
    if (names.length === 0) return "The table has no column of numbers to predict.";
    solve();
  });
}

target.oninput = solve;
sample.oninput = () => open(SAMPLES[sample.value]());
sample.oninput();
panel.onFile(async (chosen) => {
  sample.selectedIndex = -1;
  open(await chosen.arrayBuffer());
});
