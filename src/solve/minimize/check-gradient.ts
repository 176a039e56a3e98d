import { MinimandError, type VectorInput } from "../../core/checks";
import type { Smooth } from "../../core/oracles";
import { withSession } from "../../core/runtime/entry";
import { checkSmooth } from "../../functions/bind";
import { FiniteDifferences } from "../../functions/losses/finite-differences";
import { readPoint } from "./problem";

export interface GradientCheck {
  /** Whether each entry agrees with its difference, to 1e-6 of its size plus the difference's own error. */
  ok: boolean;
  /** The largest disagreement, relative to the largest entry of either vector. */
  error: number;
  /** The entry that is furthest beyond what it is allowed. */
  worstIndex: number;
  gradient: Float64Array;
  differences: Float64Array;
}

/** Compares a function's gradient at x with central differences of its values. */
export function checkGradient(smooth: Smooth, x: VectorInput): GradientCheck {
  const at = readPoint("x", x, checkSmooth("smooth", smooth));
  const n = at.length;
  return withSession({}, [n, smooth], (session) => {
    const oracle = smooth.bind(session, n);
    const [point, out] = session.vectors(2, n);
    const f = (y: Float64Array): number => oracle.value(point.load(y));
    const value = oracle.gradient(out, point.load(at));
    if (!Number.isFinite(value))
      throw new MinimandError(
        "not-finite",
        `the function is ${value} at x; choose a point inside its domain`,
      );
    const gradient = out.toArray();
    const stencil = new FiniteDifferences(f, n);
    const differences = stencil.gradient(at, value);
    const noise = stencil.errors(differences, at, value);

    const misses = gradient.map((entry, i) => Math.abs(entry - differences[i]));
    const sizes = gradient.map((entry, i) => Math.max(Math.abs(entry), Math.abs(differences[i])));
    const [worstMiss, largest] = [misses, sizes].map((list) => list.reduce((a, b) => Math.max(a, b)));
    const excess = misses.map((miss, i) =>
      miss === 0 ? 0 : miss / (1e-6 * sizes[i] + (1e-9 * largest || 0) + 100 * noise[i]) || Infinity,
    );
    const worstIndex = excess.reduce((worst, entry, i) => (entry > excess[worst] ? i : worst), 0);
    return {
      ok: excess[worstIndex] <= 1,
      error: worstMiss === 0 ? 0 : worstMiss / largest,
      worstIndex,
      gradient,
      differences,
    };
  });
}
