import type { FeasibleSet, Manifold } from "../core/oracles";
import type { Session, Vector } from "../core/runtime";
import { stiefelManifold } from "./stiefel";

/** out = the unit u that maximizes ⟨z, u⟩ − threshold × ‖u‖₁. `out` may be z. */
export function shrinkOntoSphere(out: Vector, z: Vector, threshold: number): void {
  const { kernels } = out.workspace;
  const j = kernels.argmaxAbs(z.ptr, z.length);
  const sign = z.get(j) < 0 ? -1 : 1;
  kernels.softThreshold(out.ptr, z.ptr, threshold, z.length);
  if (out.normalize() === 0) out.fill(0).set(j, sign);
}

function sphereManifold(session: Session, n: number): Manifold {
  const spare = session.vector(n);
  const makeTangent = (v: Vector, x: Vector): Vector => v.add(-v.dot(x), x);
  const polar = stiefelManifold(session, n, 1);
  return {
    makeTangent,
    polar,
    proximalDirection: polar.proximalDirection,
    retract(out, x, d) {
      const angle = d.norm();
      out.combine(Math.cos(angle), x, angle > 0 ? Math.sin(angle) / angle : 0, d).normalize();
    },
    inverseRetract(out, x, y) {
      const sine = makeTangent(out.difference(y, x), x).normalize();
      out.scale(Math.atan2(sine, x.dot(y)));
    },
    transport: (v, from, to) => v.add(-v.dot(to) / (1 + from.dot(to)), spare.combine(1, from, 1, to)),
    // Each pass linearizes ⟨gradient, Log(y)⟩ at the last y. At y = x that is the gradient itself.
    findTarget(out, x, gradient, lambda, passes) {
      out.copy(x);
      for (let pass = 0; pass < passes; pass++) {
        const c = Math.max(Math.min(x.dot(out), 1), -1 + 1e-12);
        const phi = c > 1 - 1e-6 ? 1 : Math.acos(c) / Math.sqrt(1 - c * c);
        const correction = c > 1 - 1e-6 ? -1 / 3 : (c * phi - 1) / (1 - c * c);
        shrinkOntoSphere(out, spare.combine(-phi, gradient, -correction * gradient.dot(out), x), lambda);
      }
    },
  };
}

/** ‖x‖₂ = 1. It is not convex, so the answer is a stationary point; the default start is random. */
export function sphere(): FeasibleSet {
  return {
    kind: "set",
    name: "sphere",
    traits: { hasProjection: true, isManifold: true, isSphere: true, hasTangentProx: true },
    bind: (session, n) => ({
      manifold: sphereManifold(session, n),
      project: (out, z) => shrinkOntoSphere(out, z, 0),
      center: (out) => session.randomize(out).normalize(),
    }),
  };
}
