import type { Columns } from "../../core/oracles";
import type { Indices, Session, Vector } from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { measureColumns } from "../../linalg/input/moments";
import { InnerProducts, PANEL } from "./inner-products";

/** Where the weighted inner products of centred columns come from. */
export interface ProductSource {
  /** Their rounding, as a multiple of that in a sum over the rows. */
  readonly rounding: number;
  /** Writes the products of `others` with `batch[k]` to column k of `out`, and its mean to `means[k]`. `others` increases, and a batch is a panel at most. */
  compute(out: DenseMatrix, means: Vector, others: Indices, batch: Indices): void;
}

export function productsOfRows(
  session: Session,
  design: Columns,
  weights: Vector | undefined,
  centre: boolean,
): ProductSource {
  const products = new InnerProducts(session, design);
  return {
    rounding: 1,
    compute(out, means, others, batch) {
      measureColumns(means, out.at(0), design, { picks: batch, weights, centre });
      products.compute(out, others, batch, means, weights);
    },
  };
}

/** X'WX for the centred columns, and their means. A column of it is learnt when it is first needed, and no product twice. */
export class KnownProducts {
  /** Only the columns that have been learnt are written. */
  readonly matrix: DenseMatrix;
  /** 0 for the others. */
  readonly means: Vector;
  readonly everyColumn: Indices;
  /** 1 for a column that is still to be learnt. */
  private readonly isUnknown: Vector;
  private readonly scratch: Vector;
  private readonly fresh: DenseMatrix;
  private readonly unknown: Indices;
  private readonly waiting: Indices;
  private known: Indices;
  /** Where each known column starts in `matrix`. */
  private readonly offsets: Indices;

  constructor(
    private readonly session: Session,
    cols: number,
  ) {
    this.matrix = DenseMatrix.allocate(session.workspace, cols, cols);
    this.fresh = DenseMatrix.allocate(session.workspace, cols, PANEL);
    [this.means, this.isUnknown, this.scratch] = session.vectors(3, cols);
    [this.unknown, this.waiting, this.offsets] = [0, 1, 2].map(() => session.indices(cols));
    this.known = session.indices(cols).slice(0, 0);
    this.means.fill(0);
    this.everyColumn = session.indices(cols).listAtLeast(this.isUnknown.fill(1), 1);
  }

  /** Learns up to a panel of these columns. Returns false if all of them were known. */
  learnSome(columns: Indices, source: ProductSource): boolean {
    const { matrix, fresh, scratch, known, offsets, isUnknown } = this;
    const slots = this.waiting.listAtLeast(scratch.slice(0, columns.length).gather(isUnknown, columns), 1);
    if (slots.length === 0) return false;
    const batch = slots.slice(0, Math.min(slots.length, PANEL));
    this.session.kernels.gatherIndices(batch.ptr, columns.ptr, batch.ptr, batch.length);
    const unknown = this.unknown.listAtLeast(isUnknown, 1);
    source.compute(fresh, scratch, unknown, batch);
    this.means.scatter(scratch, batch);
    for (let k = 0; k < batch.length; k++) {
      const j = batch.get(k);
      // The products with the known columns are in row j already.
      scratch.gather(matrix.flat.slice(j), offsets.slice(0, known.length));
      matrix.at(j).scatter(scratch, known).scatter(fresh.at(k), unknown);
      isUnknown.set(j, 0);
      known.set(known.length + k, j);
      offsets.set(known.length + k, j * matrix.stride);
    }
    this.known = known.slice(0, known.length + batch.length);
    return true;
  }
}
