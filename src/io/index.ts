export { MinimandError } from "../core/errors";
export type { Coding, ColumnCoding } from "./coding";
export {
  applyCoding,
  type Coded,
  type ColumnName,
  type Design,
  type MissingOptions,
  type TableOptions,
  toDesign,
} from "./design";
export type { SparseMatrix } from "./matrix-market";
export type { FileInput, Format, ReadOptions } from "./options";
export { type Picture, readPng, writePng } from "./png";
export { type Data, readData, readMatrix, readTable } from "./read";
export type { Column, Table } from "./table";
export { writeCsv } from "./write-csv";
