import uPlot from "uplot";

export const COLOURS = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#6a3d9a",
  "#333333",
];
export const FAINT = "#b8c0ca";
const HEIGHT = 250;

const charts = new Map();
const resizer = new ResizeObserver((entries) => {
  for (const { target } of entries) charts.get(target).setSize({ width: target.clientWidth, height: HEIGHT });
});

const tick = (value) =>
  value === null
    ? ""
    : Math.abs(value) < 1e-3 && value !== 0
      ? value.toExponential(0)
      : String(Number(value.toPrecision(6)));

/**
 * Draws series of `{ x, y, label, colour, dots }`, each with x in rising order. Only those with a label enter the legend.
 * `dots` is true, or their size.
 * An axis is `{ label, log }`, and `marker` is an x to draw a line at.
 */
export function plot(figure, { x, y, series, marker }) {
  const axis = ({ label, log }) => ({
    label,
    labelFont: "13px system-ui",
    labelSize: 20,
    stroke: "#55616f",
    grid: { stroke: "#eef1f5", width: 1 },
    ticks: { show: false },
    values: (_, ticks) => ticks.map(tick),
    ...(log && { splits: (_, __, min, max) => decades(min, max), filter: (_, ticks) => ticks }),
  });
  const drawMarker = (chart) => {
    const { ctx, bbox } = chart;
    ctx.fillStyle = "#1c2530";
    for (let top = 0; top < bbox.height; top += 10)
      ctx.fillRect(chart.valToPos(marker, "x", true), bbox.top + top, devicePixelRatio, 5);
  };
  const options = {
    width: figure.clientWidth,
    height: HEIGHT,
    legend: { live: false },
    cursor: { points: { show: false } },
    scales: {
      x: { time: false, distr: x.log ? 3 : 1, range: (_, min, max) => x.range ?? [min, max] },
      y: { distr: y.log ? 3 : 1 },
    },
    axes: [{ ...axis(x), size: 30 }, axis(y)],
    hooks: { draw: marker ? [drawMarker] : [] },
    series: [
      {},
      ...series.map(({ label, colour, dots }) => ({
        label,
        class: label ? "labelled" : "unlabelled",
        stroke: colour,
        width: colour === FAINT ? 1 : 2,
        spanGaps: true,
        points: { show: Boolean(dots), size: dots === true ? 8 : dots, fill: colour },
        ...(dots && { paths: () => null }),
      })),
    ],
  };
  charts.get(figure)?.destroy();
  charts.set(
    figure,
    new uPlot(options, uPlot.join(series.map((line) => [[...line.x], [...line.y]])), figure),
  );
  resizer.observe(figure);
}

/** At most six powers of ten. */
function decades(min, max) {
  const [low, high] = [Math.ceil(Math.log10(min)), Math.floor(Math.log10(max))];
  const step = Math.ceil((high - low + 1) / 6);
  return Array.from(
    { length: Math.floor((high - low) / step) + 1 },
    (_, k) => 10 ** (high - k * step),
  ).reverse();
}

/** Paints an image with values from 0 to 1, in grey or in three channels. */
export function paint(canvas, { rows, cols, channels = 1, data }) {
  const pixels = new Uint8ClampedArray(4 * rows * cols).map((_, k) =>
    k % 4 === 3 ? 255 : 255 * data[(k >> 2) * channels + ((k % 4) % channels)],
  );
  Object.assign(canvas, { width: cols, height: rows })
    .getContext("2d")
    .putImageData(new ImageData(pixels, cols), 0, 0);
}
