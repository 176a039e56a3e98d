import { Panel } from "../panel.js";
import { paint } from "../plot.js";
import { DISPLAY, displays, range } from "../samples.js";

const panel = new Panel("parts");
const X = displays(400);
const [samples, parts] = panel.all("canvas");

/** Up to eight displays side by side, each scaled to its brightest pixel. */
function strip(pictures) {
  const { rows, cols } = DISPLAY;
  const peaks = pictures.map((pixels) => Math.max(...pixels));
  const line = (i) =>
    range(8).flatMap((k) => [
      ...range(cols).map((j) => (pictures[k] ? pictures[k][i * cols + j] / peaks[k] : 1)),
      1,
    ]);
  return { rows, cols: 8 * (cols + 1), data: range(rows).flatMap(line) };
}

paint(samples, strip(X.slice(0, 8)));
panel.follow(() =>
  panel.run("parts", { X, rank: panel.fields.rank.valueAsNumber }, ({ H }) => {
    paint(parts, strip(range(H.rows).map((k) => H.data.subarray(k * H.cols, (k + 1) * H.cols))));
  }),
);
