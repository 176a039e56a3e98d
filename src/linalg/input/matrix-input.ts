// The forms in which users pass a matrix, reduced to two: rows to read, or entries to visit.

import {
  checkChoice,
  checkInteger,
  checkList,
  copyNumbers,
  emptyInput,
  isList,
  type Length,
  notFinite,
  numeric,
  outOfRange,
  shapeMismatch,
  show,
  type VectorInput,
  wrongType,
} from "../../core/checks";
import { checkFootprint } from "../../core/runtime";

/** A dense matrix, row by row. */
export interface Matrix {
  rows: number;
  cols: number;
  data: Float64Array;
}

/** Compressed sparse rows or columns, as in SciPy. Unsorted and repeated entries are summed. */
export interface CompressedMatrix {
  format: "csr" | "csc";
  rows: number;
  cols: number;
  indptr: VectorInput;
  indices: VectorInput;
  data: VectorInput;
}

/** A sparse matrix as triplets, in any order. Repeated entries are summed. */
export interface CoordinateMatrix {
  format: "coo";
  rows: number;
  cols: number;
  row: VectorInput;
  col: VectorInput;
  data: VectorInput;
}

/** An array of rows, row-major data, a sparse matrix, or an `ml-matrix` or `ndarray` object. */
export type MatrixInput =
  | readonly VectorInput[]
  | { rows: number; cols: number; data: VectorInput }
  | CompressedMatrix
  | CoordinateMatrix
  | { rows: number; columns: number; get(row: number, column: number): number }
  | { shape: readonly number[]; get(...index: number[]): number };

interface Shape {
  /** The argument's name, for messages. */
  readonly name: string;
  readonly rows: number;
  readonly cols: number;
}

export interface DenseSource extends Shape {
  readonly sparse: false;
  /** Writes `count` rows to `out`, from row `first` on, with NaN for whatever is not a number. */
  readRows(out: Float64Array, first: number, count: number): void;
  entry(i: number, j: number): unknown;
}

export interface SparseSource extends Shape {
  readonly sparse: true;
  readonly entries: number;
  /** Visits each entry in turn, once it has checked it. */
  forEach(visit: (i: number, j: number, value: number) => void): void;
  /** The caller's own arrays, where they are typed and so can be read without `forEach`. They are not yet checked. */
  readonly compressed?: Compressed;
}

export interface Compressed {
  readonly byRows: boolean;
  readonly indptr: Int32Array;
  readonly indices: Int32Array;
  readonly data: Float64Array;
}

export type MatrixSource = DenseSource | SparseSource;

export function perRow({ name, rows }: Shape): Length {
  return { length: rows, because: `${name} has ${rows} rows` };
}

export function perColumn({ name, cols }: Shape): Length {
  return { length: cols, because: `${name} has ${cols} columns` };
}

/** For a matrix whose every entry is to be read or stored outside the workspace. */
export function checkDenseSize(shape: Shape, maxMemory?: number): Shape {
  checkFootprint(shape.rows * shape.cols, maxMemory);
  return shape;
}

type Fields = Record<string, unknown>;

function readShape(name: string, rows: unknown, cols: unknown): Shape {
  const shape = {
    name,
    rows: checkInteger(`${name}.rows`, rows, 0),
    cols: checkInteger(`${name}.cols`, cols, 0),
  };
  if (rows === 0 || cols === 0)
    throw emptyInput(`${name} is empty: it has no ${rows === 0 ? "rows" : "columns"}`);
  return shape;
}

function fromRows(name: string, rows: readonly unknown[]): DenseSource {
  if (rows.length > 0 && !isList(rows[0]))
    throw wrongType(
      `${name}[0]`,
      rows[0],
      "a row, as an array of numbers: write one row as [[1, 2]] and one column as [[1], [2]]",
    );
  const lists = rows as ArrayLike<unknown>[];
  const shape = readShape(name, rows.length, lists[0]?.length ?? 0);
  const { cols } = shape;
  for (let i = 1; i < rows.length; i++) {
    if (isList(rows[i]) && lists[i].length === cols) continue;
    checkList(`${name}[${i}]`, rows[i], { length: cols, because: `${name}[0] has length ${cols}` });
  }
  return {
    ...shape,
    sparse: false,
    readRows(out, first, count) {
      for (let i = 0; i < count; i++) copyNumbers(out, i * cols, lists[first + i], 0, cols);
    },
    entry: (i, j) => lists[i][j],
  };
}

function fromFlat(name: string, input: Fields): DenseSource {
  const shape = readShape(name, input.rows, input.cols);
  const { rows, cols } = shape;
  const because = `${name} is ${rows} by ${cols}`;
  const data = checkList(`${name}.data`, input.data, { length: rows * cols, because });
  return {
    ...shape,
    sparse: false,
    readRows: (out, first, count) => copyNumbers(out, 0, data, first * cols, count * cols),
    entry: (i, j) => data[i * cols + j],
  };
}

function fromGetter(name: string, input: Fields): DenseSource {
  const sizes = isList(input.shape) ? input.shape : [input.rows, input.columns];
  if (sizes.length !== 2) throw shapeMismatch(`${name} has ${sizes.length} dimensions; a matrix has 2`);
  const shape = readShape(name, sizes[0], sizes[1]);
  const entry = (input.get as DenseSource["entry"]).bind(input);
  return {
    ...shape,
    sparse: false,
    readRows(out, first, count) {
      for (let i = first, at = 0; i < first + count; i++)
        for (let j = 0; j < shape.cols; j++) out[at++] = numeric(entry(i, j));
    },
    entry,
  };
}

