// How much lower the objective could go, along the directions that a first-order residual is too small to show.

import { CURVATURE_RESOLUTION, type Session, type Vector } from "../../core/runtime";
import type { Face } from "./face";
import type { FixedLagrangian } from "./lagrangian";

/** The curvature across a binding constraint, as a multiple of the steepest seen. It keeps the moves that matter along it. */
const NORMAL_STIFFNESS = 100;
/** A direction whose curvature is below this share of the steepest may be one along which the function is constant. */
const FLAT_SHARE = 1e-7;

/** A move on the face, the change in the residual that it brought, and their inner product. */
interface Secant {
  readonly s: Vector;
  readonly y: Vector;
  readonly sy: number;
}

export interface Decrement {
  /** The fall that the quadratic model promises, and its step. */
  gain: number;
  readonly step: Vector;
  /** The fall along directions that curve too little to stop a move as long as x. */
  linearGain: number;
  /** The largest curvature seen. */
  steepest: number;
  /** The directions of negative curvature, and of next to none. */
  readonly concave: Vector[];
  readonly flat: Vector[];
  /** Whether some direction curves so little that the gain along it may be far off. */
  isUnresolved?: boolean;
}

export interface DecrementSettings {
  /** The length of the longest move to consider, and that of a probe. */
  readonly reach: number;
  readonly probe: number;
  /** A gain that is too small to matter. */
  readonly negligible: number;
  /** The least curvature to go by across a binding constraint, for a function that has none. */
  readonly leastCurvature: number;
  readonly mostProbes: number;
  readonly isConvex: boolean;
}

/**
 * The Newton decrement on a face, by conjugate directions. Every point tried is a prox, and so is feasible, and the change in the
 * gradient plus the subgradient takes in the curvature of the penalty and the set, whatever they are. Measuring each direction's
 * curvature along itself resolves one that is 1e-12 of the steepest, which a Hessian from differences would lose.
 */
export function newtonDecrement(
  session: Session,
  lagrangian: FixedLagrangian,
  face: Face,
  settings: DecrementSettings,
): Decrement {
  const { reach, probe, negligible, mostProbes, isConvex } = settings;
  const n = face.z.length;
  const [base, baseResidual, residual, direction, subgradient, step] = session.vectors(6, n);
  lagrangian.gradient(baseResidual, face.project(base, subgradient, face.z));
  residual.copy(baseResidual.add(1, subgradient));
  step.fill(0);
  // With no residual at all, a random one makes this Lanczos's search for negative curvature.
  const isExact = !isConvex && residual.normInf() === 0;
  if (isExact) session.randomize(residual);
  const probeAlong = (out: Vector, d: Vector): Vector =>
    face.project(out, subgradient, out.combine(1, face.z, probe / (d.norm() || 1), d));
  const secants: Secant[] = [];
  const conjugate = (s: Vector, y?: Vector): void => {
    for (const secant of secants) {
      const share = s.dot(secant.y) / secant.sy;
      s.add(-share, secant.s);
      y?.add(-share, secant.y);
    }
  };
  const found: Decrement = { gain: 0, step, linearGain: 0, steepest: 0, concave: [], flat: [] };

  // Once the residual offers no new direction, random ones look for negative curvature.
  for (let [count, misses] = [0, 0]; count < mostProbes && misses < (isConvex ? 1 : 2); ) {
    const norm = (misses > 0 ? session.randomize(direction) : direction.affine(-1, residual)).norm();
    const tangentShare = probeAlong(direction, direction).add(-1, base).norm() / probe;
    if (isConvex && tangentShare * norm * reach <= negligible) break;
    conjugate(direction);
    misses++;
    if (!(norm > 0 && direction.norm() > 1e-6 * probe)) continue;
    const [s, y] = session.vectors(2, n);
    count++;
    if (!Number.isFinite(lagrangian.gradient(y, probeAlong(s, direction))) || !y.isFinite()) continue;
    const measured = s.add(-1, base).dot(s);
    found.steepest = Math.max(
      found.steepest,
      Math.abs(y.add(1, subgradient).add(-1, baseResidual).dot(s)) / measured || 0,
    );
    lagrangian.addNormalTerm(y, NORMAL_STIFFNESS * Math.max(found.steepest, settings.leastCurvature), s);
    conjugate(s, y);
    const [squared, sy, slope] = [s.dot(s), s.dot(y), s.dot(residual)];
    if (!(squared > 1e-4 * measured)) continue;

    const least = CURVATURE_RESOLUTION * found.steepest * squared;
    if (lagrangian.addNormalTerm(direction, 0, s) < 1e-2 * squared) {
      if (sy < -least) found.concave.push(s);
      if (Math.abs(sy) <= FLAT_SHARE * found.steepest * squared) found.flat.push(s);
      found.isUnresolved ||= Math.abs(sy) <= 1e3 * least;
    }
    const [length, longest] = [
      isExact ? 0 : Math.abs(slope) / Math.max(Math.abs(sy), least) || 0,
      reach / Math.sqrt(squared),
    ];
    found[length < longest ? "gain" : "linearGain"] += (Math.min(length, longest) * Math.abs(slope)) / 2;
    step.add(-Math.sign(slope) * Math.min(length, longest), s);
    if (sy === 0) continue;
    residual.add(-slope / sy, y);
    secants.push({ s, y, sy });
    misses--;
  }
  return found;
}
