import { describe, expect, test } from "vitest";
import {
  dot,
  identity,
  mean,
  minus,
  norm,
  norm1,
  plus,
  product,
  range,
  scaled,
  squaredSpectralNorm,
  sum,
  support,
  times,
  transpose,
} from "../../../bench/problems/algebra";
import { generator, orthonormalRows, withSpectrum } from "../../../bench/problems/random";
import { withSession } from "../../../src/core/runtime/entry";
import * as m from "../../../src/index";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { reshape } from "../../support/spectra";
import { trace } from "../../support/trace";

const RULES = ["armijo", "adaptive", "diminishing"];
const tangent = (x, v) => minus(v, scaled(dot(x, v), x));
const exp = (x, d) => plus(scaled(Math.cos(norm(d)), x), scaled(Math.sin(norm(d)) / (norm(d) || 1), d));
const log = (x, y) => ((w) => scaled(Math.atan2(norm(w), dot(x, y)) / (norm(w) || 1), w))(tangent(x, y));

function flatProblem() {
  const random = generator(1);
  const [A, y, lambda] = [random.matrix(20, 8), scaled(2, random.vector(20)), 2];
  const gradient = (x) => times(transpose(A), minus(times(A, x), y));
  const F = (x) => norm(minus(times(A, x), y)) ** 2 / 2 + lambda * norm1(x);
  const problem = { smooth: m.leastSquares(A, y), penalty: m.l1Norm(lambda), set: m.box(-0.3, 0.3) };
  const theta = (x) => {
    const p = gradient(x).map((g) => (Math.abs(g) > lambda ? -0.3 * Math.sign(g) : 0));
    return dot(gradient(x), minus(p, x)) + lambda * (norm1(p) - norm1(x));
  };
  const steepest =
    Math.max(...[0.3, -0.3].map((corner) => norm(gradient(new Array(8).fill(corner))))) +
    squaredSpectralNorm(A) * 0.6 * Math.sqrt(8);
  return {
    problem,
    F,
    theta,
    x0: new Array(8).fill(0.3),
    L: squaredSpectralNorm(A),
    D: 0.6 * Math.sqrt(8),
    slope: steepest + lambda * Math.sqrt(8),
    best: m.minimize(problem, { tolerance: 1e-13 }).objective,
  };
}

/** The mean of a few points, kept within a cap of radius 0.4 about the pole of the 2-sphere. */
function curvedProblem() {
  const pole = [0, 0, 1];
  const onRim = (angle, radius = 0.4) => exp(pole, [radius * Math.cos(angle), radius * Math.sin(angle), 0]);
  const sites = [0.1, 0.5, 1].map((angle) => onRim(angle, 0.8));
  const F = (x) => mean(sites.map((site) => norm(log(x, site)) ** 2)) / 2;
  const gradient = (x) => scaled(-1 / 3, sites.map((site) => log(x, site)).reduce(plus));
  const bestOnRim = (cost) => {
    let angle = range(64)
      .map((k) => (k * Math.PI) / 32)
      .reduce((a, c) => (cost(onRim(c)) < cost(onRim(a)) ? c : a));
    for (let width = 0.1; width > 1e-9; width /= 2)
      angle = [angle - width, angle, angle + width].reduce((a, c) =>
        cost(onRim(c)) < cost(onRim(a)) ? c : a,
      );
    return onRim(angle);
  };
  const findTarget = (x, g) => bestOnRim((u) => dot(g, log(x, u)));
  const set = m.customManifold({
    point: pole,
    projectTangent: tangent,
    retract: exp,
    inverseRetract: log,
    findTarget,
  });
  const theta = (x) => dot(gradient(x), log(x, findTarget(x, gradient(x))));
  const problem = { smooth: m.smoothFunction({ value: F, gradient: (x, out) => out.set(gradient(x)) }), set };
  return { problem, F, theta, x0: onRim(3, 0.3), L: 1, D: 0.8, slope: 1.2, best: F(bestOnRim(F)) };
}

