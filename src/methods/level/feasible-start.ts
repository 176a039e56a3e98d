import type { Composite } from "../../core/oracles";
import { sumOver } from "../../core/plain-arrays";
import {
  BOUNDARY_TOLERANCE,
  type Halt,
  type Session,
  type Task,
  VANISHING_STEP,
  type Vector,
} from "../../core/runtime";
import { Momentum } from "../shared/momentum";
import { DualNewton } from "./dual-newton";
import { LevelSubproblem } from "./subproblem";

const NO_INTERIOR: Halt = {
  status: "stalled",
  reason:
    "The constraints can be met, but no point was found strictly inside them. Pass any equality as linear, or loosen a bound a little.",
};
const NOT_FOUND: Halt = {
  status: "infeasible",
  reason:
    "No point was found that meets all the constraints. Check them for a conflict; if they are not convex, try another x0.",
};
const UNFINISHED: Halt = {
  status: "stalled",
  reason:
    "The search for a feasible start was too slow. Pass an x0 that meets the constraints, or rescale the variables to similar sizes.",
};
const NOT_FINITE: Halt = {
  status: "diverged",
  reason: "A constraint or its gradient is not finite at the starting point. Start inside its domain.",
};

/** The Levenberg-Marquardt method on the squared distances by which x misses a shrunken set of constraints. */
class FeasibilitySearch {
  private readonly sub: LevelSubproblem;
  private readonly newton: DualNewton;
  private readonly ahead: Vector;

  constructor(
    private readonly session: Session,
    private readonly problem: Composite,
  ) {
    this.sub = new LevelSubproblem(session, problem);
    this.newton = new DualNewton(session, this.sub);
    this.sub.penaltyShare = VANISHING_STEP;
    this.ahead = problem.start.clone();
  }

  *run(): Task<Halt | undefined> {
    const { sub, session } = this;
    const { start } = this.problem;
    if (!sub.linearize(start)) return NOT_FINITE;
    const [origin, best] = [start.clone(), start.clone()];
    let least = Infinity;
    const isConvex = sub.rows.every(({ smooth }) => smooth.isConvex);
    for (let attempt = 0; attempt < (isConvex ? 1 : 8); attempt++) {
      if (attempt > 0) {
        // First the set's centre, and then ever wider draws about x0, half of them upward.
        session.randomize(start);
        if (attempt % 2 === 0) start.magnitude(start);
        start.combine((origin.normInf() || 1) * 2 ** (attempt - 3), start, 1, origin);
        if (attempt === 1) start.fill(0);
        if (attempt === 1) this.problem.set?.center(start);
        if (!sub.linearize(sub.prox(start, start, VANISHING_STEP))) continue;
      }
      const first = Math.max(this.distance(), 1e-3 * (start.norm() || 1));
      let isSettled = true;
      for (let depth = first / 10; depth > 1e-14 * first && !this.isInside(); ) {
        const before = this.distance();
        isSettled = yield* this.descend(depth);
        if (session.interruption()) return UNFINISHED;
        depth /= isSettled || this.distance() > 0.9 * before ? 10 : 1.2;
      }
      if (this.isInside()) {
        yield* this.leaveRoomToSmooth();
        return this.enterDomain(origin);
      }
      if (this.distance() <= BOUNDARY_TOLERANCE * Math.max(start.norm(), BOUNDARY_TOLERANCE * first))
        return NO_INTERIOR;
      if (!isSettled) return UNFINISHED;
      const miss = sumOver(sub.rows, (_, i) => Math.max(this.missOf(i), 0));
      if (miss < least) best.copy(start);
      least = Math.min(least, miss);
    }
    start.copy(best);
    return NOT_FOUND;
  }

  /** The search can end on the edge of the objective's domain. Then it backs toward x0, as far as the constraints allow. */
  private enterDomain(origin: Vector): undefined {
    const { smooth, start } = this.problem;
    for (let t = 0.5; t > 1e-15 && !Number.isFinite(smooth.value(start)); t /= 2) {
      const isUsable = this.sub.linearize(this.ahead.extrapolate(start, -t, origin)) && this.isInside();
      if (isUsable && Number.isFinite(smooth.value(this.ahead))) start.copy(this.ahead);
    }
  }

