// Delimited text as rows of cells.

import Papa from "papaparse";
import { badFile } from "../options";

export interface Row {
  readonly cells: string[];
  readonly line: number;
}

/** No quoted cell is this long, so its closing quote is missing. */
const LONGEST_ROW = 2 ** 23;

function* spacedRows(chunks: Iterable<string>, first: number): Generator<Row> {
  let line = first;
  for (const chunk of chunks) {
    for (const text of chunk.slice(0, -1).split("\n")) {
      const cells = text.match(/"[^"]*"(?=[ \t]|$)|[^ \t]+/g) ?? [];
      yield {
        cells: text.includes('"') ? cells.map((cell) => cell.replace(/^"(.*)"$/, "$1")) : cells,
        line: line++,
      };
    }
  }
}

/** The rows of text whose first line has this number. A lenient reading, which is for guessing, passes over faults in quoting. */
export function* rowsOf(
  chunks: Iterable<string>,
  delimiter: string,
  first: number,
  isLenient = false,
): Generator<Row> {
  if (delimiter === " ") return yield* spacedRows(chunks, first);
  const spaceBeforeQuote = new RegExp(
    `(^|\\u${delimiter.charCodeAt(0).toString(16).padStart(4, "0")}) +"(?!"[^"])`,
    "gm",
  );
  let [rest, line] = ["", first];
  const unclosed = (): Error =>
    badFile(
      `line ${line} has a quote that is not closed, or text after a closing quote. Write a quote inside a quoted cell as ""`,
    );
  for (const chunk of chunks) {
    const hasQuotes = rest !== "" || chunk.includes('"');
    const text = rest + (hasQuotes ? chunk.replace(spaceBeforeQuote, '$1"') : chunk);
    const { data, errors, meta } = new Papa.Parser({ delimiter, newline: "\n" }).parse(
      text,
      0,
      true,
    ) as Papa.ParseResult<string[]>;
    const faulty = isLenient ? undefined : errors[0]?.row;
    for (const [k, cells] of data.entries()) {
      if (k === faulty) throw unclosed();
      yield { cells, line };
      line += hasQuotes ? cells.join("").split("\n").length : 1;
    }
    rest = text.slice(meta.cursor);
    if (rest.length > LONGEST_ROW && !isLenient) throw unclosed();
  }
  if (rest.trim() && !isLenient) throw unclosed();
}

export const isBlank = (cell: string): boolean => cell.trim() === "";
