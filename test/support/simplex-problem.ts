import {
  dot,
  identity,
  minus,
  norm,
  scaled,
  squaredSpectralNorm,
  times,
  transpose,
} from "../../bench/problems/algebra";
import { generator } from "../../bench/problems/random";
import { customSet, leastSquares, minimize, simplex } from "../../src/index";

/** Least squares on the simplex, with its constants and its answer, whose gap is recomputed here. */
export function simplexProblem(seed, rows, cols) {
  const random = generator(seed);
  const A = random.matrix(rows, cols);
  const At = transpose(A);
  const b = scaled(0.5, random.vector(rows));
  const f = (x) => norm(minus(times(A, x), b)) ** 2 / 2;
  const gradient = (x) => times(At, minus(times(A, x), b));
  const smooth = leastSquares(A, b);
  const { x: solution } = minimize({ smooth, set: simplex() }, { tolerance: 1e-13 });
  if (!(dot(gradient(solution), solution) - Math.min(...gradient(solution)) < 1e-12 * f(solution)))
    throw new Error("the reference is not optimal");
  const vertex = (g) => identity(cols)[g.indexOf(Math.min(...g))];
  return {
    A,
    b,
    f,
    gradient,
    vertex,
    smooth,
    solution,
    best: f(solution),
    L: squaredSpectralNorm(A),
    center: new Array(cols).fill(1 / cols),
  };
}

/** The simplex through a user's oracle, which counts its calls. */
export function countingSimplex(vertex) {
  const counter = { calls: 0 };
  const findVertex = (g) => ++counter.calls && vertex(g);
  return Object.assign(counter, { set: customSet({ findVertex, diameter: Math.SQRT2 }) });
}

/** CndG: minimizes ⟨g, u⟩ + beta ‖u − center‖²/2 from `start` to a gap of eta, as the papers print it. */
export function conditionalGradient(vertex, g, beta, center, start, eta) {
  for (let w = start, calls = 1; ; calls++) {
    const p = g.map((slope, i) => slope + beta * (w[i] - center[i]));
    const d = minus(vertex(p), w);
    if (-dot(p, d) <= eta) return { x: w, calls };
    const step = Math.min(1, -dot(p, d) / (beta * dot(d, d)));
    w = w.map((entry, i) => entry + step * d[i]);
  }
}

export const mix = (share, x, y) => Array.from(x, (entry, i) => (1 - share) * entry + share * y[i]);
