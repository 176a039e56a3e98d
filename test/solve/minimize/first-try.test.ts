// The calls that someone who knows scipy.optimize writes first.

import { expect, test } from "vitest";
import * as m from "../../../src/index";
import { expectClose, expectConverged, expectError } from "../../support/checks";

const f = ([a, b]) => (1 - a) ** 2 + 100 * (b - a * a) ** 2;
const x0 = [-1.2, 1];

test("a plain function is minimized in each form", async () => {
  const result = expectConverged(m.minimize(f, x0));
  expectClose(result.x, [1, 1], 1e-6);
  expect(m.minimize({ smooth: f }, { x0 })).toEqual(result);
  expect(m.minimize(m.smoothFunction({ value: f }), Float64Array.from(x0))).toEqual(result);
  expect(await m.minimize.async(f, x0)).toEqual(result);
  expect(m.minimize(f, x0, { method: m.panoc() }).method).toBe("panoc");
});

test.each([
  { set: m.box(null, [0.5, null]) },
  {
    linear: {
      A: [
        [1, 0],
        [0, 1],
      ],
      lower: null,
      upper: [0.5, null],
    },
  },
  { constraints: [{ smooth: ([a]) => a, lower: null, upper: 0.5 }] },
  { constraints: [{ smooth: ([a]) => a, lower: -Infinity, upper: 0.5 }] },
  { constraints: [{ smooth: ([a]) => -a, lower: -0.5, upper: Infinity }] },
])("null or an infinity is no bound, case %#", (parts) =>
  expectClose(expectConverged(m.minimize({ smooth: f, ...parts }, { x0 })).x, [0.5, 0.25], 1e-6),
);

test.each([
  [[f, x0, { bounds: [[0, 1]] }], "unknown-option", /set: box\(lower, upper\)/],
  [[{ smooth: f, bounds: [[0, 1]] }, { x0 }], "unknown-option", /set: box\(lower, upper\)/],
  [[f, x0, { jac: f }], "unknown-option", /smoothFunction\(\{ value, gradient \}\)/],
  [[{ smooth: f, x0 }], "unknown-option", /second argument: minimize\(\{ smooth \}, \{ x0 \}\)/],
  [[f, x0, { constraints: [] }], "unknown-option", /minimize\(\{ smooth, constraints \}, \{ x0 \}\)/],
  [[{ smooth: f }, x0], "invalid-type", /minimize\(problem, \{ x0 \}\)/],
  [[f, x0, { method: "lbfgs" }], "invalid-type", /pass method: lbfgs\(\)/],
  [[f, x0, { method: "SLSQP" }], "invalid-type", /pass method: sqp\(\)/],
  [[f, x0, { method: "Nelder-Mead" }], "invalid-type", /leave it out/],
  [[f], "invalid-type", /pass x0/],
])("mistake %# is shown the right call", (args, code, message) =>
  expectError(() => m.minimize(...args), code, message),
);
