import type { Method } from "../../core/oracles";
import type { Assessment, Session, Solver, Step, Steps, Task, Vector } from "../../core/runtime";
import { firstGuess } from "./first-guess";
import { listMoves, type SupportChange } from "./moves";
import type { Refitter } from "./refitter";

/** A price for each column, or a limit on their number. The other is 0, or Infinity. */
export interface Budget {
  readonly lambda: number;
  readonly nonzeros: number;
}

export interface SearchSettings {
  readonly budget: Budget;
  readonly tolerance: number;
  /** Proposes the first support. Without it the search starts from `point`. */
  readonly method?: Method;
  /** Tries to leave a local optimum, if not by default. */
  readonly restarts?: number;
}

/** Moves to refit in each round although they are not predicted to help, where predictions are inexact. */
const EXTRA_CANDIDATES = 6;
/** The multiplications that restarts may take by default. A small problem gets them all, and a large one none. */
const RESTART_WORK = 2e7;
const MOST_RESTARTS = 24;

/**
 * Local search over supports: add, remove or swap a column whenever the refit is better, and from a local optimum
 * replace a few columns at random and descend again. The certificate is that of the refit: no fast method can
 * show that a support is the best.
 */
export class SubsetSearch implements Solver {
  readonly mustStep = true;
  readonly point: Vector;
  settings!: SearchSettings;
  private readonly w: Vector;
  private support: number[] = [];
  private objective = Infinity;
  /** The objective of every support tried, which saves refitting those known to be worse. */
  private readonly known = new Map<string, number>();
  private readonly localOptima = new Set<string>();

  constructor(
    private readonly session: Session,
    private readonly refitter: Refitter,
  ) {
    [this.point, this.w] = session.vectors(2, refitter.design.matrix.cols);
    this.point.fill(0);
  }

  certify(point: Vector): Assessment {
    const { refitter } = this;
    const support = refitter.supportOf(point);
    return { ...refitter.certify(support, point), objective: refitter.meanLoss() + this.priceOf(support) };
  }

  *steps(): Steps {
    const { session, refitter, w } = this;
    const { budget, method, tolerance } = this.settings;
    const { matrix } = refitter.design;
    this.known.clear();
    this.localOptima.clear();
    w.copy(this.point);
    if (method) yield* firstGuess(session, refitter, method, w, budget.lambda, budget.nonzeros);
    yield* this.jumpTo(refitter.supportOf(w));
    yield this.report();
    yield* this.descend();

    // The driver keeps the best point so far in `point`.
    const roundWork = (2 * this.support.length + 20) * matrix.entries;
    const restarts = this.settings.restarts ?? Math.min(Math.floor(RESTART_WORK / roundWork), MOST_RESTARTS);
    for (let k = 0; k < restarts; k++) {
      yield* this.jumpTo(this.shake(refitter.supportOf(w.copy(this.point))));
      yield* this.descend();
    }

    yield* this.jumpTo(refitter.supportOf(w.copy(this.point)));
    yield* refitter.reduceSmoothing(tolerance);
    refitter.solver.tolerance = tolerance;
    for (const step of refitter.solver.steps()) {
      yield step && {
        ...step,
        point: w.copy(step.point),
        objective: refitter.meanLoss() + this.priceOf(refitter.supportOf(w)),
      };
    }
    return { status: "stalled" };
  }

  private priceOf(support: readonly number[]): number {
    const { factors } = this.refitter.design.data;
    return this.settings.budget.lambda * support.reduce((sum, j) => sum + (factors?.[j] ?? 1), 0);
  }

  private report(): Step {
    return { point: this.w, objective: this.objective, isProvisional: true };
  }

  private jumpTo(support: number[]): Task<boolean> {
    this.objective = Infinity;
    return this.tryOut(support);
  }

  /** Moves to a support if its refit is better. */
  private *tryOut(support: number[]): Task<boolean> {
    const { refitter, w } = this;
    const key = support.sort((i, j) => i - j).join();
    const threshold =
      this.objective < Infinity
        ? (1 - 4 * Number.EPSILON) * this.objective - 1e-9 * refitter.typical(this.objective)
        : Infinity;
    if ((this.known.get(key) ?? -Infinity) >= threshold) return false;
    const loss = yield* refitter.refit(support, w);
    const used = refitter.supportOf(refitter.solver.point);
    const objective = loss + this.priceOf(used);
    this.known.set(key, objective);
    if (!(objective < threshold)) return false;
    w.copy(refitter.solver.point);
    [this.support, this.objective] = [used, objective];
    return true;
  }

  /** The support after a move, if the move is still possible and within the budget. */
  private after({ leaves, enters }: SupportChange): number[] | undefined {
    const { support } = this;
    if (leaves !== undefined && !support.includes(leaves)) return undefined;
    if (enters !== undefined && support.includes(enters)) return undefined;
    const next = [...support.filter((j) => j !== leaves), ...(enters === undefined ? [] : [enters])];
    return next.length <= this.settings.budget.nonzeros ? next : undefined;
  }

  private *descend(): Generator<Step | undefined, void, undefined> {
    const { refitter } = this;
    const { loss, design, solver } = refitter;
    const extraCandidates = loss.isSquared && !design.data.bounds ? 0 : EXTRA_CANDIDATES;
    const net = (move: SupportChange): number =>
      move.change + this.priceOf(this.after(move) ?? []) - this.priceOf(this.support);
    while (!this.localOptima.has(this.support.join())) {
      refitter.restrict(this.support, this.w);
      solver.certify(solver.point);
      // Below this, a gain is rounding, and would only pad an exact fit with useless columns.
      const negligible =
        1e-12 * refitter.typical(this.objective) + 1e-24 * refitter.typical(solver.nullObjective);
      const moves = (yield* listMoves(this.session, refitter, this.support))
        .filter((move) => this.after(move) && (move.enters !== undefined || this.settings.budget.lambda > 0))
        .map((move) => ({ ...move, change: net(move) }))
        .sort((a, b) => a.change - b.change);
      const promising = moves.filter(({ change }) => change < -negligible).length;

      let [improved, misses] = [false, 0];
      for (const move of moves.slice(0, promising + (this.objective > negligible ? extraCandidates : 0))) {
        const support = this.after(move);
        if (support && (yield* this.tryOut(support))) improved = true;
        // Predictions go stale after a move, but while they still lead to gains they are cheaper than new ones.
        else if (support && improved && ++misses === 2) break;
      }
      if (improved) yield this.report();
      else this.localOptima.add(this.support.join());
    }
  }

  /** Replaces some of the support at random; under a price, it also changes the size. */
  private shake(support: number[]): number[] {
    const { random } = this.session;
    const { cols } = this.refitter.design.matrix;
    const { nonzeros } = this.settings.budget;
    const count = 2 + random.below(Math.max(support.length - 1, 1));
    const shaken = new Set(random.shuffle(support).slice(count));
    const size =
      nonzeros === Infinity ? support.length + random.below(4) : Math.min(nonzeros, support.length);
    for (let draws = 0; shaken.size < size && draws < 10 * size; draws++) {
      const j = random.below(cols);
      if (!this.refitter.fixed.includes(j)) shaken.add(j);
    }
    return [...shaken];
  }
}