  /** The slack at the start caps a row's smoothing, and a slight smoothing makes every step short. */
  private *leaveRoomToSmooth(): Task<undefined> {
    const { rows, values } = this.sub;
    const { start } = this.problem;
    const wanted = rows.map(({ smooth }, i) => (smooth.smoothing ? 0.2 * Math.abs(values.get(i)) : 0));
    if (wanted.every((slack, i) => slack === 0 || -this.missOf(i) >= slack / 2)) return;
    const inside = start.clone();
    yield* this.descend(Math.max(...wanted.map((slack, i) => slack / this.steepnessOf(i))), false);
    if (!this.isInside()) start.copy(inside);
  }

  /** How far row i is above its bound at the point last linearized, with no smoothing. */
  private missOf(i: number): number {
    const { rows, values, x } = this.sub;
    const { smooth, l1Weight, upper, isEquality } = rows[i];
    const miss =
      (smooth.smoothing?.exactly(() => smooth.value(x) + l1Weight * x.norm1()) ?? values.get(i)) - upper;
    return isEquality ? Math.abs(miss) : miss;
  }

  private isInside(): boolean {
    return this.sub.rows.every(({ isEquality }, i) =>
      isEquality
        ? this.missOf(i) <= 10 * this.sub.margins.get(i)
        : this.missOf(i) < -4 * this.sub.margins.get(i),
    );
  }

  /** Row i's change for a unit of distance. Where it is flat, its miss is taken to be as far as x is long. */
  private steepnessOf(i: number): number {
    return this.sub.norms.get(i) || Math.abs(this.missOf(i)) / (this.sub.x.norm() || 1) || 1;
  }

  private distance(): number {
    return this.sub.rows.reduce((worst, _, i) => Math.max(worst, this.missOf(i) / this.steepnessOf(i)), 0);
  }

  /** Aims this far inside each inequality, with momentum. Returns whether it could get no nearer. */
  private *descend(depth: number, stopsInside = true): Task<boolean> {
    const { sub } = this;
    const { start } = this.problem;
    const { rows, u } = sub;
    const steepness = rows.map((_, i) => this.steepnessOf(i));
    const targets = rows.map(({ upper, isEquality }, i) => upper - (isEquality ? 0 : depth * steepness[i]));
    for (const [i, { smooth }] of rows.entries())
      if (smooth.smoothing)
        smooth.smoothing.mu = (depth * steepness[i]) / (smooth.smoothing.spread as number);
    const meritOf = (valueAt: (i: number) => number): number =>
      sumOver(
        rows,
        ({ isEquality }, i) =>
          (Math.max(valueAt(i) - targets[i], isEquality ? -Infinity : 0) / steepness[i]) ** 2,
      );
    sub.softness.load(steepness.map((size) => size ** 2));
    sub.gamma = 1e-2;
    sub.linearize(start);
    const momentum = new Momentum();
    let [least, isSettled] = [meritOf((i) => sub.values.get(i)), false];
    for (let k = 0; k < 1000 && !isSettled && !this.session.interruption(); k++) {
      if (stopsInside && this.isInside()) {
        start.copy(sub.x);
        break;
      }
      sub.offsets.load(targets).difference(sub.values, sub.offsets);
      sub.lambda.fill(0);
      yield* this.newton.solve();
      yield;
      const before = meritOf((i) => sub.values.get(i));
      const after = meritOf((i) => rows[i].smooth.value(u) + rows[i].l1Weight * u.norm1());
      const predicted =
        before - meritOf((i) => targets[i] + sub.c.get(i) + sub.softness.get(i) * sub.lambda.get(i));
      isSettled = before <= least && !(predicted > 1e-12 * before);
      const gain = (before - after) / predicted;
      sub.gamma *= gain > 0.9 ? 0.5 : gain >= 0.5 ? 1 : 4;
      if (!(gain >= 0.5) && predicted > 1e-12 * before) continue;
      if (after < least) {
        sub.prox(this.ahead, this.ahead.extrapolate(u, momentum.next(), start), VANISHING_STEP);
        start.copy(u);
        least = after;
        if (sub.linearize(this.ahead)) continue;
      }
      momentum.restart();
      if (!sub.linearize(start)) return true;
      least = meritOf((i) => sub.values.get(i));
    }
    sub.linearize(start);
    return isSettled;
  }
}

/** Moves the start strictly inside the constraints, if it is not there yet, or says why it cannot. */
export function* findFeasibleStart(session: Session, problem: Composite): Task<Halt | undefined> {
  const mark = session.workspace.usedBytes;
  const halt = yield* new FeasibilitySearch(session, problem).run();
  session.workspace.rewind(mark);
  return halt;
}
