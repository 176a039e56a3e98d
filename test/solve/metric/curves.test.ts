import { expect, test } from "vitest";
import { range, sum } from "../../../bench/problems/algebra";
import * as m from "../../../src/index";
import { expectClose, expectConverged, quiet } from "../../support/checks";

/** The squared error of a exp(−kt) + c, on exact data. */
function decay(truth, end, hasGradient) {
  const times = range(50).map((i) => (end * i) / 49);
  const curve = ([a, k, c], t) => a * Math.exp(-k * t) + c;
  const total = (x, weight) => sum(times.map((t) => (curve(x, t) - curve(truth, t)) * weight(t)));
  return m.smoothFunction({
    value: (x) => total(x, (t) => curve(x, t) - curve(truth, t)),
    gradient: hasGradient
      ? (x) =>
          [(t) => 2 * Math.exp(-x[1] * t), (t) => -2 * x[0] * t * Math.exp(-x[1] * t), () => 2].map((slope) =>
            total(x, slope),
          )
      : undefined,
  });
}

const CURVES = [
  [[5000, 1e-3, 200], 3600, [5200, 1 / 3600, 0]],
  [[80, 5e-3, 20], 1000, [1, 1e-3, 1]],
  [[2e-6, 3e4, 1e-7], 1e-4, [1e-6, 1e4, 0]],
];

test.each(
  CURVES.flatMap((curve) =>
    [true, false].flatMap((hasGradient) => [undefined, m.box(0)].map((set) => [...curve, hasGradient, set])),
  ),
)("%#: parameters of very different sizes, %j, are each found", (truth, end, x0, hasGradient, set) => {
  const { x } = expectConverged(m.minimize({ smooth: decay(truth, end, hasGradient), set }, { x0 }));
  expectClose(
    truth.map((value, i) => x[i] / value),
    [1, 1, 1],
    1e-4,
  );
});

test("units from a steep start do not certify a wrong answer, and a bound is met exactly", () => {
  const smooth = m.smoothFunction({
    value: ([x, y]) => Math.cosh(x - 1) + y * y,
    gradient: ([x, y]) => [Math.sinh(x - 1), 2 * y],
  });
  const { x } = expectConverged(m.minimize({ smooth, set: m.box([-100, 0.3]) }, { x0: [40, 5] }));
  expectClose(x[0], 1, 1e-6);
  expect(x[1]).toBe(0.3);
});

test("all the rounds together keep to maxIterations", () => {
  const [truth, end, x0] = CURVES[1];
  const { status, iterations } = m.minimize(
    { smooth: decay(truth, end, true), set: m.box(0) },
    { x0, maxIterations: 250, tolerance: 0, method: m.fista(), ...quiet },
  );
  expect([status, iterations]).toEqual(["maxIterations", 250]);
});

test.each([([a, b]) => a ** 4 + b * b, ([a, b]) => Math.log1p(Math.exp(-a)) + 1e-6 * a * a + (b - 1) ** 2])(
  "%#: an answer stays certified though it is flat along one variable",
  (value) => {
    expect(
      expectConverged(
        m.minimize({ smooth: m.smoothFunction({ value }), set: m.box(-1e7, 1e7) }, { x0: [1, 1] }),
      ).objective,
    ).toBeLessThan(1.4e-4);
  },
);
