import { afterEach, describe, expect, test, vi } from "vitest";
import { regressionProblem } from "../../../bench/problems/random";
import { converge } from "../../../src/core/runtime/driver";
import { withSession } from "../../../src/core/runtime/entry";
import {
  fista,
  lasso,
  leastSquares,
  minimize,
  proximalGradient,
  quadratic,
  smoothFunction,
} from "../../../src/index";
import { expectConverged, quiet } from "../../support/checks";

const { X, y } = regressionProblem(1, 40, 30, { correlation: 0.999 });
const slow = { smooth: leastSquares(X, y) };
const endless = { method: proximalGradient(), maxIterations: Infinity, tolerance: 0, ...quiet };

afterEach(() => vi.restoreAllMocks());

describe("statuses", () => {
  test("maxIterations returns the best point, with advice on console.warn", () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    const result = minimize(slow, { method: fista({ restart: false }), maxIterations: 400, history: true });
    expect(result).toMatchObject({ status: "maxIterations", iterations: 400 });
    expect(result.objective).toBe(Math.min(...result.history.map((entry) => entry.objective)));
    expect(result.certificate.value).toBeGreaterThan(result.certificate.tolerance);
    expect(result.warnings).toEqual([expect.stringMatching(/Raise maxIterations/)]);
    expect(warn).toHaveBeenCalledExactlyOnceWith(`minimand: ${result.warnings[0]}`);
  });

  test("no iterations at all returns the start", () => {
    expect(minimize(slow, { maxIterations: 0, x0: X[0], ...quiet })).toMatchObject({
      status: "maxIterations",
      x: Float64Array.from(X[0]),
    });
  });

  test("timeLimit", () => {
    let now = 0;
    vi.spyOn(performance, "now").mockImplementation(() => now);
    const result = minimize(slow, { ...endless, timeLimit: 50, onProgress: () => now++ });
    expect(result).toMatchObject({
      status: "timeLimit",
      iterations: 50,
      warnings: [expect.stringMatching(/Raise timeLimit/)],
    });
  });

  test("an abort ends the solve without a warning", () => {
    const controller = new AbortController();
    const onProgress = ({ iteration }) => iteration === 7 && controller.abort();
    expect(minimize(slow, { method: fista(), signal: controller.signal, onProgress })).toMatchObject({
      status: "aborted",
      iterations: 7,
      warnings: [],
    });
    expect(lasso(X, y, { lambda: 0.01, signal: controller.signal })).toMatchObject({
      status: "aborted",
      iterations: 0,
    });
  });

  test("a tolerance below rounding is stalled, not converged", () => {
    const easy = regressionProblem(2, 30, 5);
    expect(minimize({ smooth: leastSquares(easy.X, easy.y) }, { tolerance: 1e-30, ...quiet }).status).toBe(
      "stalled",
    );
    expect(lasso(X, y, { lambda: 0, tolerance: 1e-30, ...quiet }).status).toBe("stalled");
  });

  test("a step that is fixed too long diverges, and the best point is finite", () => {
    const result = minimize(slow, { method: fista({ lipschitz: 1 }), ...quiet });
    expect(result.status).toBe("diverged");
    expect(result.x.every(Number.isFinite)).toBe(true);
  });

  test.each([
    ["linear", quadratic([[0]], [1])],
    [
      "concave",
      quadratic(
        [
          [1, 0],
          [0, -1],
        ],
        [1, 1],
      ),
    ],
    [
      "a callback",
      smoothFunction({ dimension: 2, value: ([a, b]) => a + b, gradient: (_, out) => out.fill(1) }),
    ],
  ])("an objective that is unbounded below: %s", (_, smooth) => {
    const result = minimize({ smooth }, quiet);
    expect(result).toMatchObject({ status: "unbounded", warnings: [expect.stringMatching(/no minimizer/)] });
    expect(result.x.every(Number.isFinite)).toBe(true);
  });

  const drive = (steps, error) =>
    withSession({}, 8, (session) => {
      const point = session.vector(1).fill(0);
      const solver = {
        point,
        steps: () => steps(point),
        certify: () => ({ objective: 1, kind: "kkt", error, scale: 1 }),
      };
      const task = converge(session, solver, { tolerance: 1e-8, maxIterations: 99, patience: 5 });
      for (let state = task.next(); ; state = task.next()) if (state.done) return state.value;
    });

  test("a method cannot claim convergence with a small estimate", () => {
    const steps = function* (point) {
      while (true) yield { point, objective: 1, estimate: 0 };
    };
    expect(drive(steps, 0.5)).toMatchObject({ status: "stalled", certificate: { value: 0.5 } });
  });

  test("a method can report infeasibility", () => {
    const steps = function* () {
      yield;
      return { status: "infeasible" };
    };
    expect(drive(steps, 0.5).status).toBe("infeasible");
  });
});

describe("results", () => {
  test("are plain data, the same on every run, with history and progress in step", () => {
    const seen = [];
    const result = expectConverged(
      lasso(X, y, { lambda: 0.01, history: true, onProgress: (progress) => seen.push(progress) }),
    );
    expect(structuredClone(result)).toStrictEqual(result);
    expect(lasso(X, y, { lambda: 0.01, history: true })).toStrictEqual(result);
    expect(result.history).toEqual(seen);
    expect(seen.at(-1)).toEqual({
      iteration: result.iterations,
      objective: result.objective,
      certificate: result.certificate.value,
    });
  });

  test("count the calls of the user's functions", () => {
    const calls = { value: 0, gradient: 0 };
    const smooth = smoothFunction({
      value: ([x]) => ++calls.value && Math.cosh(x - 1),
      gradient: ([x], out) => ++calls.gradient && out.fill(Math.sinh(x - 1)),
    });
    const { counts } = minimize({ smooth }, { x0: [3] });
    expect([counts.gradient, counts.value + counts.gradient]).toEqual([calls.gradient, calls.value]);
  });
});

describe("the asynchronous twin", () => {
  test("gives the same bits, and rejects bad input", async () => {
    expect(await lasso.async(X, y)).toStrictEqual(lasso(X, y));
    await expect(lasso.async(X, y, { lambda: -1 })).rejects.toMatchObject({ code: "out-of-range" });
  });

  test.each([
    ["running", () => {}],
    ["stopped", () => vi.spyOn(performance, "now").mockReturnValue(0)],
  ])("lets a timer abort it in mid-solve while the clock is %s", async (_, setClock) => {
    setClock();
    const controller = new AbortController();
    const onProgress = ({ iteration }) => iteration === 10 && setTimeout(() => controller.abort());
    const result = await minimize.async(slow, { ...endless, signal: controller.signal, onProgress });
    expect(result.status).toBe("aborted");
    expect(result.iterations).toBeGreaterThanOrEqual(10);
  });
});
