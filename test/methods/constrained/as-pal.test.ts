import { describe, expect, test } from "vitest";
import {
  dot,
  identity,
  minus,
  norm,
  norm1,
  plus,
  range,
  scaled,
  support,
  times,
  transpose,
} from "../../../bench/problems/algebra";
import { infeasibleProgram, randomProgram, unboundedProgram } from "../../../bench/problems/programs";
import { generator, withSpectrum } from "../../../bench/problems/random";
import { withSession } from "../../../src/core/runtime/entry";
import * as m from "../../../src/index";
import { AdaptiveFista } from "../../../src/methods/constrained/adaptive-fista";
import { AsPal } from "../../../src/methods/constrained/as-pal";
import { bindProblem, readProblem } from "../../../src/solve/minimize/problem";
import { BACKENDS, expectClose, expectConverged, expectError, quiet } from "../../support/checks";

/** The paper's box QP, with Hessian eigenvalues from −lowest to 10. */
function boxQp(seed, lowest, n = 30) {
  const random = generator(seed);
  const P = withSpectrum(
    seed,
    n,
    n,
    range(n).map((i) => -lowest + ((10 + lowest) * i) / (n - 1)),
    true,
  );
  const [q, A] = [random.vector(n), random.matrix(6, n)];
  const b = times(
    A,
    range(n).map(() => 2 * random.uniform() - 1),
  );
  return {
    problem: { smooth: m.quadratic(P, q), set: m.box(-1, 1), linear: { A, lower: b, upper: b } },
    f: (x) => dot(times(P, x), x) / 2 + dot(q, x),
    gradient: (x) => plus(times(P, x), q),
    A,
    b,
  };
}

/** The state at the end of each accepted outer step, with the residual of the scaled rows there and at the centre. */
function outerSteps({ problem }, options, count) {
  return withSession({}, 0, (session) => {
    const composite = bindProblem(session, readProblem(problem), 30, {});
    const { operator, bounds } = composite.linear;
    const miss = (x) => operator.apply(bounds.lower.clone(), x).add(-1, bounds.lower).toArray();
    const run = new AsPal(session, composite, options, 1e-8);
    const { lagrangian, inner } = run;
    const accepted = [];
    let last = null;
    for (const step of run.steps()) {
      if (!step) continue;
      const [z, next, u, w, p] = [lagrangian.centre, inner.y, inner.u, run.w, lagrangian.p].map((v) =>
        v.toArray(),
      );
      if (last && norm(minus(p, last.p)) > 0 && accepted.push({ ...last, nextP: p }) === count) break;
      last = {
        z,
        next,
        u,
        w,
        p,
        c: lagrangian.c,
        lambda: lagrangian.lambda,
        r: session.workspace.withScratch(() => [lagrangian.centre, inner.y].map(miss)),
      };
    }
    expect(accepted).toHaveLength(count);
    return accepted;
  });
}

describe("the outer steps", () => {
  test.each(["analysed", "aggressive"])("of the %s variant meet the paper's inequalities", (variant) => {
    const qp = boxQp(1, 2);
    const steps = outerSteps(qp, { variant, proximalStep: 10 }, 14);

    for (const { z, next, u, w, p, nextP, c, lambda, r } of steps) {
      const lagrangian = (x, miss, y) => qp.f(x) + dot(y, miss) + (c * dot(miss, miss)) / 2;
      expect(lambda * norm(u)).toBeLessThanOrEqual(0.1 * norm(minus(next, z)));
      expect((lambda * dot(w, w)) / 2.025).toBeLessThanOrEqual(
        lagrangian(z, r[0], p) - lagrangian(next, r[1], p) + 1e-12,
      );
      expectClose(
        lagrangian(next, r[1], nextP) - lagrangian(next, r[1], p),
        norm(minus(nextP, p)) ** 2 / c,
        1e-9,
      );
    }
    const weights = steps.map(({ c }) => c);
    expect(new Set(weights).size).toBeGreaterThan(1);
    for (const c of weights.filter((c) => c < weights.at(-1)))
      expect(weights.lastIndexOf(c)).toBeGreaterThan(weights.indexOf(c));
  });

  test("λ is halved only while it is above 1/2m, and never for a convex function", () => {
    const lambdas = (lowest, proximalStep) =>
      outerSteps(boxQp(2, lowest), { variant: "analysed", proximalStep }, 12).map(({ lambda }) => lambda);
    const halved = lambdas(8, 100);
    expect(halved.at(-1)).toBeLessThan(100);
    expect(Math.min(...halved)).toBeGreaterThanOrEqual(1 / 32);
    expect(new Set(lambdas(8, 1 / 16))).toEqual(new Set([1 / 16]));
    expect(new Set(lambdas(0, 100))).toEqual(new Set([100]));
  });
});

