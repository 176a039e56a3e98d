// Small tables whose layout or types are easy to mistake.

import { expect, test } from "vitest";
import { toRows } from "../../../src/index";
import { applyCoding, readMatrix, readTable, toDesign } from "../../../src/io/index";
import { expectError } from "../../support/checks";

test.each([
  ["sales\n12,5 €\n13,5 €\n", { decimal: "," }, [12.5, 13.5]],
  ["share\n1,5%\n2,5%\n", { decimal: "," }, [0.015, 0.025]],
  ["cost\n$1,200\n$3,400\n$950\n", { decimal: "." }, [1200, 3400, 950]],
  ["size\n1 200\n3 400\n", {}, [1200, 3400]],
  ['x\n1\n""\n5\n', {}, [1, NaN, 5]],
  ["a;b\n $-   ;R$ 1,5\n$(30);R$ 2\n", {}, [0, 1.5, -30, 2]],
])("%j has the values that its writer meant", (text, options, values) => {
  expect([...readMatrix(text, options).data]).toEqual(values);
  if (options.decimal) expectError(() => readMatrix(text), "invalid-data", /--decimal/);
});

test.each([
  ["region,2000,2005,2010\nN,1,2,3\nS,4,,6\n", "region 2000 2005 2010", 2],
  ["Sales,,,\nregion,2020,2021,2022\nN,1,2,3\nS,4,,6\n", "region 2020 2021 2022", 2],
  ["product,Jan-24,Feb-24\na,1,2\nb,3,4\n", "product Jan-24 Feb-24", 2],
  ["Survey 2024,,\ncolour,size,buy\nblue,big,no\ngreen,small,yes\nblue,big,no\n", "colour size buy", 3],
  ["Ely,NA\nBath,2\nYork,4\n", "column1 column2", 3],
  ["Ely,,\nBath,2,3\nYork,4,5\n", "column1 column2 column3", 3],
  ["id\ttime\ty\n1\t12:30\t5\n2\t13:30\t6\n", "id time y", 2],
])("%j has the columns %s", (text, names, rows) => {
  const table = readTable(text);
  expect([table.columns.map(({ name }) => name).join(" "), table.rows]).toEqual([names, rows]);
});

test.each(["2022,2021,2020\n1,2,3\n", "0,1\n0.5,0.25\n"])("%j may have a header", (text) => {
  expectError(() => readTable(text), "invalid-data", /--header/);
});

test("a blank line in a single column gets a note", () => {
  expect(readTable("x\n1\n\n3\n").notes).toEqual([expect.stringMatching(/1 blank line/)]);
});

test("numbers that measure nothing are left out, unless they are asked for", () => {
  const table = readTable(
    'userId,zip,day,short,long,x\n7,02134,20240101,1-Jan,"Monday, January 1, 2024",5\n8,90210,20240102,1-Jan,"Monday, January 1, 2024",6\n',
  );
  expect([toDesign(table).features, toDesign(table).notes.length]).toEqual([["x"], 5]);
  expect(toRows(toDesign(table, { features: ["userId", "zip"] }).X)).toEqual([
    [7, 2134],
    [8, 90210],
  ]);
});

test("codes that are one number stay different labels", () => {
  const table = readTable("code\n007\n7\n1234567890123456781\n1234567890123456782\n");
  expect(toDesign(table, { categorical: ["code"] }).features).toHaveLength(4);
});

test.each(["#DIV/0!\n#DIV/0!\n#DIV/0!\n1.5\n2.5", "10 kg\n10 kg\n20 kg\n30 kg\n20 kg"])(
  "%j is not made into levels",
  (cells) => {
    expectError(
      () => toDesign(readTable(`a;b\n${cells.replace(/$/gm, ";1")}`)),
      "invalid-data",
      /line 2, column "a"/,
    );
  },
);

test("new rows are not read with another decimal mark than the old", () => {
  const { coding } = toDesign(readTable("x;y\n1.200;2,5\n950;1,9\n"), { target: "y" });
  expectError(() => applyCoding(readTable("x\n1.200\n"), coding), "invalid-data", /--decimal/);
  expect([...applyCoding(readTable("x\n1.200\n", { decimal: "," }), coding).X.data]).toEqual([1200]);
});
