// The problems that the papers on composite methods share.

import { dot, plus, range, times } from "../../bench/problems/algebra";
import { generator, withSpectrum } from "../../bench/problems/random";
import { withSession } from "../../src/core/runtime/entry";
import { quadratic, simplex, smoothFunction } from "../../src/index";
import { bindProblem } from "../../src/solve/minimize/problem";

import { expectSteps } from "./checks";

/** An indefinite quadratic on a simplex, whose Hessian has the extreme eigenvalues M and −m. */
export function indefiniteQp(seed, n, M, m) {
  const random = generator(seed);
  const P = withSpectrum(
    seed,
    n,
    n,
    range(n).map((i) => (i < 5 ? M / (i + 1) : (-m * (i - 4)) / (n - 5))),
    true,
  );
  const q = random.vector(n);
  return {
    problem: { smooth: quadratic(P, q), set: simplex() },
    f: (x) => dot(times(P, x), x) / 2 + dot(q, x),
    gradient: (x) => plus(times(P, x), q),
    center: q.map(() => 1 / n),
  };
}

export function rosenbrock(n) {
  const terms = range(n - 1);
  return smoothFunction({
    dimension: n,
    value: (x) => terms.reduce((total, i) => total + 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2, 0),
    gradient(x, out) {
      for (const i of terms) {
        out[i] -= 400 * x[i] * (x[i + 1] - x[i] ** 2) + 2 * (1 - x[i]);
        out[i + 1] += 200 * (x[i + 1] - x[i] ** 2);
      }
    },
  });
}

/** Runs `stepsOf` on a bound problem, and returns what `look` makes of each of its first steps. */
export function follow(problem, x0, count, stepsOf, look, leastSteps = count) {
  return withSession({}, 0, (session) => {
    const records = [];
    for (const step of stepsOf(
      session,
      bindProblem(session, problem, x0.length, { x0: Float64Array.from(x0) }),
    ))
      if (step && records.push(look([...step.point.toArray()], step, session)) === count) break;
    expectSteps(records.length, leastSteps);
    return records;
  });
}
