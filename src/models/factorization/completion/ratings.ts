// ½ Σ (aᵢ + bⱼ + uᵢ·vⱼ − entry)² over the observed entries, plus ridges, as a function of (U, a) and of (V, b).

import type { Penalty, SmoothOracle } from "../../../core/oracles";
import type { Indices, Session, Vector } from "../../../core/runtime";
import { DenseMatrix } from "../../../linalg/dense/dense-matrix";
import { symmetricEigen } from "../../../linalg/dense/eigen";
import { matrixProduct } from "../../../linalg/dense/gemm";
import { entriesIn, transposeOf } from "../../../linalg/input/load";
import type { CscMatrix } from "../../../linalg/sparse/csc-matrix";
import type { Block, BlockProblem } from "../../../methods/block/blocks";
import { bindOwnBlock } from "../../../solve/blocks/block-solver";

/** The unknowns. Each side has a column of `rank` factors for each row, or each column, of the matrix, and then its offset if there are any. */
export class RatingModel {
  readonly point: Vector;
  readonly sides: readonly [DenseMatrix, DenseMatrix];
  readonly width: number;
  /** The ridge weight of each of those entries. */
  readonly ridges: Vector;

  constructor(
    private readonly session: Session,
    rows: number,
    cols: number,
    readonly rank: number,
    readonly hasOffsets: boolean,
  ) {
    this.width = rank + Number(hasOffsets);
    this.point = session.vector(this.width * (rows + cols)).fill(0);
    this.sides = [
      DenseMatrix.over(this.point, this.width, rows),
      DenseMatrix.over(this.point.slice(this.width * rows), this.width, cols),
    ];
    this.ridges = session.vector(this.width).fill(0);
  }

  setRidges(ofFactors: number, ofOffsets: number): void {
    this.ridges.fill(ofOffsets).slice(0, this.rank).fill(ofFactors);
  }

  /** Adds noise of this size to the factors, so that a component that has died can grow again. */
  perturb(size: number): void {
    const { session, width, rank } = this;
    const view = this.point.view();
    for (let i = 0; i < view.length; i++)
      if (i % width < rank) view[i] += size * (2 * session.random.uniform() - 1);
  }

  /** The blocks for these entries, whose columns are those of the matrix. */
  problemOn(M: CscMatrix, penalty?: Penalty): BlockProblem {
    const blocks = [transposeOf(this.session, M) as CscMatrix, M].map((entries, side): Block => {
      const misfit = new SideMisfit(this.session, this, side, entries);
      const { focus, lipschitz, modulus, minimize } = misfit;
      const block = bindOwnBlock(this.session, misfit, this.sides[side].flat, { penalty });
      return { ...block, focus, lipschitz, modulus, minimize: penalty ? undefined : minimize };
    });
    return { point: this.point, blocks };
  }
}

/** The objective in one side, with the other held. `entries` has a column for each of this side's. */
export class SideMisfit implements SmoothOracle {
  readonly isConvex: boolean = true;
  private readonly own: DenseMatrix;
  private readonly other: DenseMatrix;
  /** The other side, with 1 in place of each offset, and those offsets. */
  private readonly design: DenseMatrix;
  private readonly shifts: Vector;
  private readonly offsetPlaces: Indices;
  private readonly ones: Vector;
  private heldRidge = 0;

  constructor(
    private readonly session: Session,
    private readonly model: RatingModel,
    side: number,
    private readonly entries: CscMatrix,
  ) {
    [this.own, this.other] = [model.sides[side], model.sides[1 - side]];
    this.design = DenseMatrix.allocate(session.workspace, model.width, this.other.cols);
    [this.shifts, this.ones] = [0, 1].map((value) => session.vector(this.other.cols).fill(value));
    this.offsetPlaces = session
      .indices(this.other.cols)
      .load(Array.from({ length: this.other.cols }, (_, i) => i * model.width + model.rank));
  }

  readonly focus = (): void => {
    const { design, other, shifts, model } = this;
    design.flat.copy(other.flat);
    this.heldRidge = this.ridgeAt(other.flat);
    if (!model.hasOffsets) return;
    shifts.gather(design.flat, this.offsetPlaces);
    design.flat.scatter(this.ones, this.offsetPlaces);
  };

  /** The misfit alone. */
  misfit(v: Vector, gradient?: Vector): number {
    const { values, rowIndex, starts, cols } = this.entries;
    return this.session.kernels.factorMisfit(
      gradient?.ptr ?? 0,
      v.ptr,
      this.design.values,
      this.shifts.ptr,
      this.model.width,
      values,
      rowIndex,
      starts,
      cols,
    );
  }

  value(v: Vector): number {
    this.session.counts.value++;
    return this.misfit(v) + this.ridgeAt(v) + this.heldRidge;
  }

  gradient(out: Vector, v: Vector): number {
    this.session.counts.gradient++;
    return this.misfit(v, out) + this.ridgeAt(v, out) + this.heldRidge;
  }

  slopeAtOrigin(): number {
    return this.session.workspace.withScratch(() => {
      const [origin, slope] = this.session.vectors(2, this.own.entries);
      this.misfit(origin.fill(0), slope);
      // Where the offsets explain everything, the slope vanishes with the factors.
      const floor = this.model.hasOffsets ? 1e-2 * entriesIn(this.session, this.entries).norm() : 0;
      return Math.max(slope.norm(), floor);
    });
  }

  /** As if every entry were observed. */
  readonly lipschitz = (): number =>
    this.session.workspace.withScratch(() => {
      const { design, model } = this;
      const gram = matrixProduct("AB'", design, design);
      return symmetricEigen(gram).values[0] + model.ridges.normInf();
    });

  readonly modulus = (): number => this.model.ridges.min();

  readonly minimize = (): void =>
    this.session.workspace.withScratch(() => {
      const { session, design, shifts } = this;
      const { width, ridges } = this.model;
      const { values, rowIndex, starts, cols } = this.entries;
      const scratch = session.vector((width + 4) * (width + 68));
      session.counts.sweep++;
      session.kernels.ridgeColumns(
        this.own.values,
        scratch.ptr,
        design.values,
        shifts.ptr,
        ridges.ptr,
        width,
        values,
        rowIndex,
        starts,
        cols,
      );
    });

  /** Adds its gradient to `gradient`. */
  private ridgeAt(v: Vector, gradient?: Vector): number {
    const { ridges, width } = this.model;
    return this.session.workspace.withScratch(() => {
      const ridgeGradient = this.session.vector(v.length);
      // The weights repeat, so each copy doubles them.
      ridgeGradient.slice(0, width).copy(ridges);
      for (let done = width; done < v.length; done *= 2)
        ridgeGradient.slice(done, Math.min(2 * done, v.length)).copy(ridgeGradient);
      ridgeGradient.product(ridgeGradient, v);
      gradient?.add(1, ridgeGradient);
      return ridgeGradient.dot(v) / 2;
    });
  }
}