describe("ADAP-FISTA", () => {
  test("keeps its identities and Lemma A.10, and never fails on a strongly convex function", () => {
    const P = withSpectrum(
      3,
      12,
      12,
      range(12).map((i) => 0.5 + 4 * i * i),
      true,
    );
    const q = scaled(5, generator(3).vector(12));
    const problem = { smooth: m.quadratic(P, q), penalty: m.l1Norm(1) };
    const psi = (x) => dot(times(P, x), x) / 2 + dot(q, x) + norm1(x);
    const rivals = [m.minimize(problem, { tolerance: 1e-12 }).x, generator(4).vector(12)];
    withSession({}, 0, (session) => {
      const composite = bindProblem(session, problem, 12, {});
      const run = new AdaptiveFista(session, composite, composite.smooth);
      run.restart(composite.start, 0.5, 1);
      for (let j = 1; j <= 150; j++) {
        const before = { A: run.A, tau: run.tau };
        expect(run.step()).toBe("moved");
        const { A, tau, L } = run;
        expectClose(tau / (1 + 0.5 * A), 1, 1e-12);
        expectClose((before.tau * A) / (A - before.A) ** 2 / (L - 0.5), 1, 1e-9);
        expect(A * L).toBeGreaterThanOrEqual((j * j) / 4);
        expect(L).toBeLessThanOrEqual((1.25 * 484.5) / (1 - 0.5005));
        for (const x of rivals)
          expect(
            A * (psi(run.y.toArray()) - psi(x)) + (tau * norm(minus(x, run.x.toArray())) ** 2) / 2,
          ).toBeLessThanOrEqual(dot(x, x) / 2 + 1e-9);
      }
    });
  });

  test("on its own it outlives a modulus that is far too large, and a nonconvex function", () => {
    const { smooth, set } = boxQp(5, 3).problem;
    const { x } = expectConverged(
      m.minimize({ smooth, set }, { method: m.adaptiveFista({ strongConvexity: 1e3 }) }),
    );
    expectClose(m.project(set, minus(x, boxQp(5, 3).gradient(x))), x, 1e-6);
  });
});

describe("asPal", () => {
  test.each(BACKENDS.flatMap((backend) => ["balanced", "aggressive"].map((variant) => [variant, backend])))(
    "%s on %s returns a triple that can be checked from outside",
    (variant, backend) => {
      const { problem, gradient, A, b } = boxQp(6, 1);
      const { x, multipliers } = expectConverged(
        m.minimize(problem, { method: m.asPal({ variant }), backend, tolerance: 1e-6 }),
      );
      expectClose(
        m.project(problem.set, minus(x, plus(gradient(x), times(transpose(A), multipliers)))),
        x,
        1e-4,
      );
      expectClose(times(A, x), b, 2e-5);
    },
  );

  test("its rounding margins let it reach 1e-11", () => {
    const { iterations, residuals } = expectConverged(m.minimize(boxQp(7, 1).problem, { tolerance: 1e-11 }));
    expect(iterations).toBeLessThan(6000);
    expect(residuals.dual).toBeGreaterThan(0);
  });

  test("a growing λ beats the safe one held fixed", () => {
    const solve = (variant) =>
      m.minimize(boxQp(8, 5).problem, {
        method: m.asPal({ variant, proximalStep: 0.01 }),
        tolerance: 1e-5,
        maxIterations: 40_000,
        ...quiet,
      });
    expect(2 * expectConverged(solve("aggressive")).iterations).toBeLessThan(solve("analysed").iterations);
  });

  test("the first λ selects the stationary point", () => {
    const spreads = range(4).map((seed) => {
      const [near, far] = [1e-4, 1000].map((proximalStep) =>
        expectConverged(m.minimize(boxQp(seed, 10).problem, { method: m.asPal({ proximalStep }) })),
      );
      return Math.abs(near.objective - far.objective);
    });
    expect(Math.max(...spreads)).toBeGreaterThan(0.01);
  });

  function expectSolved(seed) {
    const { program, least } = randomProgram(seed + 8);
    const { objective } = expectConverged(m.quadraticProgram(program, { method: m.asPal() }));
    expectClose(objective, least, 1e-6 * (1 + Math.abs(least)));
  }

  test.each([0, 1, 2, 3, 4, 5, 7])("solves program %d", expectSolved);

  // A known fault: it stalls at a KKT residual of 3e-6, on a program that the default method solves.
  test.fails("solves program 6", () => expectSolved(6));

  test.each(range(8))("tells the infeasible and unbounded kin of program %d", (seed) => {
    const options = { method: m.asPal(), ...quiet };
    expect(m.quadraticProgram(infeasibleProgram(seed), options)).toMatchObject({
      status: "infeasible",
      certificate: { kind: "ray" },
    });
    expect(m.quadraticProgram(unboundedProgram(seed), options)).toMatchObject({
      status: "unbounded",
      certificate: { kind: "ray" },
    });
  });

  test("a far bound is not taken for none", () => {
    const { x } = expectConverged(
      m.minimize({
        smooth: m.quadratic(
          [
            [0, 0],
            [0, 1],
          ],
          [-1, -1],
        ),
        linear: { A: [[1, 1]], upper: 1e5 },
      }),
    );
    expectClose(x[0] / 1e5, 1, 1e-7);
  });

  test("is refused without linear constraints", () => {
    expectError(
      () => m.minimize({ smooth: m.quadratic([[1]]) }, { method: m.asPal() }),
      "incompatible",
      /needs linear constraints.*adaptiveFista/,
    );
  });
});