describe.each([
  ["a box with an l1 term", flatProblem()],
  ["a spherical cap", curvedProblem()],
])("where the theory holds, on %s", (_, { problem, F, theta, x0, L, D, slope, best }) => {
  test.each(["adaptive", "diminishing"])("the %s rule obeys Lemma 4.1 and Theorem 4.4", (step) => {
    // On the cap the adaptive rule reaches rounding, and ends, after about 20 steps.
    const leastSteps = step === "adaptive" && problem.penalty === undefined ? 15 : 60;
    const xs = trace(problem, m.riemannianFrankWolfe({ step, lipschitz: L }), x0, 60, { leastSteps });
    const thetas = xs.map(theta);
    for (let k = 1; k < xs.length; k++) {
      const a = 2 / (k + 1);
      expect(F(xs[k])).toBeLessThanOrEqual(
        F(xs[k - 1]) + a * thetas[k - 1] + (L * a * a * D * D) / 2 + 1e-12,
      );
      expect(F(xs[k]) - best).toBeGreaterThan(-1e-11);
      expect(F(xs[k]) - best).toBeLessThanOrEqual(Math.min(-thetas[k] + 1e-11, (2 * L * D * D) / k));
      if (k >= 3)
        expect(-Math.max(...thetas.slice(Math.floor(k / 2) + 2, k + 1))).toBeLessThanOrEqual(
          (8 * L * D * D) / (k - 2),
        );
    }
  });

  test("Armijo's rule descends as Lemma 4.8 and Theorem 4.9 promise", () => {
    const xs = trace(problem, m.riemannianFrankWolfe(), x0, 60);
    const gaps = xs.map((x) => -theta(x));
    const gamma = Math.min(1 / (slope * D), (2 * 0.5 * 0.9) / (L * D * D));
    for (let k = 1; k < xs.length; k++) {
      expect(F(xs[k - 1]) - F(xs[k])).toBeGreaterThanOrEqual(0.1 * gamma * gaps[k - 1] ** 2 - 1e-14);
      expect(Math.min(...gaps.slice(0, k))).toBeLessThanOrEqual(
        Math.sqrt((F(x0) - best) / (0.1 * gamma * k)),
      );
    }
  });

  test.each(RULES)(
    "the %s rule reaches the minimum, plain and accelerated, with no constant given",
    (step) => {
      for (const accelerated of [false, true]) {
        const result = m.minimize(problem, {
          method: m.riemannianFrankWolfe({ step, accelerated }),
          x0,
          maxIterations: 500,
          ...quiet,
        });
        expectClose(result.objective, best, 3e-3 * best);
        expect(result.certificate.value * result.certificate.scale).toBeGreaterThanOrEqual(
          result.objective - best - 1e-10,
        );
      }
    },
  );
});

const spectrum = range(12).map((k) => 10 / (1 + k));
const C = withSpectrum(1, 12, 12, spectrum, true);
const variance = (count) =>
  m.quadratic(
    C.flatMap((row) => identity(count).map((unit) => row.flatMap((entry) => scaled(-2 * entry, unit)))),
  );
const isOrthonormal = (x, count) =>
  expectClose(product(transpose(reshape(x, count)), reshape(x, count)).flat(), identity(count).flat(), 1e-9);

describe("on the sphere", () => {
  const problem = { smooth: variance(1), set: m.sphere() };

  test("each rule finds the top eigenvalue, and Armijo's is quickest", () => {
    const iterations = RULES.map((step) =>
      mean(
        range(5).map((seed) => {
          const result = expectConverged(
            m.minimize(problem, { method: m.riemannianFrankWolfe({ step }), tolerance: 1e-3, seed }),
          );
          expectClose([result.objective, norm(result.x)], [-10, 1], 1e-4);
          return result.iterations;
        }),
      ),
    );
    expect(iterations).toEqual(iterations.toSorted((a, c) => a - c));
  });

  test.each(RULES)(
    "the repaired Algorithm 3 stays on the sphere and approaches it too, with the %s rule",
    (step) => {
      const result = m.minimize(problem, {
        method: m.riemannianFrankWolfe({ step, accelerated: true }),
        maxIterations: 2000,
        ...quiet,
      });
      expectClose([result.objective, norm(result.x)], [-10, 1], 1e-2);
    },
  );

  test("with an l1 term the linear subproblem descends but stalls, and is not called converged; the proximal one finishes", () => {
    const penalized = { ...problem, penalty: m.l1Norm(3) };
    const x0 = m.minimize(problem).x;
    for (const passes of [1, 3]) {
      const linear = m.minimize(penalized, {
        method: m.riemannianFrankWolfe({ passes }),
        // From the top eigenvector it would stall before its first step.
        x0: range(12).fill(12 ** -0.5),
        history: true,
        ...quiet,
      });
      expect(linear).toMatchObject({ status: "stalled", certificate: { kind: "stationarity" } });
      expect(linear.history.length).toBeGreaterThan(1);
      expect(
        linear.history.every(
          ({ objective }, k) => objective <= (linear.history[k - 1]?.objective ?? Infinity) + 1e-13,
        ),
      ).toBe(true);
    }
    const [proximal, plain] = [m.riemannianFrankWolfe({ subproblem: "proximal" }), m.proximalGradient()].map(
      (method) => expectConverged(m.minimize(penalized, { method, x0 })),
    );
    expectClose(proximal.x, plain.x, 1e-4);
    expect(support(proximal.x)).toEqual(support(plain.x));
    expect(support(plain.x).length).toBeLessThan(12);
  });

  test("the logarithm inverts the exponential, and transport keeps lengths and tangency", () => {
    withSession({}, 0, (session) => {
      const { manifold } = m.sphere().bind(session, 4);
      const [x, u, v] = orthonormalRows(2, 3, 4);
      const [from, d, moved, to, back] = [x, scaled(2.5, u), plus(u, v), x, x].map((values) =>
        session.vectorOf(values),
      );
      manifold.retract(to, from, d);
      manifold.inverseRetract(back, from, to);
      manifold.transport(moved, from, to);
      expectClose(
        [...to.toArray(), ...back.toArray(), moved.norm(), moved.dot(to)],
        [...exp(x, scaled(2.5, u)), ...scaled(2.5, u), Math.SQRT2, 0],
        1e-14,
      );
    });
  });
});

