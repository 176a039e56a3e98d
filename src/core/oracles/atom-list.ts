import type { Vector } from "../runtime/vector";
import type { AtomList } from "./oracles";

/** out = the point that the atoms combine into. */
export function combineAtoms(out: Vector, { atoms: { indptr, indices, data }, weights }: AtomList): Vector {
  const view = out.fill(0).view();
  for (const [k, weight] of weights.entries())
    for (let e = indptr[k]; e < indptr[k + 1]; e++) view[indices[e]] += weight * data[e];
  return out;
}