describe("on the Fantope", () => {
  const spike = range(12).map((j) => (j < 5 ? 5 ** -0.5 : 0));
  /** Rows whose covariance is exactly I + 99ee'. */
  const X = identity(12).flatMap((row) =>
    [1, -1].map((sign) => scaled(sign * Math.sqrt(23 / 2), plus(row, scaled(9 * dot(row, spike), spike)))),
  );

  test("the projection clips shifted eigenvalues, and a vertex is a projector", () => {
    const withValues = (values) => withSpectrum(1, 4, 4, values, true).flat();
    expectClose(m.project(m.fantope(2), withValues([5, 1.2, 0.8, -3])), withValues([1, 0.7, 0.3, 0]), 1e-12);
    expectClose(m.findVertex(m.fantope(2), withValues([5, -1, 0.8, -3])), withValues([0, 1, 0, 1]), 1e-12);
    expectError(() => m.project(m.fantope(3), [1, 0, 0, 1]), "out-of-range", /rank is 3/);
  });

  test.each([undefined, 0.1])(
    "sparse PCA finds the most variance and its exact support, with gamma %s",
    (gamma) => {
      const noisy = X.map((row, i) => plus(row, scaled(0.05, generator(i).vector(12))));
      const fit = expectConverged(m.sparsePca(noisy, { method: m.asPal(), lambda: 1, gamma }));
      expect(support(fit.loadings.data)).toEqual(range(5));
      expectClose(fit.loadings.data, spike, 5e-3);
    },
  );

  test("with no penalty it is plain PCA, and with the l1 norm its objective is the closed form", () => {
    expectClose(
      expectConverged(m.sparsePca(X, { over: "fantope", lambda: 0, components: 2 })).explainedVariance,
      [100, 1],
      1e-4,
    );
    expectClose(expectConverged(m.sparsePca(X, { over: "fantope", lambda: 1 })).objective, -100 + 5, 1e-3);
  });

  test("a start that stands still while p builds up is no failure", () => {
    const pair = m.separableSum([
      [m.fantope(1), 4],
      [m.l1Norm(100), 4],
    ]);
    const A = range(4).map((i) => range(8).map((j) => (j === i) - (j === i + 4)));
    const smooth = m.smoothFunction({
      value: (x) => -3 * x[0] - x[3],
      gradient: () => [-3, 0, 0, -1, 0, 0, 0, 0],
    });
    const method = m.asPal({ variant: "aggressive", proximalStep: 0.05, penaltyWeight: 1 });
    const { x, iterations } = expectConverged(
      m.minimize(
        { smooth, penalty: pair, linear: { A, lower: 0, upper: 0 } },
        { method, x0: [1, 0, 0, 0, 0, 0, 0, 0] },
      ),
    );
    expectClose(x, [1, 0, 0, 0, 1, 0, 0, 0], 1e-6);
    expect(iterations).toBeLessThan(1000);
  });
});
