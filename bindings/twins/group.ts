// The penalty h(w) = Σ over groups of l1 ‖w on the group‖, within bounds that contain 0. In the table of
// terms, `shape` numbers the groups, and a group's members share one l1 and one inverse norm. `order` lists
// the coordinates so that each group is a run; null means that they already are.

import type { Heap, Pointer } from "../heap";
import { WeightedColumns } from "./columns";
import { sum } from "./reduce";
import { clamp, picked } from "./shared";
import { type TermRow, termRows } from "./terms";

/** A cursor over the groups. Vectors are given as positions in `f64`. */
class Groups {
  begin = 0;
  end = 0;
  l1 = 0;
  inverseNorm = 0;
  readonly at: Record<TermRow, number>;

  constructor(
    private readonly heap: Heap,
    private readonly order: Pointer,
    private readonly count: number,
    terms: Pointer,
    stride: number,
  ) {
    this.at = termRows(terms, stride);
  }

  member(k: number): number {
    return picked(this.heap, this.order, k);
  }

  advance(): boolean {
    const { f64 } = this.heap;
    this.begin = this.end;
    if (this.begin === this.count) return false;
    const first = this.member(this.end++);
    const { shape, l1, inverseNorm } = this.at;
    while (this.end < this.count && f64[shape + this.member(this.end)] === f64[shape + first]) this.end++;
    this.l1 = f64[l1 + first];
    this.inverseNorm = f64[inverseNorm + first];
    return true;
  }

  norm(x: number): number {
    let squares = 0;
    for (let k = this.begin; k < this.end; k++) squares += this.heap.f64[x + this.member(k)] ** 2;
    return Math.sqrt(squares);
  }

  /** The norm of gradient + pull × w, less the entries that a bound holds back. A null w is 0. */
  freeNorm(w: number, gradient: number, pull: number): number {
    const { f64 } = this.heap;
    let squares = 0;
    for (let k = this.begin; k < this.end; k++) {
      const j = this.member(k);
      const x = w ? f64[w + j] : 0;
      const slope = f64[gradient + j] + pull * x;
      if (slope < 0 ? x < f64[this.at.upper + j] : x > f64[this.at.lower + j]) squares += slope * slope;
    }
    return Math.sqrt(squares);
  }

  /** The prox is clip(c z), where (1 − c) ‖clip(c z)‖ = c × threshold. Bisection finds c if a bound bites. */
  shrink(z: number, threshold: number): void {
    const { f64 } = this.heap;
    const { begin, end } = this;
    const norm = this.norm(z);
    let factor = norm > threshold ? 1 - threshold / norm : 0;
    let clipped = false;
    for (let k = begin; k < end; k++)
      clipped ||= this.bounded(z, factor, k) !== factor * f64[z + this.member(k)];
    if (clipped && threshold > 0) {
      let high = factor;
      factor = 0;
      for (let round = 0; round < 60; round++) {
        const c = (factor + high) / 2;
        let squares = 0;
        for (let k = begin; k < end; k++) squares += this.bounded(z, c, k) ** 2;
        if ((1 - c) * Math.sqrt(squares) > c * threshold) factor = c;
        else high = c;
      }
    }
    for (let k = begin; k < end; k++) f64[z + this.member(k)] = this.bounded(z, factor, k) + 0;
  }

  private bounded(z: number, factor: number, k: number): number {
    const { f64 } = this.heap;
    const j = this.member(k);
    return clamp(factor * f64[z + j], f64[this.at.lower + j], f64[this.at.upper + j]);
  }
}

/** z = the prox of step × h at z. */
export function groupShrink(
  this: Heap,
  z: Pointer,
  step: number,
  order: Pointer,
  count: number,
  terms: Pointer,
  stride: number,
): void {
  const group = new Groups(this, order, count, terms, stride);
  while (group.advance()) group.shrink(z >>> 3, step * group.l1);
}

/** h(next) − h(w), accurate however small. A null w is 0. */
export function groupChange(
  this: Heap,
  next: Pointer,
  w: Pointer,
  order: Pointer,
  count: number,
  terms: Pointer,
  stride: number,
): number {
  const { f64 } = this;
  const group = new Groups(this, order, count, terms, stride);
  let total = 0;
  while (group.advance()) {
    let difference = 0;
    for (let k = group.begin; k < group.end; k++) {
      const a = f64[(next >>> 3) + group.member(k)];
      const b = w ? f64[(w >>> 3) + group.member(k)] : 0;
      difference += (a - b) * (a + b);
    }
    if (difference !== 0)
      total += group.l1 * (difference / (group.norm(next >>> 3) + (w ? group.norm(w >>> 3) : 0)));
  }
  return total;
}

