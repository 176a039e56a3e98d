import { describe, expect, test } from "vitest";
import { range, sum } from "../../../bench/problems/algebra";
import { CURVES, curveData } from "../../../bench/problems/curves";
import { generator } from "../../../bench/problems/random";
import { fitCurve, loadModel, predict, saveModel } from "../../../src/index";
import { BACKENDS, expectClose, expectConverged, expectError, quiet } from "../../support/checks";

// Treloar's rates of an enzyme treated with puromycin. The expected values are from scipy 1.17's least_squares and curve_fit.
const x = [0.02, 0.02, 0.06, 0.06, 0.11, 0.11, 0.22, 0.22, 0.56, 0.56, 1.1, 1.1];
const y = [76, 47, 97, 107, 123, 139, 159, 152, 191, 201, 207, 200];
const FORMS = { formula: "V*x/(K+x)", function: (dose, { V, K }) => (V * dose) / (K + dose) };
const start = { V: 100, K: 1 };
const expectRatios = (found, wanted, share = 1e-6) =>
  expectClose(
    Object.values(found).map((value, j) => value / wanted[j]),
    wanted.map(() => 1),
    share,
  );

describe.each(BACKENDS.flatMap((backend) => Object.keys(FORMS).map((form) => [form, backend])))(
  "a %s, on %s",
  (form, backend) => {
    const solve = (options) =>
      expectConverged(fitCurve(x, y, { model: FORMS[form], start, backend, ...options }));

    test.each([
      [{}, [212.68374304, 0.06412128152], 597.7244072197],
      [{ loss: "huber", delta: 8 }, [215.36154309, 0.06875334727], 414.103288274],
      [{ loss: "softL1", delta: 8 }, [214.98356609, 0.06852694008], 354.1162257772],
      [{ loss: "cauchy", delta: 8 }, [215.93417426, 0.07135602672], 234.6953781697],
      [{ lower: 0, upper: { V: 200 } }, [200, 0.0527999523], 796.9340907745],
      [{ lower: { V: 200 }, upper: [200, Infinity] }, [200, 0.0527999523], 796.9340907745],
    ])("agrees with scipy under %j", (options, parameters, objective) => {
      const result = solve(options);
      expectRatios(result.parameters, parameters);
      expectClose(result.objective, objective, 1e-8);
      expect(result.warnings).toEqual([]);
    });

    test.each([
      [false, [81.10581816, 0.05882906436, 0.05882906436, 7.042446613e-5]],
      [true, [66.08900822, 0.04793681398, 0.04793681398, 5.738531743e-5]],
    ])("has scipy's covariance with weights, absolute: %s", (absoluteWeights, wanted) => {
      const { parameters, covariance, standardErrors } = solve({
        weights: y.map((value) => 1 / value),
        absoluteWeights,
      });
      expectRatios(parameters, [209.59681522, 0.06065379931]);
      expectRatios(covariance.data, wanted);
      expectRatios(standardErrors, [wanted[0], wanted[3]].map(Math.sqrt));
    });

    test("a row of weight 0, and a fixed parameter, cost no degree of freedom", () => {
      const [some, rest] = [
        solve({ weights: y.map((_, i) => Math.sign(i)) }),
        fitCurve(x.slice(1), y.slice(1), { model: FORMS[form], start }),
      ];
      expectRatios(some.standardErrors, Object.values(rest.standardErrors));
      expect(solve({ lower: { K: 0.1 }, upper: { K: 0.1 } })).toMatchObject({
        degreesOfFreedom: 11,
        standardErrors: { K: 0 },
      });
    });

    test("predicts, also once saved", () => {
      const result = solve({});
      expectClose(
        predict(result, x),
        y.map((value, i) => value - result.residuals[i]),
        1e-12,
      );
      const loaded = loadModel(saveModel(result));
      expect(loaded).toEqual(result);
      expectClose(predict(loaded, [0.5], form === "function" ? FORMS[form] : undefined), [188.5088], 1e-3);
      if (form === "function")
        expectError(() => predict(loaded, [0.5]), "invalid-type", "predict(fit, x, model)");
    });
  },
);

test.each([1e-30, 1e30])("y in units of %d changes nothing", (unit) => {
  const fit = expectConverged(
    fitCurve(
      x,
      y.map((value) => unit * value),
      { model: FORMS.formula, start: { V: 100 * unit, K: 1 } },
    ),
  );
  expectRatios(fit.parameters, [212.68374304 * unit, 0.06412128152]);
  expect(fit.iterations).toBe(fitCurve(x, y, { model: FORMS.formula, start }).iterations);
});

