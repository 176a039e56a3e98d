import Papa from "papaparse";
import { checkList } from "../../core/checks";

/** A spreadsheet would run text that starts so as a formula. */
const FORMULA = /^[\s\uFEFF]*[=+\-@＝＋－＠]|^[\t\r]/;

/** CSV text with a header. NaN, null and undefined are empty cells, and text that looks like a formula gets a leading apostrophe. */
export function writeCsv(
  header: readonly string[],
  rows: readonly ArrayLike<string | number | boolean | null | undefined>[],
): string {
  const width = { length: checkList("header", header).length, because: `header has length ${header.length}` };
  const body =
    rows?.length === 0
      ? []
      : Array.from(checkList("rows", rows), (row, i) =>
          Array.from(checkList(`rows[${i}]`, row, width), (cell) => (Number.isNaN(cell) ? null : cell)),
        );
  // A blank line would be lost as no row at all.
  const quotes = width.length === 1 && ((cell: unknown): boolean => cell === "");
  return `${Papa.unparse([header, ...body.map((cells) => cells.map((cell) => cell ?? ""))], { newline: "\n", escapeFormulae: FORMULA, quotes })}\n`;
}
