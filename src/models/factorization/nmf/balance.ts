import { brief } from "../../../core/checks";
import type { Columns } from "../../../core/oracles";
import type { Session } from "../../../core/runtime";

/** A sum of squared errors hardly sees the other columns once one is hundreds of times their size. */
export function warnIfBadlyScaled(session: Session, name: string, X: Columns): void {
  const sizes = Float64Array.from({ length: X.cols }, (_, j) => {
    const column = X.at(j);
    return column.norm() / Math.sqrt(column.length) || 0;
  });
  const sorted = sizes.filter((size) => size > 0).sort();
  const largest = sorted[sorted.length - 1];
  const ratio = largest / sorted[(sorted.length - 1) >> 1];
  if (ratio > 300)
    session.warn(
      `Column ${sizes.indexOf(largest)} of ${name} is ${brief(ratio, 2)} times the size of a typical one, so the others may be fitted poorly. Scale the columns to similar sizes.`,
    );
}
