import { expect, test } from "vitest";
import * as m from "../../src/index";

test.each([m.l1Norm(1), m.quadratic([[1]])])(
  "a scaled or translated $kind shows what it was made from",
  (f) => {
    expect(m.scaled(f, 2).moved).toEqual({ base: f });
    expect(m.translated(f, [3]).moved).toEqual({ base: f, shift: Float64Array.of(3) });
  },
);

test("a penalty shows the arguments that set its shape", () => {
  expect(m.nuclearNorm(1, 2, 3).parameters).toEqual([2, 3]);
  expect(m.elasticNetPenalty(1, 0.25).parameters).toEqual([0.25]);
});