test("named predictors, of which the formula reads only its own", () => {
  const [dose, time] = [range(12).map((i) => i % 4), range(12).map((i) => i >> 2)];
  const wanted = dose.map((value, i) => 3 * value ** 0.7 * Math.exp(-0.4 * time[i]));
  const byFormula = fitCurve({ dose, "time (h)": time, note: ["text"] }, wanted, {
    model: "a*dose^b*exp(-c*`time (h)`)",
    start: [1, 1, 1],
  });
  const byFunction = fitCurve({ dose, time }, wanted, {
    model: (row, p) => p[0] * row.dose ** p[1] * Math.exp(-p[2] * row.time),
    start: [1, 1, 1],
  });
  for (const fit of [byFormula, byFunction])
    expectClose(expectConverged(fit).parameters, [3, 0.7, 0.4], 1e-10);
  expectClose(predict(loadModel(saveModel(byFormula)), { "time (h)": [0], dose: [1] }), [3], 1e-10);
  expectError(() => predict(byFunction, { dose: [1] }), "shape-mismatch", 'no vector "time"');
});

test("a function is never called outside the bounds", () => {
  const model = (dose, { V, K }) => (V > 200 || K < 0.06 ? expect.unreachable() : (V * dose) / (K + dose));
  const fit = expectConverged(
    fitCurve(x, y, { model, start: { V: 900, K: 1 }, upper: { V: 200 }, lower: { K: 0.06 } }),
  );
  expect(fit.parameters).toEqual({ V: 200, K: 0.06 });
});

test.each(["squared", "huber", "softL1", "cauchy"])(
  "under normal noise, the standard errors of a %s fit are its scatter",
  (loss) => {
    const [{ formula, truth }] = CURVES;
    const fits = range(300).map((seed) => {
      const data = curveData(CURVES[0], 60, seed + 1);
      return expectConverged(fitCurve(data.x, data.y, { model: formula, start: truth, loss }));
    });
    const scores = fits.map(
      ({ parameters, standardErrors }) => ((parameters[1] - truth[1]) / standardErrors[1]) ** 2,
    );
    expectClose(Math.sqrt(sum(scores) / fits.length), 1, 0.13);
  },
);

test.each(["huber", "softL1", "cauchy"])(
  "%s resists outliers that ruin least squares, with no delta",
  (loss) => {
    const [{ formula: model, start: from, truth }] = CURVES;
    const data = curveData(CURVES[0], 200);
    const spoilt = data.y.map((value, i) => (i % 10 === 3 ? value + 100 : value));
    expectClose(
      expectConverged(fitCurve(data.x, spoilt, { model, start: from, loss })).parameters,
      truth,
      0.08,
    );
    expect(fitCurve(data.x, spoilt, { model, start: from, ...quiet }).parameters[2]).not.toBeCloseTo(1, 0);
  },
);

describe("data in its own units", () => {
  const { normal } = generator(5);
  const grid = (from, step, count) => range(count).map((i) => from + step * i);
  const peak = (t, { h, c, w }) => h * Math.exp(-(((t - c) / w) ** 2));
  test.each([
    [
      "a*exp(-b*x) + c",
      grid(0, 100, 50),
      (t, { a, b, c }) => a * Math.exp(-b * t) + c,
      { a: 5e4, b: 1e-3, c: 3000 },
    ],
    ["a*exp(-b*x)", grid(0, 1e-9, 50), (t, { a, b }) => a * Math.exp(-b * t), { a: 5e-12, b: 1e8 }],
    [
      "L/(1 + exp(-k*(x - m)))",
      grid(1950, 1, 60),
      (t, { L, k, m }) => L / (1 + Math.exp(-k * (t - m))),
      { L: 8e6, k: 0.2, m: 1985 },
    ],
    ["h*exp(-((x - c)/w)^2)", grid(500, 1, 150), peak, { h: 300, c: 589, w: 12 }],
    [
      "top/(1 + (K/x)^n)",
      [0, ...range(9).map((k) => 1e-9 * 3 ** k)],
      (t, { top, K, n }) => top / (1 + (K / t) ** n),
      { top: 100, K: 5e-8, n: 0.8 },
    ],
  ])("%s is found from all ones, and from no start", (formula, along, curve, truth) => {
    const values = along.map((t) => curve(t, truth) * (1 + 1e-3 * normal()));
    const ones = Object.fromEntries(Object.keys(truth).map((name) => [name, 1]));
    for (const options of [
      { model: formula },
      { model: formula, start: ones },
      { model: curve, start: ones },
    ]) {
      const { parameters } = expectConverged(fitCurve(along, values, { ...options, ...quiet }));
      expectRatios(parameters, Object.values(truth), 0.02);
    }
  });

  test("differences find a peak 5 seconds wide at a Unix time", () => {
    const [times, truth] = [grid(1.7e9, 1, 100), { h: 3, c: 1.7e9 + 40, w: 5 }];
    const fit = fitCurve(
      times,
      times.map((t) => peak(t, truth)),
      { model: peak, start: { h: 1, c: 1.7e9 + 45, w: 8 }, restarts: 0 },
    );
    expectClose(Object.values(expectConverged(fit).parameters), Object.values(truth), 1e-5);
  });
});

