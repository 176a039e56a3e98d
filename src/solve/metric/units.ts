// A unit for each variable: the length over which the function curves by a set amount. Units are powers of four, which round nothing.

import type { Composite, LinearOperator } from "../../core/oracles";
import { PROBE_LENGTH, type Session, type Vector } from "../../core/runtime";
import { median } from "../../functions/losses/robust";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { keepInSet } from "../../methods/shared/momentum";

/** Units that are within this ratio of one another are as good as equal. */
const EVEN_SPREAD = 32;
/** Up to so many variables, each is probed alone, at a cost of about two values. */
const FEW_VARIABLES = 200;
/** Random probes, before a spread among the variables is put down to more than chance. */
const PROBES = 6;

/** A gradient, or any other map whose changes show the variables' units. */
export interface Field {
  apply(out: Vector, x: Vector): unknown;
  /** Brings a probe back to where the map may be evaluated. */
  confine(x: Vector, units: Vector): unknown;
}

const isUsable = (value: number): boolean => value > 0 && value < Infinity;

export function isEven(sizes: Vector, spread = EVEN_SPREAD): boolean {
  return sizes.get(sizes.argmax()) <= spread * sizes.get(sizes.argmin()) && sizes.normInf() > 0;
}

/** Whether two lists of units would serve equally well. */
export function areAlike(units: Vector, others: Vector, spread?: number): boolean {
  return units.workspace.withScratch(() => isEven(units.clone().quotient(units, others), spread));
}

/**
 * out = how much each entry of the field changes, in these units, when x moves at random in them. It stops once `isEnough`.
 * Returns false if the field was not finite.
 */
function measureChanges(
  session: Session,
  out: Vector,
  field: Field,
  x: Vector,
  base: Vector,
  units: Vector,
  length: number,
  isEnough: (changes: Vector) => boolean = () => false,
): boolean {
  return session.workspace.withScratch(() => {
    const [near, change] = session.vectors(2, x.length);
    out.fill(0);
    for (let count = 1; count <= PROBES; count++) {
      field.confine(session.randomize(near).product(near, units).combine(length, near, 1, x), units);
      field.apply(change, near);
      if (!change.isFinite()) return false;
      change.add(-1, base).product(change, units).magnitude(change);
      out.combine(1 - 1 / count, out, 1 / (count * length), change);
      if (isEnough(out)) break;
    }
    return true;
  });
}

function probeLength(x: Vector, units: Vector): number {
  return PROBE_LENGTH * x.workspace.withScratch(() => x.clone().quotient(x, units).normInf() || 1);
}

/** Whether these units still suit the field at x, where it is `base`. It takes a few evaluations at most. */
export function unitsSuit(session: Session, field: Field, x: Vector, base: Vector, units: Vector): boolean {
  return session.workspace.withScratch(() => {
    const changes = session.vector(x.length);
    return (
      measureChanges(session, changes, field, x, base, units, probeLength(x, units), isEven) &&
      isEven(changes)
    );
  });
}

/**
 * The curvatures 1/s² for which S J S has rows of equal norm, where J is the field's Jacobian, from products alone: Bradley and Murray,
 * "Matrix-Free Approximate Equilibration". They are 0 where the field does not change.
 */
export function equilibrate(
  session: Session,
  field: Field,
  x: Vector,
  base: Vector,
  guess: Vector,
): Float64Array {
  return session.workspace.withScratch(() => {
    const [units, changes] = [guess.clone(), session.vector(x.length)];
    let curvatures = new Float64Array(x.length);
    for (let [round, shortening] = [0, 1]; round < 16; round++) {
      if (!measureChanges(session, changes, field, x, base, units, shortening * probeLength(x, units))) {
        shortening /= 1e4;
        continue;
      }
      const [seen, own] = [changes.toArray(), units.toArray()];
      const live = seen.filter(isUsable).sort();
      curvatures = seen.map((change, i) => change / own[i] ** 2);
      // A variable that shows no change may have moved by less than its rounding, so it gets a few longer tries.
      const isSettled = live.length === x.length || round >= 4;
      if (isSettled && !(live[live.length - 1] > EVEN_SPREAD * live[0])) break;
      const typical = live[live.length >> 1];
      units.load(
        own.map((unit, i) => unit * (seen[i] > 0 ? Math.sqrt(typical / seen[i]) : round < 4 ? 1e3 : 1)),
      );
      if (round >= 1) shortening = Math.min(1e2 * shortening, 1);
    }
    return curvatures;
  });
}

