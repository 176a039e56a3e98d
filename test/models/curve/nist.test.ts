// NIST's certified nonlinear regressions, each from both of its starts.

import { expect, test } from "vitest";
import { nistNames, readNist } from "../../../bench/problems/nist";
import { generator } from "../../../bench/problems/random";
import { fitCurve } from "../../../src/index";
import { quiet } from "../../support/checks";
import { describeWithData } from "../../support/with-data";

/** The same formula as JavaScript. */
const functionOf = (text) =>
  new Function(
    "x",
    "p",
    `const { exp, sin, cos, atan: arctan, PI: pi } = Math, { x1, x2 } = x;
    return ${text.replace(/b(\d)/g, "p[$1 - 1]").replaceAll("-(", "-1*(")};`,
  );

describeWithData("NIST", () => {
  test.each([
    ["formula", 0, 54, 53],
    ["formula", 12, 54, 53],
    ["function", 0, 53, 51],
    ["function", 12, 53, 51],
  ])("as a %s, in units of up to 1e±%d", (form, decades, leastSolved, leastDeviations) => {
    const { uniform } = generator(3);
    const fits = nistNames()
      .map(readNist)
      .flatMap(({ name, formula, xs, y, starts, certified, deviations }) =>
        starts.map((start) => {
          const units = start.map(() => 10 ** (decades * (2 * uniform() - 1)));
          const text = decades ? formula.replace(/b(\d)/g, (b, j) => `(${b}*${units[j - 1]})`) : formula;
          const x =
            xs[0].length === 1
              ? xs.flat()
              : { x1: xs.map(([first]) => first), x2: xs.map(([, second]) => second) };
          const fit = fitCurve(x, y, {
            model: form === "formula" ? text : functionOf(text),
            start: start.map((value, j) => value / units[j]),
            ...quiet,
          });
          const agrees = (found, wanted, share) =>
            wanted.every((value, j) => Math.abs((found[j] * units[j]) / value - 1) < share);
          return {
            name,
            ...fit,
            isRight: agrees(fit.parameters, certified, 1e-5),
            hasDeviations: agrees(fit.standardErrors, deviations, 1e-3),
          };
        }),
      );
    const converged = fits.filter(({ status }) => status === "converged");
    expect(converged.filter(({ isRight }) => !isRight).map(({ name }) => name)).toEqual([]);
    expect(converged.length).toBeGreaterThanOrEqual(leastSolved);
    expect(fits.filter(({ hasDeviations }) => hasDeviations).length).toBeGreaterThanOrEqual(leastDeviations);
    if (form === "formula")
      expect(fits.reduce((total, { iterations }) => total + iterations, 0)).toBeLessThan(1200);
  });
});
