import type { Pointer } from "../../../bindings/heap";
import type { Workspace } from "../../../bindings/workspace";

/** Values in a workspace. Every operation is one kernel call, and those that write return `this`. */
export class Vector {
  constructor(
    readonly workspace: Workspace,
    readonly ptr: Pointer,
    readonly length: number,
  ) {}

  /** A new vector whose entries are arbitrary until written. */
  static allocate(workspace: Workspace, length: number): Vector {
    return new Vector(workspace, workspace.allocate(8 * length), length);
  }

  /** A new vector equal to this one. */
  clone(): Vector {
    return Vector.allocate(this.workspace, this.length).copy(this);
  }

  /** Part of this vector, in the same memory. */
  slice(start: number, end: number = this.length): Vector {
    return new Vector(this.workspace, this.ptr + 8 * start, end - start);
  }

  get(i: number): number {
    return this.workspace.f64[(this.ptr >>> 3) + i];
  }

  set(i: number, value: number): void {
    this.workspace.f64[(this.ptr >>> 3) + i] = value;
  }

  /** A view that is valid until the next allocation or yield. Never hand it to the caller. */
  view(): Float64Array {
    return this.workspace.f64.subarray(this.ptr >>> 3, (this.ptr >>> 3) + this.length);
  }

  toArray(): Float64Array {
    return this.view().slice();
  }

  load(values: ArrayLike<number>): this {
    this.workspace.f64.set(values, this.ptr >>> 3);
    return this;
  }

  fill(value: number): this {
    this.workspace.kernels.fill(this.ptr, value, this.length);
    return this;
  }

  copy(x: Vector): this {
    this.workspace.kernels.copy(this.ptr, x.ptr, this.length);
    return this;
  }

  /** this = a x + b */
  affine(a: number, x: Vector, b = 0): this {
    this.workspace.kernels.affine(this.ptr, a, x.ptr, b, this.length);
    return this;
  }

  scale(a: number): this {
    return this.affine(a, this);
  }

  shift(b: number): this {
    return this.affine(1, this, b);
  }

  /** this += a x */
  add(a: number, x: Vector): this {
    this.workspace.kernels.axpy(this.ptr, a, x.ptr, this.length);
    return this;
  }

  /** this = a x + b y */
  combine(a: number, x: Vector, b: number, y: Vector): this {
    this.workspace.kernels.combine(this.ptr, a, x.ptr, b, y.ptr, this.length);
    return this;
  }

  /** this = x − y */
  difference(x: Vector, y: Vector): this {
    return this.combine(1, x, -1, y);
  }

  /** this = x + beta (x − previous) */
  extrapolate(x: Vector, beta: number, previous: Vector): this {
    this.workspace.kernels.extrapolate(this.ptr, x.ptr, beta, previous.ptr, this.length);
    return this;
  }

  /** this = x y, entry by entry. */
  product(x: Vector, y: Vector): this {
    this.workspace.kernels.multiply(this.ptr, x.ptr, y.ptr, this.length);
    return this;
  }

  /** this = x/y, entry by entry. */
  quotient(x: Vector, y: Vector): this {
    this.workspace.kernels.divide(this.ptr, x.ptr, y.ptr, this.length);
    return this;
  }

  /** this = |x|, with the signs of `signs` if given. */
  magnitude(x: Vector, signs?: Vector): this {
    this.workspace.kernels.copySign(this.ptr, x.ptr, signs?.ptr ?? 0, this.length);
    return this;
  }

  /** Scales to unit norm unless zero, safely from overflow and underflow. Returns the norm that it had. */
  normalize(): number {
    const largest = this.normInf();
    if (!(largest > 1e-300)) return 0;
    const norm = largest > 1e-100 && largest < 1e100 ? this.norm() : 0;
    if (norm === 0) return Number.isFinite(largest) ? largest * this.scale(1 / largest).normalize() : NaN;
    this.scale(1 / norm);
    return norm;
  }

  clip(x: Vector, lower: Vector, upper: Vector): this {
    this.workspace.kernels.clip(this.ptr, x.ptr, lower.ptr, upper.ptr, this.length);
    return this;
  }

  /** this[k] = x[indices[k]], for each of the indices. */
  gather(x: Vector, indices: Indices): this {
    this.workspace.kernels.gather(this.ptr, x.ptr, indices.ptr, indices.length);
    return this;
  }

  /** this[indices[k]] = x[k] */
  scatter(x: Vector, indices: Indices): this {
    this.workspace.kernels.scatter(this.ptr, x.ptr, indices.ptr, indices.length);
    return this;
  }

  dot(x: Vector): number {
    return this.workspace.kernels.dot(this.ptr, x.ptr, this.length);
  }

  sum(): number {
    return this.workspace.kernels.sum(this.ptr, this.length);
  }

  norm(): number {
    return Math.sqrt(this.dot(this));
  }

  norm1(): number {
    return this.workspace.kernels.norm1(this.ptr, this.length);
  }

  normInf(): number {
    return this.workspace.kernels.normInf(this.ptr, this.length);
  }

  distanceSquared(x: Vector): number {
    return dotDifferences(this, x, this, x);
  }

  distance(x: Vector): number {
    return Math.sqrt(this.distanceSquared(x));
  }

  countNonzero(): number {
    return this.workspace.kernels.countNonzero(this.ptr, this.length);
  }

  argmin(): number {
    return this.workspace.kernels.argmin(this.ptr, this.length);
  }

  argmax(): number {
    return this.workspace.kernels.argmax(this.ptr, this.length);
  }

  min(): number {
    return this.get(this.argmin());
  }

  max(): number {
    return this.get(this.argmax());
  }

  isFinite(): boolean {
    return this.workspace.kernels.firstNonFinite(this.ptr, this.length) < 0;
  }
}

/** ⟨a − b, c − d⟩ */
export function dotDifferences(a: Vector, b: Vector, c: Vector, d: Vector): number {
  return a.workspace.kernels.dotDifferences(a.ptr, b.ptr, c.ptr, d.ptr, a.length);
}

/** 32-bit integers in a workspace. */
export class Indices {
  constructor(
    readonly workspace: Workspace,
    readonly ptr: Pointer,
    readonly length: number,
  ) {}

  static allocate(workspace: Workspace, length: number): Indices {
    return new Indices(workspace, workspace.allocate(4 * length), length);
  }

  slice(start: number, end: number = this.length): Indices {
    return new Indices(this.workspace, this.ptr + 4 * start, end - start);
  }

  get(i: number): number {
    return this.workspace.i32[(this.ptr >>> 2) + i];
  }

  set(i: number, value: number): void {
    this.workspace.i32[(this.ptr >>> 2) + i] = value;
  }

  /** A view that is valid until the next allocation or yield. */
  view(): Int32Array {
    return this.workspace.i32.subarray(this.ptr >>> 2, (this.ptr >>> 2) + this.length);
  }

  load(values: ArrayLike<number>): this {
    this.workspace.i32.set(values, this.ptr >>> 2);
    return this;
  }

  /** Lists here the j with x[j] ≥ threshold, in the given order or else rising, and returns that part. */
  listAtLeast(x: Vector, threshold: number, order?: Indices): Indices {
    const { kernels } = this.workspace;
    return this.slice(0, kernels.listAtLeast(this.ptr, x.ptr, threshold, order?.ptr ?? 0, x.length));
  }
}