/** |∂²f/∂xᵢ²|, by a second difference toward the side with more room, whose length is searched for. It is 0 if none stands out from rounding. */
function curvatureAlong(
  { smooth, set }: Composite,
  x: Vector,
  value: number,
  i: number,
  unit: number,
): number {
  const own = x.get(i);
  const [below, above] = [
    (set?.bounds?.lower.get(i) ?? -Infinity) - own,
    (set?.bounds?.upper.get(i) ?? Infinity) - own,
  ];
  const room = above >= -below ? above : below;
  const valueAt = (move: number): number => {
    x.set(i, own + move);
    const result = smooth.value(x);
    x.set(i, own);
    return result;
  };
  for (let [length, tries, direction] = [1e-4 * (Math.abs(own) || unit), 0, 0]; tries < 8; tries++) {
    const h = Math.sign(room) * Math.min(length, Math.abs(room) / 3);
    const [near, far] = [valueAt(h), valueAt(2 * h)];
    const second = Math.abs(far - 2 * near + value);
    // At 0 a variable has no size to go by, so the first length may be far too long.
    const isTooLong =
      !Number.isFinite(second) || (own === 0 && value !== 0 && second > 1e-3 * Math.abs(value) && tries < 7);
    if (isTooLong && direction <= 0) [length, direction] = [Math.abs(h) / 100, -1];
    else if (second > 1e-12 * (Math.abs(value) + Math.abs(far)))
      return isUsable(second) ? second / h ** 2 : 0;
    else if (direction < 0 || Math.abs(h) < length || Math.abs(far - value) > Math.abs(value)) break;
    else [length, direction] = [100 * length, 1];
  }
  return 0;
}

/** The rows whose columns give a unit to a variable that f does not curve along: the constraints' gradients, and then f's own. */
function gradientRows(
  session: Session,
  { linear, inequalities }: Composite,
  x: Vector,
  gradient: Vector,
): LinearOperator[] {
  const list = inequalities?.list ?? [];
  const normals = DenseMatrix.allocate(session.workspace, x.length, list.length + 1);
  for (const [k, { smooth }] of list.entries()) {
    smooth.gradient(normals.at(k), x);
    if (!normals.at(k).isFinite()) normals.at(k).fill(0);
  }
  normals.at(list.length).copy(gradient);
  const rows: LinearOperator = {
    rows: normals.cols,
    cols: x.length,
    apply: (out, v) => normals.applyTransposed(out, v),
    applyTransposed: (out, y) => normals.apply(out, y),
  };
  return linear ? [linear.operator, rows] : [rows];
}

/** Sinkhorn's scaling of the columns that are `isOpen`, until they weigh as much as the others once every row has unit norm. */
function balanceColumns(
  session: Session,
  units: Float64Array,
  isOpen: boolean[],
  blocks: LinearOperator[],
): void {
  const [scales, probe, column, weights] = session.vectors(4, units.length);
  const images = blocks.map(({ rows }) => session.vectors(2, rows));
  for (let round = 0; round < 20; round++) {
    scales.load(units);
    weights.fill(0);
    for (const [k, block] of blocks.entries()) {
      const [image, norms] = images[k];
      norms.fill(0);
      for (let count = 0; count < PROBES; count++)
        norms.add(1, block.apply(image, session.randomize(probe).product(probe, scales)).magnitude(image));
      norms.load(norms.view().map((norm) => (norm > 0 ? 1 / norm : 0)));
      for (let count = 0; count < PROBES; count++)
        weights.add(
          1,
          block.applyTransposed(column, session.randomize(image).product(image, norms)).magnitude(column),
        );
    }
    const masses = weights.product(weights, scales).toArray();
    const live = masses.filter(isUsable);
    const typical = Math.max(median(live), live.reduce((total, mass) => total + mass, 0) / live.length);
    const corrections = masses.map((mass, i) => (isOpen[i] && isUsable(mass) ? typical / mass : 1));
    if (corrections.every((factor) => factor < 4 && factor > 1 / 4)) return;
    for (const [i, factor] of corrections.entries()) units[i] *= factor;
  }
}

/** Writes the powers of four nearest to a multiple of these lengths. One that is unknown stays as in `last`, in relation to the rest. */
export function roundUnits(out: Vector, lengths: Float64Array, last: Float64Array): Vector {
  const changes = lengths.map((length, i) => length / last[i]).filter(isUsable);
  const typical = changes.length > 0 ? median(changes) : 1;
  const powers = lengths.map((length, i) => Math.log2(isUsable(length) ? length : typical * last[i]) / 2);
  const middle = median(powers);
  return out.load(powers.map((power) => 4 ** Math.min(Math.max(Math.round(power - middle), -80), 80)));
}

/** As `keepInSet`, but in these units if it can be: a Euclidean projection would swamp the small variables. */
export function confineIn(problem: Composite, x: Vector, units: Vector): void {
  const { set, isConfined } = problem;
  x.workspace.withScratch(() => {
    const project = isConfined && !isEven(units) ? set?.projectionIn?.(units) : undefined;
    if (!project) return keepInSet(problem, x);
    project(x, x.quotient(x, units));
    return x.product(x, units);
  });
}

