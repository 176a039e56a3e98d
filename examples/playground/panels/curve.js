import cars from "../../../node_modules/vega-datasets/data/cars.json";
import carbon from "../../../node_modules/vega-datasets/data/co2-concentration.csv";
import { Panel } from "../panel.js";
import { COLOURS, FAINT, plot } from "../plot.js";
import { generator, range } from "../samples.js";

const panel = new Panel("curve");
const { fields } = panel;
const { normal } = generator(4);

const SAMPLES = {
  cars: {
    labels: ["x: horsepower", "miles per gallon"],
    points: cars
      .map((car) => [car.Horsepower, car.Miles_per_Gallon])
      .filter((point) => !point.includes(null)),
    model: "a + b*exp(-k*x)",
  },
  carbon: {
    labels: ["x: years since 2000", "CO₂ at Mauna Loa, ppm"],
    points: carbon
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split(","))
      .map(([date, level]) => [(Date.parse(date) - Date.UTC(2000)) / (365.2425 * 864e5), Number(level)])
      .filter(([x]) => x >= 0),
    model: "a + b*exp(k*x) + c*sin(2*pi*x + phase)",
  },
  peak: {
    labels: ["x: wavelength, nm", "counts"],
    points: range(150).map((i) => [
      500 + i,
      40 + 300 * Math.exp(-(((i - 89) / 12) ** 2)) + 8 * normal() + (i % 13 === 4 ? 220 : 0),
    ]),
    model: "base + height*exp(-((x - centre)/width)^2)",
  },
};

/** From text like "a=1, b=0.1". The library names whatever is no number. */
function startOf(text) {
  const pairs = text.split(/[,;]/).filter((pair) => pair.trim());
  const entryOf = ([name, value = ""]) => [
    name.trim(),
    value.trim() && !Number.isNaN(Number(value)) ? Number(value) : value,
  ];
  return pairs.length > 0 ? Object.fromEntries(pairs.map((pair) => entryOf(pair.split("=")))) : undefined;
}

/** A plot has one value of a series at each x, so rows that share one are dealt into further series. */
function dots(x, y, label) {
  const layers = [];
  for (let [i, depth] = [0, 0]; i < x.length; i++) {
    depth = x[i] === x[i - 1] ? depth + 1 : 0;
    layers[depth] ??= { x: [], y: [], label: depth === 0 ? label : undefined, colour: FAINT, dots: 5 };
    layers[depth].x.push(x[i]);
    layers[depth].y.push(y[i]);
  }
  return layers;
}

panel.form.onsubmit = (event) => event.preventDefault();
panel.follow((event) => {
  const { labels, points, model } = SAMPLES[fields.sample.value];
  if (!event || event.target === fields.sample) [fields.model.value, fields.start.value] = [model, ""];
  const [x, y] = [0, 1].map((k) => points.toSorted((a, b) => a[0] - b[0]).map((point) => point[k]));
  const grid = range(601).map((k) => x[0] + ((x.at(-1) - x[0]) * k) / 600);
  const input = {
    x,
    y,
    grid,
    model: fields.model.value,
    start: startOf(fields.start.value),
    loss: fields.loss.value,
  };
  panel.run("curve", input, ({ curve, residuals, parameters, standardErrors, rSquared }) => {
    const [left, right] = panel.all("figure");
    const finite = Array.from(curve, (value) => (Number.isFinite(value) ? value : null));
    plot(left, {
      x: { label: labels[0] },
      y: { label: labels[1] },
      series: [...dots(x, y, "data"), { x: grid, y: finite, label: "fit", colour: COLOURS[0] }],
    });
    plot(right, {
      x: { label: labels[0] },
      y: { label: "data − fit" },
      series: [...dots(x, residuals, "residuals"), { x: [x[0], x.at(-1)], y: [0, 0], colour: COLOURS[0] }],
    });
    panel.all(".parameters")[0].textContent = Object.entries(parameters)
      .map(
        ([name, value]) =>
          `${name} = ${Number(value.toPrecision(5))} ± ${Number(standardErrors[name].toPrecision(2))}`,
      )
      .join(",\u2003");
    return `R² = ${rSquared.toFixed(4)}.`;
  });
});
