// Weighted graphs, as lists of edges.

import { outOfRange } from "../../core/checks";
import { type MatrixInput, readDense, readMatrixSource } from "../../linalg/input/matrix-input";
import { checkSquare } from "../../linalg/input/symmetric";
import type { Planes } from "./image";

export interface Graph {
  readonly nodes: number;
  readonly edges: number;
  /** An edge may be visited in parts, whose weights add up. */
  forEach(visit: (i: number, j: number, weight: number) => void): void;
}

/** Each edge has the mean of its two entries. */
export function readGraph(name: string, given: MatrixInput): Graph {
  const source = checkSquare(readMatrixSource(name, given));
  const list: number[] = [];
  const add = (i: number, j: number, weight: number): void => {
    if (weight < 0) throw outOfRange(`${name}[${i}][${j}] is ${weight}; a weight cannot be negative`);
    if (weight > 0 && i !== j) list.push(i, j, weight / 2);
  };
  if (source.sparse) source.forEach(add);
  else
    for (const [k, weight] of readDense(name, given).data.entries())
      add(Math.floor(k / source.cols), k % source.cols, weight);
  return {
    nodes: source.rows,
    edges: list.length / 3,
    forEach(visit) {
      for (let k = 0; k < list.length; k += 3) visit(list[k], list[k + 1], list[k + 2]);
    },
  };
}

/**
 * Joins each pixel to its eight neighbours, with the weight exp(−d²/σ²) for the distance d between their colours. σ² defaults to
 * twice the mean of d².
 */
export function imageGraph({ rows, cols, channels, data }: Planes, sigma?: number): Graph {
  const nodes = rows * cols;
  const forEachPair = (visit: (i: number, j: number, squared: number) => void): void => {
    for (const [down, right] of [
      [0, 1],
      [1, -1],
      [1, 0],
      [1, 1],
    ]) {
      for (let row = 0; row + down < rows; row++) {
        for (let col = Math.max(-right, 0); col < cols - Math.max(right, 0); col++) {
          const [i, j] = [row * cols + col, (row + down) * cols + col + right];
          let squared = 0;
          for (let c = 0; c < channels; c++) squared += (data[c * nodes + i] - data[c * nodes + j]) ** 2;
          visit(i, j, squared);
        }
      }
    }
  };
  let [edges, total] = [0, 0];
  forEachPair((_, __, squared) => {
    edges++;
    total += squared;
  });
  const variance = sigma === undefined ? (2 * total) / edges || 1 : sigma ** 2;
  // The floor keeps an odd pixel tied to its neighbours, so that it gets their label.
  return {
    nodes,
    edges,
    forEach: (visit) =>
      forEachPair((i, j, squared) => visit(i, j, Math.max(Math.exp(-squared / variance), 1e-4))),
  };
}

/** Whether each node can be reached from one of these. */
export function reachedFrom(graph: Graph, sources: readonly number[]): boolean[] {
  const parents = Int32Array.from({ length: graph.nodes }, (_, i) => i);
  const rootOf = (node: number): number => {
    let i = node;
    for (; parents[i] !== i; i = parents[i]) parents[i] = parents[parents[i]];
    return i;
  };
  graph.forEach((i, j) => {
    parents[rootOf(i)] = rootOf(j);
  });
  const roots = new Set(sources.map(rootOf));
  return Array.from(parents, (_, i) => roots.has(rootOf(i)));
}
