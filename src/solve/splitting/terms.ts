// From a problem's description to f and the terms hᵢ(Kᵢx), in units that suit them.

import {
  type CheckedProblem,
  type Composite,
  type LinearOperator,
  type Penalty,
  type PenaltyOracle,
  type SetOracle,
  SplitTerm,
  type Support,
  type TermOracle,
} from "../../core/oracles";
import { type Session, VANISHING_STEP, type Vector } from "../../core/runtime";
import { bindPenalty } from "../../functions/bind";
import { summandsOf } from "../../functions/calculus/penalty-sum";
import { ZERO_FUNCTION } from "../../functions/calculus/smooth-calculus";
import { median } from "../../functions/losses/robust";
import { projectable } from "../../sets/projections/projectable";
import { problemInUnits, proxInUnits, scaledOperator } from "../metric/scaled-problem";
import { findUnits, isEven, roundUnits } from "../metric/units";
import { bindProblem, counted } from "../minimize/problem";
import type { Start } from "../minimize/warm-start";
import { sharesProx } from "./problem";

/** Random products, from which the norms of an operator's columns are estimated. */
const COLUMN_PROBES = 8;

/** A problem that has been split. Its variables are x/units. */
export interface SplitProblem extends Composite {
  readonly terms: readonly SplitTerm[];
  readonly units: Vector;
  readonly isRescaled: boolean;
}

/** A penalty of Kx, or of x. */
type Part = PenaltyOracle & Pick<TermOracle, "operator">;

/** The prox of a support function is what the projection on its set leaves. */
function supportPart(session: Session, { operator, project, valueAt }: Support): Part {
  const y = session.vector(operator.rows);
  return {
    operator,
    value: valueAt,
    prox(out, v, step) {
      project(y.affine(1 / step, v));
      out.combine(1, v, -step, y);
    },
  };
}

/** The penalty whose prox gives x, so that x has its exact zeros or its low rank. A set comes first, since x must be in it. */
function choosePrimary({ penalty, set }: CheckedProblem): Penalty | undefined {
  const exact = summandsOf(penalty).filter(
    (term) => !term.traits.isInexact && (!set || (set.traits.isBox && sharesProx(term, set))),
  );
  return (
    exact.find(({ traits }) => traits.hasCoordinates) ?? exact.find(({ traits }) => traits.isNorm) ?? exact[0]
  );
}

/** The units in which the operators' columns are equally long. Each operator counts alike, whatever its size. */
function unitsOfColumns(session: Session, units: Vector, operators: readonly LinearOperator[]): void {
  session.workspace.withScratch(() => {
    const [total, squares, column] = session.zeros(3, units.length);
    for (const operator of operators) {
      const probe = session.vector(operator.rows);
      squares.fill(0);
      for (let k = 0; k < COLUMN_PROBES; k++)
        squares.add(1, operator.applyTransposed(column, session.randomize(probe)).product(column, column));
      const live = squares.toArray().filter((square) => square > 0);
      if (live.length > 0) total.add(1 / median(live), squares);
    }
    roundUnits(
      units,
      total.toArray().map((square) => 1 / Math.sqrt(square)),
      units.toArray(),
    );
  });
}

/** The problem in these units, unless some prox cannot be taken in them. */
function inUnits(
  session: Session,
  base: Composite,
  parts: readonly Part[],
  units: Vector,
): [Composite, Part[]] | undefined {
  const scaled = parts.map((part): Part | undefined =>
    part.operator
      ? { ...part, operator: scaledOperator(part.operator, units) }
      : proxInUnits(session, { ...base, penalty: part, set: undefined }, units)?.penalty,
  );
  const problem = !scaled.includes(undefined) && problemInUnits(session, base, units, base.start);
  return problem ? [problem, scaled as Part[]] : undefined;
}

