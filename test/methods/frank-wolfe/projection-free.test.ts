import { describe, expect, test } from "vitest";
import { dot, identity, minus, norm, plus, range, scaled, sum } from "../../../bench/problems/algebra";
import { withSpectrum } from "../../../bench/problems/random";
import * as m from "../../../src/index";
import { growthRoot } from "../../../src/methods/frank-wolfe/projection-free";
import { expectClose, expectConverged, expectError, quiet } from "../../support/checks";
import { conditionalGradient, countingSimplex, mix, simplexProblem } from "../../support/simplex-problem";
import { trace } from "../../support/trace";

const { A, b, f, gradient, vertex, smooth, solution, best, L, center } = simplexProblem(1, 60, 30);
const method = (options) => m.projectionFreeAccelerated({ lipschitz: L, ...options });
const zeros = new Array(30).fill(0);

describe("on a bounded set", () => {
  test("follows PFA, and obeys its bounds", () => {
    const B = 4;
    const ys = trace({ smooth, set: countingSimplex(vertex).set }, method({ precision: B }), center, 40);
    let [total, s, x, y] = [0, zeros, center, center];
    for (let k = 1; k <= 40; k++) {
      const a = (k + Math.sqrt(k * k + 4 * L * total * k)) / (2 * L);
      total += a;
      s = plus(s, scaled(a, gradient(mix(a / total, y, x))));
      const inner = conditionalGradient(vertex, s, k + 1, center, x, 2 / B);
      x = inner.x;
      y = mix(a / total, y, x);
      expectClose(ys[k], y, 1e-9);
      expect(inner.calls).toBeLessThanOrEqual(Math.ceil(6 * (k + 1) * B));
      expect(total).toBeGreaterThanOrEqual(((k + 1) * k * k) / (9 * L));
      expect(f(y) - best).toBeLessThanOrEqual(
        (((k + 1) * norm(minus(center, solution)) ** 2) / 2 + (2 * k) / B) / total,
      );
      expect(f(y) - best).toBeLessThanOrEqual(((1 + 2 / B) * 9 * L * 2) / (2 * k * k));
    }
  });

  test("converges with no constants", () => {
    expectClose(
      expectConverged(m.minimize({ smooth, set: m.simplex() }, { method: m.projectionFreeAccelerated() }))
        .objective,
      best,
      1e-3 * best,
    );
  });
});

