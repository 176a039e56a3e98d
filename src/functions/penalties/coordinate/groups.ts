import { type Bounds, checkList, type Length, outOfRange, wrongType } from "../../../core/checks";
import type { Box } from "../../../core/oracles";

/** From a group label for each coordinate to the coordinates of each group. */
export function readGroups(given: unknown, expected?: Length): number[][] {
  const groups = new Map<unknown, number[]>();
  for (const [j, label] of Array.from(checkList("groups", given, expected)).entries()) {
    if (typeof label !== "string" && !Number.isFinite(label))
      throw wrongType(`groups[${j}]`, label, "the name or number of that coordinate's group");
    const members = groups.get(label) ?? [];
    groups.set(label, members);
    members.push(j);
  }
  return [...groups.values()];
}

/** For the penalties whose purpose is to set coordinates to zero together, or at a price. */
export function checkBoundsHoldZero({ lower, upper }: Bounds, owner: string): void {
  const j = lower.findIndex((low, i) => low > 0 || upper[i] < 0);
  if (j >= 0)
    throw outOfRange(
      `${owner} needs bounds that allow 0, but coordinate ${j} has [${lower[j]}, ${upper[j]}]`,
    );
}

export function checkBoxHoldsZero(box: Box | undefined, owner: string): void {
  if (box) checkBoundsHoldZero({ lower: box.lower.view(), upper: box.upper.view() }, owner);
}
