// Which rows are held out together.

import { checkInteger, invalidData, isList, readVector } from "../../../core/checks";
import type { Session } from "../../../core/runtime";
import { perRow } from "../../../linalg/input/matrix-input";
import type { RegressionData } from "../data";
import type { FoldOptions } from "../types";

/** Gives the rows of each fold. */
export type Folds = (session: Session) => number[][];

interface Stratum {
  readonly rows: number[];
  /** Present if no fit is possible without such a row. */
  readonly name?: string;
}

function strataOf({ response: { y, strata }, weights }: RegressionData): Stratum[] {
  const live = [...y.keys()].filter((i) => !weights || weights[i] > 0);
  if (!strata) return [{ rows: live }];
  return strata.map((name, side) => ({ name, rows: live.filter((i) => Number(y[i] > 0) === side) }));
}

function givenFolds(list: unknown, data: RegressionData, strata: Stratum[]): number[][] {
  const labels = readVector("folds", list, perRow(data.X));
  const folds = new Map<number, number[]>();
  for (const i of strata.flatMap(({ rows }) => rows)) {
    const fold = folds.get(labels[i]) ?? [];
    folds.set(labels[i], fold);
    fold.push(i);
  }
  if (folds.size < 2) throw invalidData("folds puts all the rows in one fold; it needs at least two");
  for (const { name, rows } of strata) {
    if (name && rows.every((i) => labels[i] === labels[rows[0]]))
      throw invalidData(`fold ${labels[rows[0]]} holds every row with ${name}, which leaves none to fit`);
  }
  return [...folds.values()];
}

/** Random folds deal each class out in turn, so that all have their share of it. */
export function readFolds({ folds }: FoldOptions, data: RegressionData): Folds {
  const strata = strataOf(data);
  if (isList(folds)) {
    const given = givenFolds(folds, data, strata);
    return () => given;
  }
  const dealt = strata.filter(({ name, rows }) => !name || rows.length > 1);
  const available = dealt.reduce((sum, { rows }) => sum + rows.length, 0);
  if (available < 2) throw invalidData("there are too few rows for cross-validation; pass lambda");
  const count = folds === undefined ? Math.min(10, available) : checkInteger("folds", folds, 2, available);
  return (session) => {
    for (const { name, rows } of strata) {
      if (!name || rows.length >= count) continue;
      const problem =
        rows.length === 1
          ? `Only 1 row has ${name}, so it is never held out`
          : `Only ${rows.length} rows have ${name}, so some of the ${count} folds have none`;
      session.warn(`${problem}, and the cross-validation scores are rough.`);
    }
    const result = Array.from({ length: count }, (): number[] => []);
    for (const [turn, i] of dealt.flatMap(({ rows }) => session.random.shuffle(rows)).entries())
      result[turn % count].push(i);
    return result;
  };
}