describe("on an unbounded set", () => {
  const optimum = m.nnls(A, b).x;
  const d0 = norm(optimum);
  const p = ((4 * Math.sqrt(3) + Math.sqrt(6) + Math.SQRT2) / (Math.sqrt(3) - 1)) ** 2;
  const positivePart = (x) => Array.from(x, (entry) => Math.max(entry, 0));
  const within = (g, radius) => ((v) => scaled(radius / (norm(v) || 1), v))(positivePart(scaled(-1, g)));

  /** The orthant, through the formula for a cone about 0. It records the radius of each search. */
  function orthant() {
    const radii = [];
    const findVertexWithin = (g, _, radius) => radii.push(radius) && within(g, radius);
    return { radii, set: m.customSet({ findVertexWithin, project: positivePart }) };
  }

  test("its weights are those of Lemma A.2", () => {
    const weights = [0.5];
    for (let k = 2; k <= 200; k++) weights.push(weights.at(-1) / (1 - 1 / growthRoot(weights.at(-1) / k)));
    expectClose(
      weights.slice(0, 10),
      [0.5, 0.8106, 1.3104, 2.1021, 3.3328, 5.204, 7.9761, 11.9669, 17.5428, 25.105],
      5e-5,
    );
    expect(weights.every((weight, i) => weight >= ((i + 2) * (i + 1) ** 2) / 50)).toBe(true);
  });

  test("follows S-APFA, and obeys its bounds on the error, the radii, the iterates and the searches", () => {
    const B = 4 * p;
    const { radii, set } = orthant();
    const ys = trace({ smooth, set }, method({ precision: B }), zeros, 30);
    const R1 = norm(gradient(zeros)) / (4 * L);
    let [total, s, x, y, slack, widest] = [0, zeros, zeros, zeros, 0, 0];
    for (let k = 1; k <= 30; k++) {
      const next = k === 1 ? 1 / (2 * L) : total / (1 - 1 / growthRoot((L * total) / k));
      if (k > 1) expectClose((next / (next - total)) ** 2 / 2 - (L * next) / k, 3, 1e-9);
      const w = 1 - total / next;
      const mixed = mix(w, y, x);
      const R =
        k === 1
          ? R1
          : (2 * Math.sqrt(3) * norm(mixed) + (Math.sqrt(3) + 1) * Math.sqrt((2 * slack) / k)) /
            (Math.sqrt(3) - 1);
      s = plus(s, scaled(next - total, gradient(mixed)));
      total = next;
      x = conditionalGradient(
        (g) => within(g, R),
        s,
        k + 1,
        zeros,
        scaled(Math.min(1, R / norm(x)), x),
        R ** 2 / B,
      ).x;
      y = mix(w, y, x);
      slack += R ** 2 / B;
      widest = Math.max(widest, Math.sqrt(slack / (k + 1)));

      // The zigzag of the inner loop magnifies rounding, so only the early iterates can be compared entry by entry.
      if (k <= 8) expectClose(ys[k], y, 1e-9);
      expect(
        total * (f(ys[k]) - f(optimum)) + ((k + 1) / 4) * norm(minus(x, optimum)) ** 2,
      ).toBeLessThanOrEqual(((k + 1) * d0 ** 2) / 2 + slack);
      expect(norm(positivePart(scaled(-1 / (k + 1), s)))).toBeLessThanOrEqual(R * (1 + 1e-12));
      expect(norm(minus(ys[k], optimum))).toBeLessThanOrEqual(Math.SQRT2 * d0 + 2 * widest);
      expect(f(ys[k]) - f(optimum)).toBeLessThanOrEqual(
        ((1 + 2 * ((Math.SQRT2 + Math.sqrt(p)) / Math.sqrt(p)) ** 2) * (d0 ** 2 + R1 ** 2 / B) * 25 * L) /
          k ** 2,
      );
    }
    expect(Math.max(...radii.slice(1))).toBeLessThanOrEqual(
      Math.sqrt(B / 2) * ((1 + Math.sqrt(2 / p)) * d0 + R1 / Math.sqrt(B)),
    );
    expect(radii.length).toBeGreaterThan(30);
    expect(radii.length).toBeLessThanOrEqual(12 * B * 30 * 33 + 30);
  });

  test.each([{}, { toleranceFloor: 1e-2 }])(
    "the paper's certificate is true, even when a floor cuts the inner loop short: %j",
    (options) => {
      const results = range(25).map((k) =>
        m.minimize(
          { smooth, set: orthant().set },
          { method: method(options), maxIterations: 2 * k + 1, ...quiet },
        ),
      );
      for (const { x, objective, approximateSolution } of results) {
        expect(objective - f(optimum)).toBeLessThanOrEqual(
          approximateSolution.epsilon + approximateSolution.rho * norm(minus(x, optimum)),
        );
      }
    },
  );

  test("Procedure 5.5 finds a first radius that reaches the first subproblem's answer, and is within its bound", () => {
    // Nearly all of the gradient pushes against the boundary, so the usual radius is far too large.
    const target = zeros.map((_, i) => (i === 0 ? 0.01 : -100));
    const { radii, set } = orthant();
    trace(
      { smooth: m.leastSquares(identity(30), target), set },
      m.projectionFreeAccelerated({ lipschitz: 1, searchFirstRadius: true }),
      zeros,
      1,
    );
    expect(radii.at(-1)).toBeGreaterThanOrEqual(0.01 / 4);
    expect(radii.at(-1)).toBeLessThanOrEqual(16 * 0.01);
  });

  test.each([1, 1e-8, 1e8])(
    "converges with no constants on any set with a projection, from any start, in units of %d",
    (s) => {
      const callback = m.smoothFunction({
        dimension: 30,
        value: (x) => s * f(x),
        gradient: (x, out) => out.set(scaled(s, gradient(x))),
      });
      for (const start of [{}, { x0: center }]) {
        const result = expectConverged(
          m.minimize(
            { smooth: callback, set: m.box(0) },
            { method: m.projectionFreeAccelerated(), tolerance: 3e-3, ...start },
          ),
        );
        expectClose(result.objective / s, f(optimum), 1e-3 * f(optimum));
      }
    },
  );

  test("a set with nothing but a search within balls is solved by default, with a gap on a ball about the answer", () => {
    // The half-space x₀ ≥ 0.
    const findVertexWithin = (g, c, radius) => {
      const free = minus(c, scaled(radius / norm(g), g));
      const rest = Array.from(g).with(0, 0);
      return free[0] >= 0
        ? free
        : minus(c, scaled(Math.sqrt(radius ** 2 - c[0] ** 2) / (norm(rest) || 1), rest)).with(0, 0);
    };
    const result = expectConverged(
      m.minimize(
        {
          smooth: m.leastSquares(identity(3), [-1, 2, 3]),
          set: m.customSet({ findVertexWithin, point: [1, 0, 0] }),
        },
        { tolerance: 0.02 },
      ),
    );
    expect(result.method).toBe("projectionFreeAccelerated");
    expect(result.objective - 0.5).toBeLessThanOrEqual(result.certificate.value * result.certificate.scale);
  });

  test("a precision that would let the radii explode is refused", () => {
    expectError(
      () => m.minimize({ smooth, set: m.box(0) }, { method: method({ precision: 217 }) }),
      "out-of-range",
      "above 217.33",
    );
  });
});

