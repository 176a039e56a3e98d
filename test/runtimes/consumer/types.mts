import { lasso, logisticRegression, predict, type Status } from "minimand";

import { readTable, toDesign } from "minimand/io";

export const read = predict(lasso([[1], [2]], [1, 2]), toDesign(readTable("x\n1\n")).X);
const fit = lasso([[1], [2]], [1, 2], { lambda: 0.1 });
export const status: Status = fit.status;
export const values: Float64Array = predict(fit, [[3]]);
export const labels: unknown[] = predict(logisticRegression([[1], [2]], ["a", "b"]), [[3]]);
// @ts-expect-error: the option is misspelt.
lasso([[1], [2]], [1, 2], { lamda: 0.1 });
