import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { withSession } from "../../../src/core/runtime/entry";
import { formula, MinimandError, minimize, predict } from "../../../src/index";
import { BACKENDS, expectClose, expectConverged, expectError } from "../../support/checks";

/** The value and the gradient at a point, and the Hessian's first column. */
function evaluate(text, point, backend = "wasm") {
  return withSession({ backend }, 0, (session) => {
    const oracle = formula(text, ["x", "y"]).bind(session, 2);
    const [at, gradient, column] = [session.vectorOf(point), ...session.vectors(2, 2)];
    const value = oracle.gradient(gradient, at);
    expect(oracle.value(at)).toBe(value);
    oracle.hessianAt(at)(column, session.vectorOf([point[0] + 1, point[1]]));
    return { value, gradient: [...gradient.view()], column: [...column.view()] };
  });
}

test.each([
  ["-x^2", -9],
  ["2^x^y", 512],
  ["x**-y*9", 1],
  ["x - y - 1", 0],
  ["12/x/y", 2],
  ["1.5e1 + .5 + 2. - +x", 14.5],
  ["x × y − 1", 5],
  ["ln(e^x) + cos(pi) + log10(1000) + log2(8)", 8],
  ["x^0 + x^1.5*x^-0.5 + `y`", 6],
  // Abramowitz and Stegun, table 7.1.
  ["erf(x - y)", 0.8427007929497149],
  ["erf(-y)", -0.9953222650189527],
])("%s has the usual meaning", (text, value) => {
  for (const backend of BACKENDS) expectClose(evaluate(text, [3, 2], backend).value, value, 1e-14);
});

describe.each(BACKENDS)("on %s", (backend) => {
  const slope = (f, h = 1e-4) => (8 * (f(h) - f(-h)) - f(2 * h) + f(-2 * h)) / (12 * h);

  test.each([
    ..."exp expm1 log log10 log2 log1p sqrt abs sign sin cos tan asin acos atan sinh cosh tanh erf"
      .split(" ")
      .map((name) => `${name}(x*y)`),
    ..."pow min max atan2"
      .split(" ")
      .flatMap((name) => [`${name}(x^2, y)`, `${name}(y, x^2)`, `${name}(x, x)`]),
    "x/y - y/x",
    "-x^7 + y^-3 + x^2.5",
    "x",
    "4",
  ])("the derivatives of %s are those of its values", (text) => {
    const at = (dx, dy) => evaluate(text, [0.6 + dx, 0.7 + dy], backend);
    const { gradient, column } = at(0, 0);
    expectClose(gradient, [slope((h) => at(h, 0).value), slope((h) => at(0, h).value)], 1e-9);
    expectClose(
      column,
      [0, 1].map((j) => slope((h) => at(h, 0).gradient[j])),
      1e-9,
    );
  });

  test("a slope that has the limit 0 is 0", () => {
    expectClose(evaluate("x^y", [0, 2], backend).gradient, [0, 0], 0);
    expectClose(evaluate("1/(1 + exp(x*y))", [100, 100], backend).gradient, [0, 0], 0);
  });
});

test("random formulas agree with JavaScript, at a point and over rows", () => {
  const { tree } = fc.letrec((again) => ({
    tree: fc.oneof(
      { maxDepth: 6 },
      fc.constantFrom("x", "y", "x", "0", "1", "2", "0.3"),
      fc.tuple(again("tree"), fc.constantFrom("+", "-", "*"), again("tree")).map((parts) => parts.join(" ")),
      fc.tuple(again("tree"), again("tree")).map(([a, b]) => `(${a}) / (2 + (${b}) ** 2)`),
      fc
        .tuple(fc.constantFrom("sin", "tanh", "atan", "1 * -"), again("tree"))
        .map(([name, a]) => `${name}(${a})`),
    ),
  }));
  const rows = Array.from({ length: 131 }, (_, i) => i / 100 - 0.4);
  const property = fc.property(tree, (text) => {
    const direct = new Function("x", "y", `const { sin, tanh, atan } = Math; return ${text};`);
    const { value, gradient } = evaluate(text, [0.4, -0.8]);
    expectClose(value, direct(0.4, -0.8), 1e-11);
    expectClose(gradient[0], (direct(0.4 + 1e-6, -0.8) - direct(0.4 - 1e-6, -0.8)) / 2e-6, 1e-6);
    const curve = { formula: text, variables: ["x"], parameters: { y: -0.8 } };
    expectClose(
      predict(curve, rows),
      rows.map((x) => direct(x, -0.8)),
      1e-11,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("any text is either a formula, or is refused with a position", () => {
  const piece = fc.constantFrom(
    ..."x y 1 .5 1e999 e pi exp max ( ( ) ) , + - * / ^ ** ` = . constructor __proto__".split(" "),
    " ",
  );
  const texts = fc.oneof(
    fc.array(piece, { maxLength: 9 }).map((pieces) => pieces.join("")),
    fc.string({ unit: "binary" }),
  );
  let accepted = 0;
  const property = fc.property(texts, (text) => {
    try {
      evaluate(text, [1, 2]);
      accepted++;
    } catch (error) {
      expect(error).toBeInstanceOf(MinimandError);
      expect(Number(error.message.match(/position (\d+)/)[1])).toBeLessThanOrEqual(text.length + 1);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
  expect(accepted).toBeGreaterThan(20);
});

test.each([
  ["2x", /position 2 .*a product needs its \*/],
  ["x*epx(y)", /position 3 .*did you mean "exp"/],
  ["Math.exp(x)", /did you mean "exp"/],
  ["x(y + 1)", /write x\*\(…\)/],
  ["exp*x", /write exp\(…\)/],
  ["(x + y", /position 7 \(its end\).*"\)"/],
  ["x + * y", /position 5 .*expected a number/],
  ["y = x", /to the right of the =/],
  ["max(x)", /two arguments, but has 1/],
  ["x + Y", /position 5 .*did you mean "y"/],
  ["", /position 1/],
])("%j is refused", (text, message) => expectError(() => formula(text, ["x", "y"]), "invalid-data", message));

test("the limits are as stated", () => {
  const nested = (depth) => `${"(".repeat(depth)}x${")".repeat(depth)}`;
  expect(evaluate(nested(100), [3, 2]).value).toBe(3);
  expectError(() => formula(nested(101), ["x"]), "out-of-range", "more than 100 deep");
  expect(evaluate(`${"x+".repeat(4999)}y `, [3, 2]).gradient).toEqual([4999, 1]);
  expectError(() => formula(`${"x+".repeat(5000)}x`, ["x"]), "out-of-range", "may have 10000");
});

test("it is an objective, and a constraint", () => {
  const rosenbrock = formula("(1 - x)^2 + 100*(y - x^2)^2", ["x", "y"]);
  expectClose(expectConverged(minimize({ smooth: rosenbrock }, { x0: [-1.2, 1] })).x, [1, 1], 1e-5);
  const constraints = [{ smooth: formula("x^2 + 4*y^2", ["x", "y"]), upper: 8 }];
  expectClose(
    expectConverged(minimize({ smooth: formula("-x - 2*y", ["x", "y"]), constraints })).x,
    [2, 1],
    1e-5,
  );
});
