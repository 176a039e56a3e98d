// Bregman kernels h that depend only on ‖x‖, so that ∇h(x) is a multiple of x. Each is ‖x‖²/2 near 0.

import { dotDifferences, type Vector } from "../core/runtime";

export interface RadialKernel {
  /** ∇h(x)/x, at this norm. */
  stiffness(norm: number): number;
  /** D(x, y) = h(x) − h(y) − ⟨∇h(y), x − y⟩, from ‖x − y‖², ‖x‖² − ‖y‖² and ‖y‖, with no cancellation. */
  distance(squared: number, growth: number, norm: number): number;
  /** The t for which x = t v solves ∇h(x) + ridge × x = v, where v has this norm. */
  invert(norm: number, ridge: number): number;
}

export const EUCLIDEAN: RadialKernel = {
  stiffness: () => 1,
  distance: (squared) => squared / 2,
  invert: (_, ridge) => 1 / (1 + ridge),
};

/** ‖x‖⁴/4R² + ‖x‖²/2 */
export function quarticKernel(R: number): RadialKernel {
  return {
    stiffness: (norm) => 1 + (norm / R) ** 2,
    distance: (squared, growth, norm) => ((1 + (norm / R) ** 2) * squared) / 2 + (growth / R) ** 2 / 4,
    invert(norm, ridge) {
      const c = 1 + ridge;
      const r = (Math.sqrt(3 / c) * norm) / R;
      return r > 0 ? (2 / r) * Math.sinh(Math.asinh((1.5 * r) / c) / 3) : 1 / c;
    },
  };
}

/** ‖x‖³/3R + ‖x‖²/2 */
export function cubicKernel(R: number): RadialKernel {
  return {
    stiffness: (norm) => 1 + norm / R,
    distance(squared, growth, norm) {
      const other = Math.sqrt(Math.max(norm * norm + growth, 0));
      return (
        ((1 + norm / R) * squared) / 2 + ((growth / (other + norm) || 0) ** 2 * (2 * other + norm)) / (6 * R)
      );
    },
    invert: (norm, ridge) => 2 / (1 + ridge + Math.sqrt((1 + ridge) ** 2 + (4 * norm) / R)),
  };
}

/** D(x, y) and D(y, x). `zero` is a vector of zeros. */
export function distancesBetween(kernel: RadialKernel, x: Vector, y: Vector, zero: Vector): [number, number] {
  const squared = x.distanceSquared(y);
  if (kernel === EUCLIDEAN) return [squared / 2, squared / 2];
  const growth = 2 * dotDifferences(x, y, y, zero) + squared;
  return [kernel.distance(squared, growth, y.norm()), kernel.distance(squared, -growth, x.norm())];
}
