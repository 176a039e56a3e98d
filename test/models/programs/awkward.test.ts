import { test } from "vitest";
import { range } from "../../../bench/problems/algebra";
import * as m from "../../../src/index";
import { expectClose, expectConverged } from "../../support/checks";

test("a design does not depend on the basis, however badly conditioned", () => {
  const [raw, centred] = [2000, -10].map((first) =>
    expectConverged(m.dOptimalDesign(range(21).map((i) => range(4).map((k) => (first + i) ** k)))),
  );
  expectClose([...raw.weights, raw.objective], [...centred.weights, centred.objective], 1e-5);
});
