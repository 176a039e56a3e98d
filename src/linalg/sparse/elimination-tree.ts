// Where the entries of a sparse factor L will be, found before any arithmetic. See Davis, "Direct Methods for Sparse Linear Systems", 4.

import type { AdjacencyLists } from "./ordering";

/** L is sparse in its first `head` columns, and is stored dense from there on. */
export class EliminationTree {
  /** Where each node comes in the order. */
  readonly position: Int32Array;
  readonly head: number;
  /** Where each sparse column starts. */
  readonly starts: Int32Array;
  /** The multiplications in one factorization, with those that are scattered counted several times. */
  readonly cost: number;
  private readonly parent: Int32Array;

  constructor(
    private readonly graph: AdjacencyLists,
    private readonly order: Int32Array,
  ) {
    const size = order.length;
    this.position = new Int32Array(size);
    for (let k = 0; k < size; k++) this.position[order[k]] = k;
    const parent = new Int32Array(size).fill(-1);
    const counts = new Int32Array(size);
    this.parent = parent;
    this.forEachEntry(size, (_, j) => counts[j]++);

    let head = size;
    while (head > 0 && (head === size || parent[head - 1] === head) && counts[head - 1] >= (size - head) / 4)
      head--;
    this.head = head;
    this.starts = new Int32Array(head + 1);
    this.cost = (size - head) ** 3 / 6;
    for (let j = 0; j < head; j++) {
      this.starts[j + 1] = this.starts[j] + counts[j];
      this.cost += Math.min(4 * counts[j] ** 2, parent[j] < head ? Infinity : (size - head) ** 2 / 2);
    }
  }

  /** The row of each entry of the sparse columns, rising within a column. */
  listRows(out: Int32Array): void {
    const next = this.starts.slice();
    this.forEachEntry(this.head, (i, j) => {
      out[next[j]++] = i;
    });
  }

  /** Visits the entries of L left of a column, row by row. Those of row i lie on the paths up the tree from the matrix's own. */
  private forEachEntry(limit: number, visit: (i: number, j: number) => void): void {
    const { order, position, parent } = this;
    const { starts, neighbours } = this.graph;
    const seen = new Int32Array(order.length).fill(-1);
    for (let i = 0; i < order.length; i++) {
      const end = Math.min(i, limit);
      for (let e = starts[order[i]]; e < starts[order[i] + 1]; e++) {
        for (let j = position[neighbours[e]]; j < end && seen[j] !== i; j = parent[j]) {
          if (parent[j] < 0) parent[j] = i;
          seen[j] = i;
          visit(i, j);
        }
      }
    }
  }
}
