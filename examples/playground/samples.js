// Made-up data, the same on every visit.

export const range = (count) => Array.from({ length: count }, (_, k) => k);

export function generator(seed) {
  let state = seed;
  const uniform = () => {
    state = (48271 * state) % 2147483647;
    return state / 2147483647;
  };
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

/** Rows whose neighbouring entries are correlated, and a target that depends on eight of them. */
export function regression(rows, cols, correlation) {
  const { normal } = generator(123456789);
  const X = range(rows).map(() => {
    let entry = normal();
    return range(cols).map(() => {
      entry = correlation * entry + Math.sqrt(1 - correlation ** 2) * normal();
      return entry;
    });
  });
  return {
    X,
    y: X.map((row) =>
      range(8).reduce((total, k) => total + (-1) ** k * (1 + k / 4) * row[10 * k], 2 * normal()),
    ),
  };
}

export const DISPLAY = { rows: 20, cols: 12 };
const SEGMENTS = [
  [1, 3, 2, 6],
  [9, 3, 2, 6],
  [17, 3, 2, 6],
  [3, 1, 6, 2],
  [3, 9, 6, 2],
  [11, 1, 6, 2],
  [11, 9, 6, 2],
];

/** Seven-segment displays with random segments lit, one to a row. */
export function displays(count) {
  const { uniform } = generator(987654321);
  return range(count).map(() => {
    const pixels = range(DISPLAY.rows * DISPLAY.cols).map(() => 0.25 * uniform() ** 3);
    for (const [top, left, height, width] of SEGMENTS) {
      const light = uniform() < 0.55 ? 0.6 + 0.3 * uniform() : 0;
      for (const i of range(height))
        for (const j of range(width)) pixels[(top + i) * DISPLAY.cols + left + j] += light;
    }
    return pixels;
  });
}

/** A picture as an image of three channels. By default it is a drawn landscape. */
export function imageOf(picture) {
  const scale = picture ? Math.min(1, 512 / Math.max(picture.width, picture.height)) : 1;
  const [cols, rows] = picture
    ? [picture.width, picture.height].map((side) => Math.ceil(scale * side))
    : [256, 256];
  const context = new OffscreenCanvas(cols, rows).getContext("2d");
  if (picture) context.drawImage(picture, 0, 0, cols, rows);
  const shapes = {
    "#a9d3ee": "M0 0H256V256H0Z",
    "#fbd45c": "M160 62a30 30 0 1 0 60 0a30 30 0 1 0-60 0",
    "#56708f": "M0 160L70 60L130 150L170 115L256 175V256H0Z",
    "#f4f7fa": "M70 60L95 97L78 90L66 102L48 91Z",
    "#4f9a63": "M0 200Q100 150 256 205V256H0Z",
    "#f2e6d0": "M140 185H200V228H140Z",
    "#c2452d": "M132 186L170 152L208 186ZM163 202H177V228H163Z",
  };
  for (const [colour, path] of picture ? [] : Object.entries(shapes))
    Object.assign(context, { fillStyle: colour }).fill(new Path2D(path));
  const { data } = context.getImageData(0, 0, cols, rows);
  return {
    rows,
    cols,
    channels: 3,
    data: Float64Array.from(
      data.filter((_, k) => k % 4 < 3),
      (value) => value / 255,
    ),
  };
}

export function withNoise(image, sigma) {
  const { normal } = generator(55555555);
  return { ...image, data: image.data.map((value) => value + sigma * normal()) };
}