describe("on the PSD cone", () => {
  const nearest = (target) =>
    m.smoothFunction({
      dimension: target.length,
      value: (x) => norm(minus(x, target)) ** 2 / 2,
      gradient: (x, out) => out.set(minus(x, target)),
    });

  test("one eigenvector at trace R, as the paper suggests, earns a false certificate there and none here", () => {
    const side = 100;
    // Every gradient is diagonal, so an axis is an exact eigenvector. A computed one would depend on rounding, as the eigenvalues tie.
    const atom = (g, radius) => {
      const lowest = range(side)
        .map((i) => i * (side + 1))
        .reduce((a, b) => (g[b] < g[a] ? b : a));
      const vertex = new Float64Array(side * side);
      vertex[lowest] = g[lowest] < 0 ? radius : 0;
      return vertex;
    };
    const cheap = m.customSet({
      findVertexWithin: (g, _, radius) => atom(g, radius),
      project: (z) => m.project(m.psdCone(), z),
    });
    const result = m.minimize(
      { smooth: nearest(identity(side).flat()), set: cheap },
      { method: m.projectionFreeAccelerated({ lipschitz: 1 }), maxIterations: 100, ...quiet },
    );
    // The minimum is 0.
    expect(result.objective).toBeGreaterThan(5);
    expect(result.status).toBe("maxIterations");
    expect(result.certificate.value).toBeGreaterThan(0.5);

    // Taken on trust, the paper's certificate would put the error far below what it is.
    const { rho, epsilon } = result.approximateSolution;
    expect(epsilon + rho * norm(minus(result.x, identity(side).flat()))).toBeLessThan(result.objective / 100);
  });

  test.each(["exact", "trace"])("the %s search reaches the true answer", (search) => {
    const run = (target) =>
      expectConverged(
        m.minimize(
          { smooth: nearest(target), set: m.psdCone({ search }) },
          { method: m.projectionFreeAccelerated(), tolerance: 1e-2 },
        ),
      );
    expect(run(identity(12).flat()).objective).toBeLessThan(1e-3);
    // Small, and not symmetric: the skew part and the negative eigenvalues are what is left.
    const values = [3, 2, 1, -1, -2].map((value) => value / 100);
    const skew = range(25).map((k) => (Math.floor(k / 5) - (k % 5)) / 1000);
    const least = (sum(values.slice(3).map((value) => value ** 2)) + dot(skew, skew)) / 2;
    expectClose(run(plus(withSpectrum(1, 5, 5, values, true).flat(), skew)).objective, least, 1e-3 * least);
  });
});
