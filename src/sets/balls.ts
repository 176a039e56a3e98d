// Balls of the lp norms, about 0.

import { checkNonnegative, checkNumber } from "../core/checks";
import type { FeasibleSet, SetOracle, SetTraits } from "../core/oracles";
import { findRoot } from "../core/root";
import type { Session, Vector } from "../core/runtime";
import { maxNormBall } from "./box";
import { weightedL1Ball, weightedL2Ball } from "./weighted";

export function l1BallOracle({ kernels }: Session, n: number, radius: number): SetOracle {
  return {
    axes: radius > 0 ? { radius, signed: true } : undefined,
    diameter: 2 * radius,
    project: (out, z) => kernels.projectL1Ball(out.ptr, z.ptr, radius, n),
    projectionIn: (units) => weightedL1Ball(units, radius),
    findVertex(out, direction) {
      const j = kernels.argmaxAbs(direction.ptr, n);
      out.fill(0).set(j, direction.get(j) > 0 ? 0 - radius : radius);
    },
    center: (out) => out.fill(0),
  };
}

function ball(name: string, radius: number, bind: FeasibleSet["bind"], traits?: SetTraits): FeasibleSet {
  checkNonnegative("radius", radius);
  return {
    kind: "set",
    name,
    traits: { hasProjection: true, hasVertices: true, isSignSymmetric: true, ...traits },
    bind,
  };
}

/** ‖x‖₁ ≤ radius, which is 1 by default. */
export function l1Ball(radius = 1): FeasibleSet {
  return ball("l1Ball", radius, (session, n) => l1BallOracle(session, n, radius), { hasAxes: radius > 0 });
}

/** ‖x‖₂ ≤ radius, which is 1 by default. */
export function l2Ball(radius = 1): FeasibleSet {
  return ball(
    "l2Ball",
    radius,
    () => ({
      diameter: 2 * radius,
      project(out, z) {
        if (out.copy(z).norm() <= radius) return;
        out.normalize();
        out.scale(radius);
      },
      projectionIn: (units) => weightedL2Ball(units, radius),
      findVertex(out, direction) {
        out.copy(direction).normalize();
        out.scale(-radius);
      },
      center: (out) => out.fill(0),
    }),
    { isEuclideanBall: true },
  );
}

function lpBallOracle(session: Session, n: number, p: number, radius: number): SetOracle {
  const { kernels } = session;
  const [unit, powers] = session.vectors(2, n);
  const raise = (out: Vector, x: Vector, exponent: number): Vector => {
    kernels.signedPower(out.ptr, x.ptr, exponent, n);
    return out;
  };
  const normOf = (x: Vector, order: number): number => {
    const largest = x.normInf() || 1;
    return largest * raise(powers, powers.affine(1 / largest, x), order).norm1() ** (1 / order);
  };
  return {
    diameter: 2 * radius * Math.max(1, n ** (1 / 2 - 1 / p)),
    project(out, z) {
      if (normOf(z, p) <= radius) {
        out.copy(z);
        return;
      }
      // On the unit ball the answer u solves u + μ|u|^(p−1) sign(u) = z, and μ is at most the dual norm of z.
      unit.affine(1 / radius, z);
      const excessAt = (mu: number): number =>
        (mu > 0 ? kernels.powerProx(out.ptr, unit.ptr, mu, p, n) ** (1 / p) : normOf(out.copy(unit), p)) - 1;
      findRoot(excessAt, 0, normOf(unit, p / (p - 1)), 1e-15);
      out.scale(radius / normOf(out, p));
    },
    findVertex(out, direction) {
      raise(out, out.affine(-1 / (direction.normInf() || 1), direction), 1 / (p - 1));
      out.scale(radius / (normOf(out, p) || 1));
    },
    center: (out) => out.fill(0),
  };
}

/** ‖x‖ₚ ≤ radius, for p from 1 to Infinity. The radius is 1 by default. */
export function lpBall(p: number, radius = 1): FeasibleSet {
  if (p === Infinity) return maxNormBall(radius);
  checkNumber("p", p, "at least 1", (x) => x >= 1);
  if (p === 1) return l1Ball(radius);
  return p === 2 || radius === 0
    ? l2Ball(radius)
    : ball("lpBall", radius, (session, n) => lpBallOracle(session, n, p, radius));
}
