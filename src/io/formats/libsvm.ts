import { emptyInput, show } from "../../core/checks";
import { badFile, checkRoom } from "../options";
import type { Source } from "../source";
import { readPlain } from "../table/numerals";
import type { SparseMatrix } from "./matrix-market";

export interface LabelledMatrix {
  X: SparseMatrix;
  y: Float64Array;
  /** The index that the first column has in the file: 1, unless the file uses 0. */
  firstIndex: number;
}

/** Each line is a label and then index:value pairs. */
export function readLabelled(source: Source): LabelledMatrix {
  let pairs = 0;
  for (const chunk of source.chunks())
    for (let at = chunk.indexOf(":"); at >= 0; at = chunk.indexOf(":", at + 1)) pairs++;
  const [row, col, data] = [new Int32Array(pairs), new Int32Array(pairs), new Float64Array(pairs)];
  const labels: number[] = [];
  let [stored, firstIndex, lastIndex] = [0, 1, 0];
  for (const [text, line] of source.lines()) {
    const [label, ...cells] = text.split("#", 1)[0].trim().split(/\s+/);
    if (label === "") continue;
    if (!Number.isFinite(readPlain(label)))
      throw badFile(`line ${line}: the label ${show(label)} is not a finite number`);
    const seen = new Set<number>();
    for (const cell of cells) {
      if (cell.startsWith("qid:")) continue;
      const [, digits, number = ""] = /^(\d+):(.*)$/.exec(cell) ?? [];
      const [index, value] = [Number(digits), readPlain(number)];
      if (!Number.isFinite(value))
        throw badFile(`line ${line}: ${show(cell)} is not an index, a colon and a finite number`);
      if (seen.has(index)) throw badFile(`line ${line} gives the index ${index} twice`);
      // Each column will have a name, a coefficient and more.
      if (index > lastIndex)
        checkRoom(
          `the index ${digits.slice(0, 20)} on line ${line}`,
          Math.max(64 * index, index >= 2 ** 31 ? Infinity : 0),
          source.options.maxBytes,
        );
      seen.add(index);
      firstIndex = Math.min(firstIndex, index);
      lastIndex = Math.max(lastIndex, index);
      row[stored] = labels.length;
      col[stored] = index;
      data[stored++] = value;
    }
    labels.push(readPlain(label));
  }
  if (stored === 0) throw emptyInput("the file has no index:value pairs");
  return {
    X: {
      format: "coo",
      rows: labels.length,
      cols: lastIndex + 1 - firstIndex,
      row: row.subarray(0, stored),
      col: col.subarray(0, stored).map((index) => index - firstIndex),
      data: data.subarray(0, stored),
    },
    y: Float64Array.from(labels),
    firstIndex,
  };
}