function diagonalAt(
  session: Session,
  problem: Composite,
  x: Vector,
  value: number,
  field: Field,
  gradient: Vector,
  last: Vector,
): Float64Array {
  // A move along one axis may leave a set that is no box. Differences do that anyway, but a function with a gradient is spared it.
  const mustStay = problem.isConfined && problem.set && !problem.set.isBox && !problem.smooth.gradientError;
  if (x.length > FEW_VARIABLES || mustStay) return equilibrate(session, field, x, gradient, last);
  const point = x.clone();
  return last.toArray().map((unit, i) => curvatureAlong(problem, point, value, i, unit));
}

/** Updates `units` to those at x, unless they still suit. */
export function findUnits(session: Session, units: Vector, problem: Composite, x: Vector): Vector {
  const { smooth, set, linear, inequalities } = problem;
  if (x.length === 1) return units;
  return session.workspace.withScratch(() => {
    const [gradient, diagonal] = session.vectors(2, x.length);
    const isExact = smooth.hessianDiagonal?.(diagonal) ?? false;
    const isConstrained = (linear ?? inequalities) !== undefined;
    // Curvatures within a factor of 4 all round to the same unit.
    if (isExact && !isConstrained && isEven(diagonal, 4)) return units.fill(1);
    const lengthsOf = (curvatures: Float64Array): Float64Array =>
      curvatures.map((curvature) => 1 / Math.sqrt(curvature));
    if (isExact && !isConstrained && diagonal.countNonzero() === x.length)
      return roundUnits(units, lengthsOf(diagonal.toArray()), units.toArray());

    const value = smooth.gradient(gradient, x);
    if (!Number.isFinite(value) || !gradient.isFinite()) return units;
    const field: Field = {
      apply: (image, near) => smooth.gradient(image, near),
      confine: (near, own) => confineIn(problem, near, own),
    };
    const isCheaperAlone = smooth.gradientError && x.length <= FEW_VARIABLES;
    if (!isExact && !isCheaperAlone && unitsSuit(session, field, x, gradient, units)) return units;
    // The caller's function may be evaluated only in the set, and without a projection a probe could leave it.
    if (!isExact && problem.isConfined && set && !set.project) return units;
    const curvatures = isExact
      ? diagonal.toArray()
      : diagonalAt(session, problem, x, value, field, gradient, units);

    // Where f barely curves, the move at which its slope would change it by its own size is the better unit.
    const [slopes, own] = [gradient.toArray(), units.toArray()];
    const level = Math.abs(value) + diagonal.product(gradient, x).norm1();
    const bySlope = slopes.map((slope) => (level > 0 ? slope ** 2 / level : 0));
    const isFlat = Array.from(curvatures, (curvature, i) => !(curvature > 1e-2 * bySlope[i]));
    const isLinear = !isFlat.includes(false);
    const lengths = lengthsOf(
      curvatures.map((curvature, i) =>
        isExact && !isFlat[i] ? curvature : curvature + bySlope[i] || (isLinear ? slopes[i] ** 2 : 0),
      ),
    );
    if (!isConstrained || !isFlat.includes(true)) return roundUnits(units, lengths, own);
    // Rows that each hold one variable balance at any scale, so the slopes give the first guess where they are far from even.
    const flatLengths = lengths
      .map((length, i) => (isFlat[i] ? length / own[i] : 0))
      .filter(isUsable)
      .sort();
    const areSlopesVast = flatLengths[flatLengths.length - 1] > 1e3 * flatLengths[flatLengths.length >> 2];
    const balanced = roundUnits(
      diagonal,
      lengths.map((length, i) => (isFlat[i] && !areSlopesVast ? NaN : length)),
      own,
    ).toArray();
    balanceColumns(session, balanced, isFlat, gradientRows(session, problem, x, gradient));
    return roundUnits(units, balanced, own);
  });
}

/**
 * Under constraints f may lose all its curvature along a variable that they still hold. Its unit must not then grow until the whole
 * `extent` of its travel counts for nothing beside x.
 */
export function limitUnits(units: Vector, last: Float64Array, x: Vector, extent: Vector): void {
  const own = units.toArray();
  const sizes = x.toArray().map((entry, i) => Math.abs(entry) / own[i]);
  const k = sizes.reduce((largest, size, i) => (size > sizes[largest] ? i : largest), 0);
  // Units are fixed only up to a common factor, so the last ones are compared at the largest variable.
  const limited = own.map((unit, i) =>
    Math.min(unit, Math.max((100 * extent.get(i)) / sizes[k] || Infinity, (last[i] * own[k]) / last[k])),
  );
  if (limited.some((unit, i) => unit < own[i])) roundUnits(units, limited, own);
}
