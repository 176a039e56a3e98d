// The rows that a regression is fitted to, from a table or a sparse matrix.

import type { MatrixInput } from "../../index";
import { type Coding, type Data, readTable, toDesign } from "../../io/index";
import { dataColumns } from "../../io/table/table";
import type { LossName } from "../../models/regression/losses/table";
import { lossOf } from "../../models/regression/losses/table";
import { pick } from "../flags";
import type { Invocation } from "../invocation";
import { formatNames } from "../render/text";
import { misuse } from "../terminal";

export interface TrainingData {
  readonly X: MatrixInput;
  readonly y: Float64Array | string[];
  readonly rows: number;
  /** What a saved model needs to read new rows. */
  readonly names: { target: string; features: string[]; coding?: Coding };
}

export async function readTrainingData(
  job: Invocation<{ targetFile?: string }>,
  path: string,
  loss: LossName,
): Promise<TrainingData> {
  const labels = lossOf(loss).hasClasses ?? false;
  const { target, targetFile } = job.flags;
  if (target !== undefined && targetFile !== undefined)
    throw misuse("--target and --target-file each give the target; pass only one");
  const apart =
    targetFile === undefined
      ? undefined
      : await job.within(targetFile, (bytes) => {
          const table = readTable(bytes, pick(job.flags, ["encoding", "decimal", "maxBytes"]));
          const columns = dataColumns(table);
          if (columns.length > 1) throw misuse(`it has ${columns.length} columns; a target has one`);
          return { ...table, columns };
        });
  const checkLength = (rows: number): void => {
    if (apart && apart.rows !== rows)
      throw misuse(`it has ${rows} rows, but ${targetFile} has ${apart.rows}`);
  };
  return job.read(path, (data: Data): TrainingData => {
    if (data.table) {
      const { table } = data;
      checkLength(table.rows);
      if (!apart && target === undefined)
        throw misuse(
          `name the column to predict with --target. The columns are ${formatNames(dataColumns(table))}`,
        );
      const columns = apart ? [...table.columns, { ...apart.columns[0], name: "(target)" }] : table.columns;
      const design = toDesign(
        { ...table, columns },
        { ...job.columnsIn(table), target: target ?? -1, labels },
      );
      job.note(...design.notes);
      return {
        X: design.X,
        y: design.y as TrainingData["y"],
        rows: design.rows.length,
        names: { target: design.target as string, features: design.features, coding: design.coding },
      };
    }
    const stray = (["target", "features", "exclude", "categorical"] as const).find(
      (name) => job.flags[name] !== undefined,
    );
    if (stray || !(apart ?? data.y))
      throw misuse(
        `it is a sparse matrix, so ${stray ? `it takes no --${stray}` : "give its target with --target-file"}`,
      );
    checkLength(data.X.rows);
    const filler = { name: "", kind: "number" as const, numbers: new Float64Array(data.X.rows) };
    const y = apart
      ? toDesign({ ...apart, columns: [...apart.columns, filler] }, { target: 1, labels }).y
      : data.y;
    const names = { target: "(target)", features: data.features };
    return { X: data.X, y: y as TrainingData["y"], rows: data.X.rows, names };
  });
}