/** The largest ⟨y, v⟩ over the set. */
function supportOf(
  session: Session,
  n: number,
  findVertex: NonNullable<SetOracle["findVertex"]>,
): (y: Vector) => number {
  const [vertex, direction] = session.vectors(2, n);
  return (y) => {
    findVertex(vertex, direction.affine(-1, y));
    return vertex.dot(y);
  };
}

/** f with the first term, and the other terms, in the caller's units. */
export interface BoundTerms {
  readonly base: Composite;
  readonly parts: readonly Part[];
  /** Set if no f is left to take the units from. */
  readonly lacksFunction: boolean;
  /** Set if the set's projection is found by iteration. */
  readonly hasIterativeProjection: boolean;
}

export function bindTerms(session: Session, problem: CheckedProblem, n: number, given: Start): BoundTerms {
  const { smooth, penalty, set } = problem;
  const primary = choosePrimary(problem);
  const { composition } = smooth.traits;
  const described = {
    smooth: composition ? ZERO_FUNCTION : smooth,
    penalty: primary,
    set: set && projectable(set),
  };
  const base = bindProblem(session, described, n, given);
  base.smooth.sharpen?.();
  const summands = summandsOf(penalty);
  const parts = summands
    .filter((_, k) => !primary || k !== summands.indexOf(primary))
    .map((term): Part => {
      const oracle = bindPenalty(session, term, n);
      return counted(session, oracle.dual ? supportPart(session, oracle.dual.support) : oracle);
    });
  if (composition) {
    const outer = bindPenalty(session, composition.outer, composition.operator.rows);
    parts.push({ ...counted(session, outer), operator: composition.operator.bind(session) });
  }

  return {
    base,
    parts,
    lacksFunction: Boolean(composition ?? smooth.traits.isZero),
    hasIterativeProjection: set !== undefined && !set.traits.hasProjection,
  };
}

/** Updates `units` to those at x. */
export function findSplitUnits(
  session: Session,
  units: Vector,
  { base, parts, lacksFunction }: BoundTerms,
  x: Vector,
): void {
  if (lacksFunction)
    unitsOfColumns(
      session,
      units,
      parts.flatMap(({ operator }) => operator ?? []),
    );
  else findUnits(session, units, base, x);
}

/** The problem from the start x: in the units wanted, if they matter and every prox can be taken in them, and otherwise in the caller's. */
export function splitAt(session: Session, bound: BoundTerms, x: Vector, wanted: Vector): SplitProblem {
  const [n, units, base] = [x.length, wanted.clone(), { ...bound.base, start: x.clone() }];
  const scaled = isEven(units) ? undefined : inUnits(session, base, bound.parts, units);
  if (!scaled) units.fill(1);
  const [own, others] = scaled ?? [base, bound.parts];

  const findVertex = bound.hasIterativeProjection && own.set?.findVertex;
  const first: TermOracle = {
    value: own.penalty.value,
    prox: own.penalty.prox,
    isZero: own.penalty.isZero && !own.set,
    isIndicator: own.penalty.isZero,
    conjugate: findVertex ? supportOf(session, n, findVertex) : undefined,
  };
  const terms = [first, ...others.map(({ value, prox, operator }) => ({ value, prox, operator }))].map(
    (oracle: TermOracle) => new SplitTerm(oracle, session.vector(oracle.operator?.rows ?? n)),
  );
  for (const term of terms) {
    const { value, prox } = term.oracle;
    if (!(value(term.apply(term.image, own.start)) < Infinity))
      prox(term.image, term.image.clone(), VANISHING_STEP);
  }
  const images = terms.map(({ image }) => image.clone());
  // Until the terms agree, x may be just outside the domain of one, which then counts at its own point.
  const value = (x: Vector): number =>
    terms.reduce((sum, term, i) => {
      const atX = term.oracle.value(term.apply(images[i], x));
      return sum + (atX < Infinity ? atX : term.oracle.value(term.image));
    }, 0);
  return {
    ...own,
    penalty: { value, prox: own.penalty.prox },
    terms,
    units,
    isRescaled: scaled !== undefined,
  };
}
