// Line charts as SVG text.

import { formatNumber, printable } from "./text";

export interface Series {
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  readonly label?: string;
  readonly style?: "line" | "faint" | "dots";
}

export interface Chart {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  readonly isLogarithmic?: boolean;
  readonly series: readonly Series[];
  /** An x to draw a line at. */
  readonly marker?: number;
}

const [WIDTH, HEIGHT] = [800, 400];
const [LEFT, RIGHT, TOP, BOTTOM] = [80, 620, 44, 344];
const COLOURS = [
  "#0072b2",
  "#d55e00",
  "#009e73",
  "#cc79a7",
  "#e69f00",
  "#56b4e9",
  "#6a3d9a",
  "#8c564b",
  "#000000",
  "#7f7f00",
];

function text(x: number, y: number, words: string, attributes = 'text-anchor="middle"'): string {
  const escaped = printable(words)
    .replace(/[\uFFFE\uFFFF]|\p{Cs}/gu, "�")
    .replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" ${attributes}>${escaped}</text>`;
}

/** Where values land between two edges, and round ones to label. */
function axis(
  lists: ArrayLike<number>[],
  from: number,
  to: number,
  isLogarithmic = false,
): { place(value: number): number; ticks: number[] } {
  const measure = isLogarithmic ? Math.log10 : (value: number): number => value;
  let [low, high] = [Infinity, -Infinity];
  for (const list of lists)
    for (const value of Array.from(list, measure))
      if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  if (low > high) [low, high] = [0, 1];
  const margin = 0.03 * (high - low > 1e-9 * Math.abs(high) ? high - low : Math.abs(high) || 1);
  [low, high] = [low - margin, high + margin];
  const power = 10 ** Math.floor(Math.log10((high - low) / 7));
  const round = power * ([1, 2, 5].find((factor) => (high - low) / (factor * power) <= 7) ?? 10);
  const step = isLogarithmic && high - low > 2 ? Math.ceil(round) : round;
  const ticks = Array.from(
    { length: Math.floor(high / step) - Math.ceil(low / step) + 1 },
    (_, k) => (Math.ceil(low / step) + k) * step,
  );
  return {
    place: (value) => from + ((to - from) * (measure(value) - low)) / (high - low),
    ticks: isLogarithmic ? ticks.map((tick) => Number((10 ** tick).toPrecision(2))) : ticks,
  };
}

/** A long line keeps only the extremes in each half pixel. */
function thinned(points: [number, number][]): [number, number][] {
  if (points.length < 4000) return points;
  const bins = new Map<number, [number, number]>();
  for (const [x, y] of points) {
    const [low, high] = bins.get(Math.round(2 * x)) ?? [y, y];
    bins.set(Math.round(2 * x), [Math.min(low, y), Math.max(high, y)]);
  }
  return [...bins].flatMap(([bin, ends]) => ends.map((y): [number, number] => [bin / 2, y]));
}

function draw({ title, xLabel, yLabel, isLogarithmic, series, marker }: Chart): string[] {
  const across = axis([...series.map(({ x }) => x), [marker ?? NaN]], LEFT, RIGHT, isLogarithmic);
  const heights = series.map(({ y }) => y);
  const up = axis(heights, BOTTOM, TOP);
  const parts = [
    text((LEFT + RIGHT) / 2, 26, title, 'text-anchor="middle" font-size="16"'),
    text((LEFT + RIGHT) / 2, BOTTOM + 42, xLabel),
    text(-(TOP + BOTTOM) / 2, 18, yLabel, 'text-anchor="middle" transform="rotate(-90)"'),
    ...across.ticks.flatMap((tick) => [
      `<path d="M${across.place(tick).toFixed(1)} ${TOP}V${BOTTOM}" stroke="#e6e6e6"/>`,
      text(across.place(tick), BOTTOM + 18, formatNumber(tick, 10)),
    ]),
    ...up.ticks.flatMap((tick) => [
      `<path d="M${LEFT} ${up.place(tick).toFixed(1)}H${RIGHT}" stroke="#e6e6e6"/>`,
      text(LEFT - 6, up.place(tick) + 4, formatNumber(tick, 10), 'text-anchor="end"'),
    ]),
  ];
  let labelled = 0;
  for (const { x, y, label, style } of series) {
    const colour = style === "faint" ? "#b5b5b5" : COLOURS[labelled % COLOURS.length];
    const points = Array.from(x, (value, k): [number, number] => [
      across.place(value),
      up.place(y[k]),
    ]).filter((point) => point.every(Number.isFinite));
    const path = thinned(points)
      .map(
        ([px, py], k) =>
          `${k && style !== "dots" ? "L" : "M"}${px.toFixed(1)} ${py.toFixed(1)}${style === "dots" ? "h0" : ""}`,
      )
      .join("");
    parts.push(
      `<path d="${path}" fill="none" stroke="${colour}" stroke-width="${style === "dots" ? 7 : style === "faint" ? 1 : 2}" stroke-linecap="round" stroke-linejoin="round"/>`,
    );
    if (label !== undefined)
      parts.push(
        text(
          RIGHT + 12,
          TOP + 12 + 18 * labelled++,
          label.length > 24 ? `${label.slice(0, 23)}…` : label,
          `fill="${style === "faint" ? "#777" : colour}"`,
        ),
      );
  }
  if (Number.isFinite(across.place(marker ?? NaN)))
    parts.push(
      `<path d="M${across.place(marker as number).toFixed(1)} ${TOP}V${BOTTOM}" stroke="#333" stroke-dasharray="4 4"/>`,
    );
  return parts;
}

/** The charts, one above another. */
export function drawCharts(charts: Chart[]): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT * charts.length}" viewBox="0 0 ${WIDTH} ${HEIGHT * charts.length}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...charts.flatMap((chart, k) => [`<g transform="translate(0 ${HEIGHT * k})">`, ...draw(chart), "</g>"]),
    "</svg>\n",
  ].join("\n");
}
