// The one estimate of memory. A workspace grows as it is used, so nothing here limits a solve that fits:
// it refuses work that plainly cannot, and tells the caller how much would be enough.

import { ADDRESSABLE_BYTES } from "../../../bindings/workspace";
import { MinimandError } from "../checks/errors";

/** What the memory of a solve grows with. */
export type Footprint =
  /** A length that many of its vectors have. */
  | number
  /** A matrix that it stores, with vectors as long as each side. */
  | { readonly rows: number; readonly cols: number; readonly entries?: number }
  /** Room that grows faster than its vectors do, such as a factorization's, and the most that it could come to. */
  | { readonly floats: number; readonly atMost?: number }
  /** A description, which takes a few vectors beside its own footprint. */
  | { readonly kind: string; readonly footprint?: Footprint }
  | readonly Footprint[]
  | undefined;

/** No solve keeps more vectors of one length than this, and no description adds more than that. */
const [VECTORS, VECTORS_PER_DESCRIPTION] = [48, 16];
/** A Lanczos basis has at most so many vectors, within so many bytes. */
const [BASIS_VECTORS, BASIS_BYTES] = [100, 2 ** 24];
/** The packed blocks of a matrix product, and the small arrays that nobody counts. */
const FIXED_BYTES = 3 * 2 ** 19;
const LEAST_BYTES = 4096;

export interface MemoryEstimate {
  /** No solve can do with less. */
  readonly least: number;
  /** Worth reserving in one step. */
  readonly likely: number;
  /** Enough, but for what only the solve can find out: the rank of its answer, or the fill of a sparse factorization. */
  readonly ample: number;
  /** What more such a rank could take. */
  readonly reserve: number;
}

function estimateMemory(footprint: Footprint): MemoryEstimate {
  let [stored, largest, extra, lengths, longest, descriptions] = [0, 0, 0, 0, 0, 0];
  let reserve = 0;
  const visit = (item: Footprint): void => {
    if (typeof item !== "object") {
      lengths += item ?? 0;
      longest = Math.max(longest, item ?? 0);
    } else if ("kind" in item) {
      descriptions++;
      visit(item.footprint);
    } else if ("floats" in item) {
      extra += 8 * item.floats;
      reserve += 8 * (item.atMost ?? 0);
    } else if ("rows" in item) {
      const bytes = item.entries === undefined ? 8 * item.rows * item.cols : 12 * item.entries;
      [stored, largest] = [stored + bytes, Math.max(largest, bytes)];
      visit([item.rows, item.cols]);
    } else {
      item.forEach(visit);
    }
  };
  visit(footprint);
  const vectors = 8 * (VECTORS * lengths + VECTORS_PER_DESCRIPTION * descriptions * longest);
  const basis = Math.min(8 * BASIS_VECTORS * longest, BASIS_BYTES);
  return {
    least: Math.max(largest, 8 * longest) + LEAST_BYTES,
    likely: stored + vectors / 4 + LEAST_BYTES,
    ample: Math.ceil(stored + extra + vectors + basis + FIXED_BYTES),
    reserve,
  };
}

/** The error for a solve that asked for `asked` bytes in all, and did not get them. */
export function outOfMemory(asked: number, footprint: Footprint, maxMemory = Infinity): MinimandError {
  const { ample, reserve } = estimateMemory(footprint);
  // What the estimate did not foresee may be needed once more, beside all that it did.
  const enough = Math.max(asked, maxMemory) < ample ? ample : 2 * asked + ample + reserve;
  const [bytes, limit] =
    asked > ADDRESSABLE_BYTES
      ? [asked, "or more, but WebAssembly can address only 4 GiB"]
      : asked > maxMemory
        ? [Math.min(enough, ADDRESSABLE_BYTES), `to be sure of fitting, but maxMemory is ${maxMemory}`]
        : [asked, "or more, but the runtime would not provide them"];
  return new MinimandError("out-of-memory", `this problem needs ${bytes} bytes of working memory ${limit}`);
}

/** Refuses work that cannot fit, before any of its data is read. */
export function checkFootprint(footprint: Footprint, maxMemory = Infinity): MemoryEstimate {
  const estimate = estimateMemory(footprint);
  if (estimate.least > Math.min(maxMemory, ADDRESSABLE_BYTES))
    throw outOfMemory(estimate.least, footprint, maxMemory);
  return estimate;
}
