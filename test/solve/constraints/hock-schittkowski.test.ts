import { describe, expect, test } from "vitest";
import { dot, norm, range, scaled, sum } from "../../../bench/problems/algebra";
import * as m from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { MORE_PROBLEMS, PROBLEMS, problemOf } from "../../support/hock-schittkowski";

const ALL = Object.entries({ ...PROBLEMS, ...MORE_PROBLEMS });

function expectPublished(known, withGradients, method) {
  const { x, objective } = expectConverged(
    m.minimize(problemOf(known, withGradients), { x0: known.x0, method }),
  );
  expectClose(objective, known.least, 1e-6 * (1 + Math.abs(known.least)));
  for (const g of known.g ?? []) expect(g(x)).toBeGreaterThan(-1e-5);
  for (const h of known.h ?? []) expectClose(h(x), 0, 1e-5);
}

test("there are over forty, a third of them with equalities", () => {
  const hasEquality = ([, { h, linear }]) => h ?? (linear && linear.lower === linear.upper);
  expect(ALL.length).toBeGreaterThan(40);
  expect(ALL.filter(hasEquality).length).toBeGreaterThan(ALL.length / 3);
});

describe.each([true, false])("with gradients given: %s", (withGradients) => {
  test.each(ALL)("the default reaches the published optimum of problem %s", (_, known) =>
    expectPublished(known, withGradients),
  );
});

test.each(ALL.filter(([, { g, h, linear }]) => g ?? h ?? linear))(
  "augmentedLagrangian reaches that of problem %s",
  (_, known) => expectPublished(known, true, m.augmentedLagrangian()),
);

test.each(["24", "36", "37"])(
  "asPal stays with the rows of problem %s, outside which it is unbounded",
  (name) => expectPublished(MORE_PROBLEMS[name], true, m.asPal()),
);

test.each([undefined, m.augmentedLagrangian()])(
  "the multipliers of problem 71 are the published ones, case %#",
  (method) => {
    const { multipliers } = expectConverged(
      m.minimize(problemOf(MORE_PROBLEMS[71]), { x0: [1, 5, 5, 1], method }),
    );
    expectClose(multipliers, [-0.55229366, 0.16146857], 1e-6);
  },
);

describe("a range", () => {
  const ring = { smooth: (x) => dot(x, x), lower: 4, upper: 25 };
  test.each([
    [[6, 8], [3, 4], 1],
    [[0.3, 0.4], [1.2, 1.6], -0.75],
    [[3, 0], [3, 0], 0],
  ])("holds the point nearest to %j by the side that binds", (target, answer, multiplier) => {
    const smooth = ([a, b]) => (a - target[0]) ** 2 + (b - target[1]) ** 2;
    const { x, multipliers, method } = expectConverged(
      m.minimize({ smooth, constraints: [ring] }, { x0: [1, 1] }),
    );
    expectClose([...x, ...multipliers], [...answer, multiplier], 1e-6);
    expect(method).toBe("sqp");
  });

  test("is refused where it cannot be taken", () => {
    const problem = { smooth: sum, constraints: [ring] };
    expectError(
      () => m.minimize(problem, { x0: [1, 1], method: m.levelConstrainedGradient() }),
      "incompatible",
      /would serve: sqp, augmentedLagrangian/,
    );
    expectError(
      () => m.minimize({ ...problem, constraints: [{ ...ring, lower: 30 }] }, { x0: [1] }),
      "out-of-range",
      /above its upper/,
    );
    expectError(() => m.conicProgram({ constraints: [ring] }), "incompatible", /two sides/);
  });
});

test("an equality goes with a penalty", () => {
  // On the unit circle, ⟨c, x⟩ + ‖x‖₁ is least along the soft threshold of −c.
  const problem = {
    smooth: (x) => dot(x, [-4, 5, 0.5]),
    penalty: m.l1Norm(1),
    constraints: [{ smooth: (x) => dot(x, x), lower: 1, upper: 1 }],
  };
  expectClose(expectConverged(m.minimize(problem, { x0: [1, 1, 1] })).x, [0.6, -0.8, 0], 1e-6);
});

test("a large problem goes to the augmented Lagrangian", () => {
  const cost = range(2000).map(Math.cos);
  const smooth = m.smoothFunction({ value: (x) => dot(x, cost), gradient: () => cost });
  const sphere = m.smoothFunction({ value: (x) => dot(x, x), gradient: (x) => scaled(2, x) });
  const { x, method } = expectConverged(
    m.minimize(
      { smooth, constraints: [{ smooth: sphere, lower: 9, upper: 9 }] },
      { x0: cost.map(() => 0.1) },
    ),
  );
  expect(method).toBe("augmentedLagrangian");
  expectClose(x, scaled(-3 / norm(cost), cost), 1e-7);
});

test("equalities that conflict are infeasible", () => {
  const circle = (centre) => ({ smooth: ([a, b]) => (a - centre) ** 2 + b * b, lower: 1, upper: 1 });
  expect(
    m.minimize({ smooth: sum, constraints: [circle(0), circle(3)] }, { x0: [1, 1], ...quiet }).status,
  ).toBe("infeasible");
});
