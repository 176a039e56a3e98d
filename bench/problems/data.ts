// Real data sets, which are not part of the repository. Tests that need them skip where they are absent.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PNG } from "pngjs";

const folder = process.env.MINIMAND_DATA ?? "../shared/data";
export const isPresent = existsSync(join(folder, "diabetes.tsv"));
if (process.env.MINIMAND_DATA && !isPresent)
  throw new Error(`MINIMAND_DATA is ${folder}, but the data is not there`);

export const pathOf = (name) => join(folder, name);
export const readBytes = (name) => readFileSync(pathOf(name));

export function readLines(name) {
  return readBytes(name)
    .toString()
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
}

export const numbersOf = (line) => line.split(/[\s,]+/).map(Number);

/** A table with a header, split into predictors and the target in this column. */
export function readTable(name, target = -1) {
  const rows = readLines(name).slice(1).map(numbersOf);
  const y = rows.map((row) => row.splice(target, 1)[0]);
  return { X: rows, y };
}

export function readLibsvm(name, cols) {
  const lines = readLines(name).map((line) => line.split(/\s+/));
  const entries = lines.flatMap(([, ...pairs], i) =>
    pairs.map((pair) => [i, ...pair.split(":").map(Number)]),
  );
  const [row, col, data] = [0, 1, 2].map((k) => entries.map((entry) => entry[k] - Number(k === 1)));
  return {
    X: { format: "coo", rows: lines.length, cols, row, col, data },
    y: lines.map(([label]) => Number(label)),
  };
}

export function readMatrixMarket(name) {
  const [[rows, cols, count], ...body] = readLines(name)
    .filter((line) => !line.startsWith("%"))
    .map(numbersOf);
  if (count === undefined)
    return Array.from({ length: rows }, (_, i) =>
      Array.from({ length: cols }, (_, j) => body[j * rows + i][0]),
    );
  const [row, col, data] = [0, 1, 2].map((k) => body.map((entry) => entry[k] - Number(k < 2)));
  return { format: "coo", rows, cols, row, col, data };
}

/** An OR-Library portfolio problem, with its published frontier as [return, variance] pairs. */
export function readPortfolio(number) {
  const [[n], ...lines] = readLines(`port${number}.txt`).map(numbersOf);
  const assets = lines.slice(0, n);
  const covariance = assets.map(() => new Array(n).fill(0));
  for (const [i, j, correlation] of lines.slice(n)) {
    covariance[i - 1][j - 1] = correlation * assets[i - 1][1] * assets[j - 1][1];
    covariance[j - 1][i - 1] = covariance[i - 1][j - 1];
  }
  return {
    mean: assets.map(([mean]) => mean),
    covariance,
    frontier: readLines(`portef${number}.txt`).map(numbersOf),
  };
}

/** A grey PNG, with values from 0 to 1. */
export function readPicture(name) {
  const { width, height, data } = PNG.sync.read(readBytes(name));
  return {
    rows: height,
    cols: width,
    data: Float64Array.from({ length: width * height }, (_, k) => data[4 * k] / 255),
  };
}

/** The FilmTrust ratings as [user, item, rating], counting from 0, with the last of any that are repeated. */
export function readRatings() {
  const ratings = readLines("filmtrust.txt").map(numbersOf);
  return [
    ...new Map(
      ratings.map(([user, item, rating]) => [`${user} ${item}`, [user - 1, item - 1, rating]]),
    ).values(),
  ];
}
