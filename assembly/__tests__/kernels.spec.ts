import {
  argmax,
  argmaxAbs,
  argmin,
  awayVertex,
  axpy,
  backSolve,
  choleskyDelete,
  clip,
  columnMoments,
  combine,
  copyInRows,
  dot,
  firstNonFinite,
  forwardSolve,
  gemv,
  gemvTransposed,
  hardThreshold,
  huberLoss,
  kthLargest,
  logisticLoss,
  norm1,
  normInf,
  packColumns,
  panelProducts,
  poissonLoss,
  projectL1Ball,
  projectSimplex,
  shiftWeights,
  softThreshold,
  sparseProduct,
  sparseProductTransposed,
  squaredLoss,
  sum,
  sweepColumns,
  sweepGram,
} from "../../build/modules/kernels.assembly";
import { doubles, expectValues, integers, zeros } from "./arrays";

describe("the test build", () => {
  throws("keeps assertions on", () => {
    assert(false);
  });
  throws("keeps bounds checks on", () => {
    const values = new Array<f64>(1);
    expect(values[1]).toBe(0);
  });
});

describe("vectors", () => {
  test("reductions over a block and a tail", () => {
    const x = doubles([1, -2, 3, -4, 5, -6, 7, -8, 9]);
    expect(dot(x, x, 9)).toBe(285);
    expect(sum(x, 9)).toBe(5);
    expect(norm1(x, 9)).toBe(45);
    expect(normInf(x, 8)).toBe(8);
  });
  test("linear combinations", () => {
    const x = doubles([1, 2, 3, 4, 5]);
    const y = doubles([5, 4, 3, 2, 1]);
    axpy(y, 2, x, 5);
    expectValues(y, [7, 8, 9, 10, 11]);
    combine(y, 1, y, -1, x, 5);
    expectValues(y, [6, 6, 6, 6, 6]);
  });
  test("selection", () => {
    expect(kthLargest(doubles([3, 9, 1, 9, 5]), 5, 3)).toBe(5);
  });
});

describe("products with [[1, 0, 2], [0, 3, 4]]", () => {
  test("dense", () => {
    const A = doubles([1, 0, 0, 3, 2, 4]);
    const out = zeros(3);
    gemv(out, A, 2, 2, 0, 3, doubles([1, 2, 3]));
    expectValues(out, [7, 18]);
    gemvTransposed(out, A, 2, 2, 0, 3, doubles([1, -1]));
    expectValues(out, [1, -3, -2]);
  });
  test("sparse", () => {
    const values = doubles([1, 3, 2, 4]);
    const rows = integers([0, 1, 0, 1]);
    const starts = integers([0, 1, 2, 4]);
    const out = zeros(3);
    sparseProduct(out, values, rows, starts, 2, 0, 3, doubles([1, 2, 3]));
    expectValues(out, [7, 18]);
    sparseProductTransposed(out, values, rows, starts, 0, 3, doubles([1, -1]));
    expectValues(out, [1, -3, -2]);
  });
  test("a panel gives the weighted products of centred columns", () => {
    const values = doubles([1, 3, 0, 2, 5, 1]);
    const panel = zeros(8);
    const out = zeros(6);
    packColumns(panel, values, 0, 0, 2, integers([2, 0]), 2, doubles([3, 2]), doubles([1, 10]));
    expectValues(panel, [2, -1, -1, -1, -20, 10, 10, 10]);
    panelProducts(out, 3, values, 0, 0, 2, 0, 3, panel, 2);
    expectValues(out, [-58, -40, -10, 29, 20, 5]);
  });
  test("copy-in transposes, and finds what is not finite", () => {
    const out = zeros(6);
    expect(copyInRows(out, 2, doubles([1, 0, 2, 0, 3, 4]), 2, 3, 0)).toBe(-1);
    expectValues(out, [1, 0, 0, 3, 2, 4]);
    const moments = doubles([0, 1, 3, 0, 0, 10, 0, 0, 10]);
    copyInRows(out, 2, doubles([1, 0, 2, 0, 3, 4]), 2, 3, moments);
    expectValues(out, [1, 0, -1, 2, -1, 1]);
    expectValues(moments, [0, 1, 3, 1, 1, 10, 1, 5, 12]);
    expect(firstNonFinite(doubles([1, 2, Infinity, NaN, 5]), 5)).toBe(2);
  });
});