/** As `separableScores`, with one score for all the members of a group. */
export function groupScores(
  this: Heap,
  scores: Pointer,
  w: Pointer,
  gradient: Pointer,
  order: Pointer,
  count: number,
  terms: Pointer,
  stride: number,
): number {
  const group = new Groups(this, order, count, terms, stride);
  let largest = 0;
  while (group.advance()) {
    const { l1, inverseNorm } = group;
    const norm = group.norm(w >>> 3);
    const slope = group.freeNorm(w >>> 3, gradient >>> 3, norm > 0 ? l1 / norm : 0);
    const score = inverseNorm === 0 ? -Infinity : (norm > 0 ? slope : slope - l1) * inverseNorm;
    if (score > largest) largest = score;
    for (let k = group.begin; k < group.end; k++)
      this.f64[(scores >>> 3) + group.member(k)] = norm > 0 ? Infinity : score;
  }
  return largest;
}

/** max ‖gradient on the group‖ / l1, over the entries that can move from 0 against the gradient. */
export function groupDualNorm(
  this: Heap,
  gradient: Pointer,
  order: Pointer,
  count: number,
  terms: Pointer,
  stride: number,
): number {
  const group = new Groups(this, order, count, terms, stride);
  let largest = 0;
  while (group.advance()) {
    if (group.l1 > 0) largest = Math.max(largest, group.freeNorm(0, gradient >>> 3, 0) / group.l1);
  }
  return largest;
}

/**
 * As `sweepColumns`, with one proximal gradient step for each group. The step is 1 over the group's largest
 * `curvature`, which the sweep raises whenever it meets more. `scratch` holds 2 × count values.
 */
export function sweepGroups(
  this: Heap,
  w: Pointer,
  slopes: Pointer,
  scratch: Pointer,
  values: Pointer,
  rowIndex: Pointer,
  starts: Pointer,
  rows: number,
  picks: Pointer,
  count: number,
  weights: Pointer,
  totalWeight: number,
  terms: Pointer,
  stride: number,
): number {
  const { f64 } = this;
  const columns = new WeightedColumns(this, values, rowIndex, starts, rows, weights);
  const group = new Groups(this, 0, count, terms, stride);
  const { curvature, mean } = group.at;
  const ws = w >>> 3;
  const next = scratch >>> 3;
  const before = next + count;
  let totalSlope = sum.call(this, slopes, rows);
  let largest = 0;
  while (group.advance()) {
    const { begin, end } = group;
    let bound = 0;
    for (let k = begin; k < end; k++) {
      bound = Math.max(bound, f64[curvature + k]);
      f64[before + k] = columns.dot(picked(this, picks, k), slopes) - f64[mean + k] * totalSlope;
    }
    while (bound > 0) {
      for (let k = begin; k < end; k++) f64[next + k] = f64[ws + k] - f64[before + k] / bound;
      group.shrink(next, group.l1 / bound);
      let distance = 0;
      for (let k = begin; k < end; k++) {
        const change = f64[next + k] - f64[ws + k];
        f64[ws + k] = f64[next + k];
        f64[next + k] = change;
        if (change === 0) continue;
        columns.axpy(slopes, change, picked(this, picks, k));
        totalSlope += change * f64[mean + k] * totalWeight;
        distance += change * change;
      }
      largest = Math.max(largest, Math.sqrt(distance) * bound * group.inverseNorm);
      if (end - begin === 1 || Math.sqrt(distance) <= 1e-10 * group.norm(ws)) break;
      let bend = 0;
      for (let k = begin; k < end; k++) {
        const slope = columns.dot(picked(this, picks, k), slopes) - f64[mean + k] * totalSlope;
        bend += (slope - f64[before + k]) * f64[next + k];
        f64[before + k] = slope;
      }
      if (!(bend > 1.5 * bound * distance)) break;
      bound = bend / distance;
      f64[curvature + begin] = bound;
    }
  }
  return largest;
}
