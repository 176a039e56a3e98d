export type Backend = "wasm" | "js";

export interface Row {
  group: string;
  name: string;
  /** The size of the input, for the rows whose memory is measured. */
  dataBytes?: number;
  /** Builds the data and returns the work to time. `size` scales a dimension down in a smoke run. */
  prepare(backend: Backend, size: (full: number) => number): () => unknown;
}

/** A time counts only if the answer is certified. */
export function certified<R extends { status: string }>(result: R): R {
  if (result.status !== "converged") throw new Error(`a benchmark solve ended "${result.status}"`);
  return result;
}

export const square = (side: number): string => `${side} × ${side}`;

/** Makes a row at the usual side, and one with ten times the area. */
export function twoSizes(group: string) {
  return (
    usual: number,
    name: (side: number) => string,
    prepare: (side: number, backend: Backend) => () => unknown,
  ): Row[] =>
    [usual, Math.round(usual * Math.sqrt(10))].map((side) => ({
      group,
      name: name(side),
      prepare: (backend, size) => prepare(size(side), backend),
    }));
}