describe("parameters that the data does not determine", () => {
  const rise = { formula: "a*(1-exp(-b*x))", function: (t, { a, b }) => a * (1 - Math.exp(-b * t)) };

  test.each(Object.entries(rise))(
    "a plateau is not converged, for a %s, and other starts leave it",
    (_, model) => {
      const options = { model, start: { a: 100, b: 1e5 }, ...quiet };
      const stuck = fitCurve(x, y, { ...options, restarts: 0 });
      expect(stuck).toMatchObject({ status: "stalled", standardErrors: { b: Infinity } });
      expect(stuck.warnings[0]).toMatch(/^b has no effect/);
      const freed = expectConverged(fitCurve(x, y, options));
      expect(freed.warnings).toEqual([expect.stringMatching("failed from the given start")]);
      expect(freed.objective).toBeLessThan(stuck.objective / 5);
    },
  );

  test("a faint slope leads off a plateau with no restart", () =>
    expectConverged(fitCurve(x, y, { model: rise.formula, start: { a: 100, b: 3000 }, restarts: 0 })));

  test.each(["a*b*x/(K+x)", (t, { a, b, K }) => (a * b * t) / (K + t)])(
    "a redundant pair is named, and spoils no other error: %s",
    (model) => {
      const fit = expectConverged(fitCurve(x, y, { model, start: { a: 10, b: 10, K: 1 }, ...quiet }));
      expect(fit.warnings).toEqual([expect.stringMatching("cannot tell a and b apart")]);
      expect(fit.standardErrors).toMatchObject({ a: Infinity, b: Infinity });
      // Bates and Watts give 0.00828 for the model with V = ab.
      expectClose(fit.standardErrors.K, 0.00828, 1e-5);
    },
  );

  test.each(Object.values(FORMS))("a best fit at infinity is not converged: %s", (model) => {
    const fit = fitCurve(
      x,
      x.map((t) => t + 0.1 * t * t),
      { model, start, ...quiet },
    );
    expect(fit.status).not.toBe("converged");
    expect(fit.warnings.join()).toMatch("cannot tell V and K apart");
  });

  test("a bound that switches a term off leaves a minimum, and a warning", () => {
    const fit = fitCurve(x, y, {
      model: "c + a*exp(-b*x)",
      start: { c: 1, a: 1, b: 1 },
      lower: { a: 0, b: 1 },
      ...quiet,
    });
    expectClose([expectConverged(fit).parameters.c, fit.parameters.a], [sum(y) / 12, 0], 1e-6);
    expect(fit.warnings).toEqual([expect.stringMatching(/^b has no effect/)]);
  });

  test("as many parameters as rows leave no standard error", () => {
    const fit = expectConverged(fitCurve([1, 2], [3, 5], { model: "a + b*x", ...quiet }));
    expect([fit.standardErrors, fit.warnings.length]).toEqual([{ a: Infinity, b: Infinity }, 1]);
  });
});

test.each([
  [{ model: "V*x/(k+x)" }, "invalid-data", /position 6 .*"k" is not defined; did you mean "K"/],
  [{ model: "V*x" }, "invalid-data", 'start has "K", which the formula does not use'],
  [{ model: "V*K" }, "invalid-data", "no name for the predictor"],
  [{ model: "V*u/(K+u)", start: undefined }, "invalid-data", "which of V, u, K is the predictor"],
  [{ start: [1, 1] }, "invalid-type", "name them, as { V: …, K: … }"],
  [{ start: [1] }, "shape-mismatch", "has the parameters V, K"],
  [{ model: () => "1" }, "invalid-type", "the result of model"],
  [{ model: FORMS.function, start: undefined }, "invalid-type", "start is undefined"],
  [{ model: "V*log(x - 0.02) + K" }, "not-finite", "the model is -Infinity at x = 0.02"],
  [{ lower: { k: 0 } }, "unknown-option", 'did you mean "K"'],
  [{ lower: 2, upper: { K: 1 } }, "out-of-range", "lower bound of K is 2"],
  [{ delta: 1 }, "incompatible", "robust loss"],
  [{ weights: x.map(() => 0) }, "invalid-data", "all zero"],
])("%o is refused", (options, code, message) =>
  expectError(() => fitCurve(x, y, { model: FORMS.formula, start, ...options }), code, message),
);