describe("on the Stiefel manifold", () => {
  const problem = { smooth: variance(3), set: m.stiefel(12, 3) };

  test.each([{ step: "armijo" }, { step: "adaptive" }, { passes: 2 }, { subproblem: "subgradient" }])(
    "with %j it heads for the top eigenvalues",
    (options) => {
      const result = m.minimize(problem, {
        method: m.riemannianFrankWolfe(options),
        maxIterations: 3000,
        ...quiet,
      });
      isOrthonormal(result.x, 3);
      expectConverged(result);
      expectClose(-result.objective, sum(spectrum.slice(0, 3)), 1e-8);
    },
  );

  // Its steps add up only as log k, so no affordable number of them comes near the minimum.
  test("the diminishing rule retracts 2/(k + 2) of a gradient step of 1/L, and descends", () => {
    const L = 2 * spectrum[0];
    const F = (x) => -dot(x, product(C, reshape(x, 3)).flat());
    const x0 = transpose(orthonormalRows(4, 3, 12)).flat();
    const xs = trace(problem, m.riemannianFrankWolfe({ step: "diminishing", lipschitz: L }), x0, 100);
    for (const [k, next] of xs.slice(1).entries()) {
      const X = reshape(xs[k], 3);
      const CX = product(C, X);
      const gradient = scaled(-2, minus(CX.flat(), product(X, product(transpose(X), CX)).flat()));
      expectClose(next, m.project(problem.set, minus(xs[k], scaled(2 / (k + 2) / L, gradient))), 1e-10);
      isOrthonormal(next, 3);
      expect(F(xs[k]) - F(next)).toBeGreaterThan(dot(gradient, gradient) / (k + 2) / L);
    }
  });

  test.each([1, 2])("with an l1 term, %i passes descend to exact zeros, and it is the default", (passes) => {
    const penalized = { ...problem, penalty: m.l1Norm(1) };
    const result = expectConverged(
      m.minimize(penalized, {
        method: passes > 1 ? m.riemannianFrankWolfe({ passes }) : undefined,
        history: true,
      }),
    );
    expect(result.method).toBe("riemannianFrankWolfe");
    expect(result.history.length).toBeGreaterThan(1);
    expect(
      result.history.every(
        ({ objective }, k) => objective <= (result.history[k - 1]?.objective ?? Infinity) + 1e-8,
      ),
    ).toBe(true);
    isOrthonormal(result.x, 3);
    expect(support(result.x).length).toBeLessThan(30);
    // No nearby point of the manifold is lower.
    const F = (x) => norm1(x) - dot(x, product(C, reshape(x, 3)).flat());
    for (const seed of range(100))
      expect(
        F(m.project(problem.set, plus(result.x, scaled(1e-4, generator(seed).vector(36))))),
      ).toBeGreaterThan(result.objective - 1e-9);
  });

  test("the inverse of the retraction's differential, and its adjoint, agree with differences", () => {
    withSession({}, 0, (session) => {
      const { manifold } = m.stiefel(5, 3).bind(session, 15);
      const x = session.vectorOf(transpose(orthonormalRows(3, 3, 5)).flat());
      const [d, v, g] = [1, 2, 3].map((seed) => session.vectorOf(scaled(0.3, generator(seed).vector(15))));
      for (const vector of [d, v, g]) manifold.makeTangent(vector, x);
      const [y, ahead, behind] = session.vectors(3, 15);
      manifold.retract(y, x, d);
      manifold.retract(ahead, x, d.clone().add(1e-5, v));
      manifold.retract(behind, x, d.clone().add(-1e-5, v));
      const image = ahead.add(-1, behind).scale(5e4);
      const [recovered, adjoint] = [image.clone(), g.clone()];
      manifold.invertDifferential(recovered, x, d, y, false);
      manifold.invertDifferential(adjoint, x, d, y, true);
      expectClose([...recovered.toArray(), adjoint.dot(image)], [...v.toArray(), g.dot(v)], 1e-9);
    });
  });

  test("Algorithm 3 is refused, since the inverse retraction may not exist", () => {
    expectError(
      () => m.minimize(problem, { method: m.riemannianFrankWolfe({ accelerated: true }) }),
      "incompatible",
      "inverse retraction",
    );
  });
});