describe("proximal operators", () => {
  test("thresholds and clipping", () => {
    const x = doubles([3, -1, -2.5]);
    const out = zeros(3);
    softThreshold(out, x, 1, 3);
    expectValues(out, [2, 0, -1.5]);
    hardThreshold(out, x, 1, 3);
    expectValues(out, [3, 0, -2.5]);
    clip(out, x, doubles([0, -Infinity, -2]), doubles([1, 0, 2]), 3);
    expectValues(out, [1, -1, -2]);
  });
  test("projections", () => {
    const out = zeros(3);
    projectSimplex(out, doubles([1, 0.5, -1]), 1, 3);
    expectValues(out, [0.75, 0.25, 0]);
    projectSimplex(out, doubles([1e20, 0, 1e20]), 1, 3);
    expectValues(out, [0.5, 0, 0.5]);
    projectL1Ball(out, doubles([-3, 0.5, 2]), 2, 3);
    expectValues(out, [-1.5, 0, 0.5]);
  });
});

describe("vertices", () => {
  test("searches return the first of a tie", () => {
    const x = doubles([0, 0, 0, 2, 0, -5, 0, 0, 0, 0, 0, 0, 0, 0, 0, -5, 2]);
    expect(argmin(x, 17)).toBe(5);
    expect(argmax(x, 17)).toBe(3);
    expect(argmaxAbs(x, 17)).toBe(5);
  });
  test("the away vertex, and a step that drops it", () => {
    const scores = zeros(3);
    expect(awayVertex(scores, doubles([1, -4, 2]), integers([0, ~1, 2]), 3)).toBe(1);
    const weights = doubles([0.25, 0.5, 0.25]);
    shiftWeights(weights, 3, -1, 0, 1, 1, true);
    expectValues(weights, [0.5, 0, 0.5]);
  });
});

describe("losses", () => {
  test("values and slopes", () => {
    const slopes = zeros(2);
    expect(squaredLoss(slopes, doubles([1, 5]), doubles([2, 2]), 0, 2)).toBe(5);
    expectValues(slopes, [-1, 3]);
    expect(logisticLoss(slopes, 0, doubles([0, 1000]), doubles([1, -1]), 0, 2)).toBeCloseTo(
      1000 + Math.LN2,
      12,
    );
    expectValues(slopes, [-0.5, 1]);
    const tiny = logisticLoss(slopes, 0, doubles([100, 100]), doubles([1, 1]), 0, 2);
    expect(tiny * Math.exp(100)).toBeCloseTo(2, 12);
    expect(poissonLoss(slopes, 0, doubles([0, 0]), doubles([0, 2]), 0, 2)).toBeCloseTo(2 * Math.LN2, 13);
    expectValues(slopes, [1, -1]);
    expect(huberLoss(slopes, 0, doubles([0.5, -3]), zeros(2), 0, 1, 2)).toBe(2.625);
    expectValues(slopes, [0.5, -1]);
  });
});

describe("coordinate descent", () => {
  test("one sweep solves a lasso with orthonormal columns", () => {
    const terms = doubles([1, 1, 0, 0, -Infinity, -Infinity, Infinity, Infinity, 1, 1, 0, 0, 1, 1, 0, 0]);
    const identity = doubles([1, 0, 0, 1]);
    const w = zeros(2);
    expect(sweepColumns(w, doubles([-3, 0.5]), identity, 0, 0, 2, integers([0, 1]), 2, 0, 2, terms, 2)).toBe(
      2,
    );
    expectValues(w, [2, 0]);
    const v = zeros(2);
    sweepGram(v, doubles([-3, 0.5]), identity, 2, 2, terms, 2);
    expectValues(v, [2, 0]);
  });
  test("a constant column has exactly no spread", () => {
    const out = zeros(2);
    columnMoments(out, out + 8, doubles([0.1, 0.1, 0.1]), 0, 0, 3, 0, 1, doubles([0.3, 1, 1.7]), true);
    expect(load<f64>(out)).toBe(0.1);
    expect(load<f64>(out, 8)).toBe(0);
  });
  test("the factor of [[4, 6], [6, 25]] solves, and loses a row", () => {
    const factor = doubles([2, 3, 4]);
    const x = doubles([10, 31]);
    forwardSolve(x, factor, 2);
    backSolve(x, factor, 2);
    expectValues(x, [1, 1]);
    choleskyDelete(factor, zeros(4), 2, 0);
    expectValues(factor, [5]);
  });
});