/** list[e], which must be an integer from `least` to `most`. */
function indexAt(name: string, list: ArrayLike<unknown>, e: number, least: number, most: number): number {
  const index = numeric(list[e]);
  if (index >= least && index <= most && Number.isInteger(index)) return index;
  throw outOfRange(`${name}[${e}] is ${show(list[e])}; it must be an integer from ${least} to ${most}`);
}

function fromSparse(name: string, input: Fields): SparseSource {
  const format = checkChoice(`${name}.format`, input.format, ["csr", "csc", "coo"]);
  const shape = readShape(name, input.rows, input.cols);
  const { rows, cols } = shape;
  const { data } = input;
  if (!isList(data)) throw wrongType(`${name}.data`, data, "an array or a typed array");
  const entries = data.length;
  const perEntry = { length: entries, because: `${name}.data has length ${entries}` };
  const valueAt = (e: number, i: number, j: number): number => {
    const value = numeric(data[e]);
    if (!Number.isFinite(value)) throw notFinite(`${name}[${i}][${j}] (${name}.data[${e}])`, data[e]);
    return value;
  };

  if (format === "coo") {
    const [rowName, colName] = [`${name}.row`, `${name}.col`];
    const row = checkList(rowName, input.row, perEntry);
    const col = checkList(colName, input.col, perEntry);
    const forEach: SparseSource["forEach"] = (visit) => {
      for (let e = 0; e < entries; e++) {
        const i = indexAt(rowName, row, e, 0, rows - 1);
        const j = indexAt(colName, col, e, 0, cols - 1);
        visit(i, j, valueAt(e, i, j));
      }
    };
    return { ...shape, sparse: true, entries, forEach };
  }

  const byRows = format === "csr";
  const [lines, width] = byRows ? [rows, cols] : [cols, rows];
  const [indptrName, indicesName] = [`${name}.indptr`, `${name}.indices`];
  const because = `${format} with ${lines} ${byRows ? "rows" : "columns"} needs ${lines + 1}`;
  const indptr = checkList(indptrName, input.indptr, { length: lines + 1, because });
  const indices = checkList(indicesName, input.indices, perEntry);
  indexAt(indptrName, indptr, 0, 0, 0);
  indexAt(indptrName, indptr, lines, entries, entries);
  const forEach: SparseSource["forEach"] = (visit) => {
    for (let line = 0, e = 0; line < lines; line++) {
      for (const end = indexAt(indptrName, indptr, line + 1, e, entries); e < end; e++) {
        const index = indexAt(indicesName, indices, e, 0, width - 1);
        const i = byRows ? line : index;
        const j = byRows ? index : line;
        visit(i, j, valueAt(e, i, j));
      }
    }
  };
  const isTyped =
    indptr instanceof Int32Array && indices instanceof Int32Array && data instanceof Float64Array;
  const compressed = isTyped ? { byRows, indptr, indices, data } : undefined;
  return { ...shape, sparse: true, entries, forEach, compressed };
}

/** Checks a matrix's form and shape. Its values are checked as they are read. */
export function readMatrixSource(name: string, input: unknown): MatrixSource {
  if (Array.isArray(input)) return fromRows(name, input);
  if (typeof input === "object" && input !== null) {
    const fields = input as Fields;
    if (typeof fields.get === "function" && ("shape" in fields || "columns" in fields))
      return fromGetter(name, fields);
    if ("format" in fields) return fromSparse(name, fields);
    if ("data" in fields) return fromFlat(name, fields);
  }
  throw wrongType(
    name,
    input,
    "a matrix: an array of rows, { rows, cols, data }, or a sparse matrix with a format",
  );
}

/** Any matrix as an array of rows. */
export function toRows(matrix: MatrixInput): number[][] {
  const source = readMatrixSource("matrix", matrix);
  const { rows, cols } = checkDenseSize(source);
  if (!source.sparse) {
    const row = new Float64Array(cols);
    return Array.from({ length: rows }, (_, i) => {
      source.readRows(row, i, 1);
      const bad = row.findIndex((value, j) => Number.isNaN(value) && typeof source.entry(i, j) !== "number");
      if (bad >= 0) throw notFinite(`matrix[${i}][${bad}]`, source.entry(i, bad));
      return Array.from(row);
    });
  }
  const nested = Array.from({ length: rows }, () => new Array<number>(cols).fill(0));
  source.forEach((i, j, value) => {
    nested[i][j] += value;
  });
  return nested;
}

/** A dense copy of any matrix, checked to be finite. */
export function readDense(name: string, input: unknown, maxMemory?: number): Matrix {
  const source = readMatrixSource(name, input);
  const { rows, cols } = checkDenseSize(source, maxMemory);
  const data = new Float64Array(rows * cols);
  if (source.sparse) {
    source.forEach((i, j, value) => {
      data[i * cols + j] += value;
    });
    return { rows, cols, data };
  }
  source.readRows(data, 0, rows);
  const bad = data.findIndex((value) => !Number.isFinite(value));
  const [i, j] = [Math.floor(bad / cols), bad % cols];
  if (bad >= 0) throw notFinite(`${name}[${i}][${j}]`, source.entry(i, j));
  return { rows, cols, data };
}
