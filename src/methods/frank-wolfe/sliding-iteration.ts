import type { Columns, Composite, RowLoss, SetOracle, Smoothing } from "../../core/oracles";
import type { Halt, Session, Step, Task, Vector } from "../../core/runtime";
import { diameterOf } from "../../sets/bind";
import { LipschitzEstimate } from "../shared/smoothness";
import { Projector } from "./projector";
import type { SlidingOptions } from "./sliding";
import { type ConditionalSlidingSchedule, type Constants, smoothingAt } from "./sliding-schedules";

const PILOT_SAMPLES = 32;

/** Algorithm 1 of conditional gradient sliding. Every variant is this loop with its own schedule and gradients. */
export class ConditionalSlidingIteration {
  readonly smoothing: Smoothing | undefined;
  readonly diameter: number;
  private readonly set: SetOracle;
  private readonly projector: Projector;
  private readonly lipschitz: LipschitzEstimate;
  private readonly y: Vector;
  private readonly z: Vector;
  private readonly vertex: Vector;
  /** The slope and the constant of a running average of linear functions that lie below f. */
  private readonly minorant: Vector;
  private minorantOffset = 0;
  private sigma: number | undefined;

  constructor(
    private readonly session: Session,
    private readonly problem: Composite,
    private readonly settings: SlidingOptions & { metric?: Float64Array },
  ) {
    const { smooth, start } = problem;
    const { metric, inner } = settings;
    this.set = problem.set as SetOracle;
    this.smoothing = smooth.linearModel?.loss.smoothing;
    this.diameter = settings.diameter ?? diameterOf(session, this.set, start.length);
    [this.y, this.z, this.vertex, this.minorant] = session.vectors(4, start.length);
    this.y.copy(start);
    this.minorant.fill(0);
    this.lipschitz = new LipschitzEstimate(session, smooth, start.length);
    const variant = inner ?? (this.set.axes ? "away" : "plain");
    this.projector = new Projector(
      session,
      this.set,
      start.length,
      variant,
      metric && session.vectorOf(metric),
    );
    this.projector.iteration.startAt(start, problem.activeSet);
    problem.findings.details = (x) => this.projector.iteration.describe(x);
  }

  /** Finds the constants, and returns the Frank-Wolfe gap at the start. */
  *prepare(): Task<number> {
    const { y, z, vertex, settings } = this;
    const { smooth } = this.problem;
    const gradient = this.projector.slope;
    smooth.gradient(gradient, y);
    const gap = gradient.dot(y) - this.lowestAlong(gradient);
    const isSampledSaddle = settings.stochastic && this.smoothing;
    const given = settings.lipschitz ?? (isSampledSaddle ? this.squaredFrobeniusNorm() : undefined);
    yield* this.lipschitz.start(given, y, gradient, vertex);
    if (!settings.stochastic) return gap;

    // A sampled row stands for all m, so its norm is √m times the Frobenius norm in mean square.
    this.sigma =
      settings.noise ??
      (this.smoothing && Math.sqrt(2 * (this.smoothing.spread as number) * this.lipschitz.value));
    if (this.sigma !== undefined) return gap;
    let squares = 0;
    for (let k = 0; k < PILOT_SAMPLES; k++) {
      smooth.sample?.(z, y, 1);
      squares += z.distanceSquared(gradient);
    }
    this.sigma = Math.sqrt(squares / PILOT_SAMPLES);
    return gap;
  }

  constants(): Constants {
    return { L: this.lipschitz.value / (this.smoothing?.mu ?? 1), D: this.diameter, sigma: this.sigma };
  }

  restart(): void {
    this.projector.iteration.startAt(this.y);
  }

  *run(
    schedule: ConditionalSlidingSchedule,
    length: number,
  ): Generator<Step | undefined, Halt | undefined, undefined> {
    const { y, z, projector, smoothing, sigma } = this;
    const { smooth } = this.problem;
    const { slope, center, iteration } = projector;
    for (let k = 1, reported = 0; k <= length; k++) {
      const operatorNorm = Math.sqrt(this.lipschitz.value);
      if (smoothing) smoothing.mu = smoothingAt(k, operatorNorm, this.diameter, smoothing.spread as number);
      const { beta, gamma, eta, batch } = schedule(k, this.constants());
      z.combine(1 - gamma, y, gamma, iteration.x);
      if (sigma === undefined) this.linearize(gamma);
      else smooth.sample?.(slope, z, batch);
      if (!slope.isFinite()) return { status: "diverged" };
      center.copy(iteration.x);
      yield* projector.solve(beta, eta);
      y.combine(1 - gamma, y, gamma, iteration.x);

      // A value takes a pass over all the data, which sampling is there to avoid, so sampled steps report ever more rarely.
      if (sigma !== undefined && k < 1.1 * reported && k < length) {
        yield;
        continue;
      }
      const objective = smoothing?.exactly(() => smooth.value(y)) ?? smooth.value(y);
      const estimate = sigma === undefined ? this.raiseLowerBound(objective) : undefined;
      yield { point: y, objective, iterations: k - reported, estimate };
      reported = k;
    }
    return undefined;
  }

  private lowestAlong(direction: Vector): number {
    this.session.counts.vertex++;
    this.set.findVertex?.(this.vertex, direction);
    return direction.dot(this.vertex);
  }

  private linearize(gamma: number): void {
    const { z, minorant, smoothing } = this;
    const { slope } = this.projector;
    const value =
      this.problem.smooth.gradient(slope, z) - (smoothing ? smoothing.mu * (smoothing.spread as number) : 0);
    this.lipschitz.observe(z, slope);
    minorant.combine(1 - gamma, minorant, gamma, slope);
    this.minorantOffset += gamma * (value - slope.dot(z) - this.minorantOffset);
  }

  /** Returns the gap that the minorant leaves. */
  private raiseLowerBound(objective: number): number {
    const { findings } = this.problem;
    const bound = this.minorantOffset + this.lowestAlong(this.minorant);
    findings.lowerBound = Math.max(findings.lowerBound ?? -Infinity, bound);
    return Math.max(objective - findings.lowerBound, 0);
  }

  private squaredFrobeniusNorm(): number {
    const { matrix, loss } = this.problem.smooth.linearModel as { matrix: Columns; loss: RowLoss };
    return (
      (loss.weights?.normInf() ?? 1) * this.session.kernels.dot(matrix.values, matrix.values, matrix.entries)
    );
  }
}
