// Several groups of variables as one problem, so that its units and its curvature can be measured across them.

import type { Composite, SetOracle, SmoothOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";
import { median } from "../../functions/losses/robust";
import { proxInUnits } from "../metric/scaled-problem";
import { isEven } from "../metric/units";

/** The penalty and the set of a group. Its `start` gives its length. */
export type Group = Pick<Composite, "penalty" | "set" | "start">;

/** Each group's part of a vector that holds them end to end. */
export function slicesOf(groups: readonly { start: Vector }[], whole: Vector): Vector[] {
  let end = 0;
  return groups.map(({ start }) => {
    end += start.length;
    return whole.slice(end - start.length, end);
  });
}

/** Any prox can be taken in a unit that all its variables share. */
function groupInUnit({ penalty, set, start }: Group, unit: number): Group {
  const x = start.clone();
  return {
    start,
    penalty: {
      isZero: penalty.isZero,
      value: (u) => penalty.value(x.affine(unit, u)),
      prox(out, z, step) {
        penalty.prox(out, out.affine(unit, z), step * unit * unit);
        out.scale(1 / unit);
      },
    },
    set: set && {
      center(out) {
        set.center(out);
        out.scale(1 / unit);
      },
      project(out, z) {
        set.project?.(out, out.affine(unit, z));
        out.scale(1 / unit);
      },
    },
  };
}

/** The groups in the variables x/units. One whose units are even, or whose prox cannot take them, gets a single unit, which is written to `units`. */
export function groupsInUnits(session: Session, groups: readonly Composite[], units: Vector): Group[] {
  return slicesOf(groups, units).map((own, i) => {
    const parts = isEven(own) ? undefined : proxInUnits(session, groups[i], own);
    if (parts) return { ...parts, start: groups[i].start };
    const unit = 2 ** Math.round(Math.log2(median(own.toArray())));
    own.fill(unit);
    return groupInUnit(groups[i], unit);
  });
}

/** The sum of the groups' penalties, and the product of their sets. */
export function joinGroups(groups: readonly Group[], start: Vector): Group {
  const byGroups = (out: Vector, act: (group: Group, own: Vector) => unknown): void => {
    for (const [i, own] of slicesOf(groups, out).entries()) act(groups[i], own);
  };
  const productSet = (): SetOracle => {
    const [lower, upper] = [start.clone().fill(-Infinity), start.clone().fill(Infinity)];
    byGroups(lower, ({ set }, own) => set?.bounds && own.copy(set.bounds.lower));
    byGroups(upper, ({ set }, own) => set?.bounds && own.copy(set.bounds.upper));
    return {
      bounds: { lower, upper },
      center: (out) => byGroups(out.fill(0), ({ set }, own) => set?.center(own)),
      project: (out, z) => byGroups(out.copy(z), ({ set }, own) => set?.project?.(own, own)),
    };
  };
  return {
    start,
    set: groups.some(({ set }) => set) ? productSet() : undefined,
    penalty: {
      isZero: groups.every(({ penalty }) => penalty.isZero),
      value: (x) => slicesOf(groups, x).reduce((total, own, i) => total + groups[i].penalty.value(own), 0),
      prox: (out, z, step) => byGroups(out.copy(z), ({ penalty }, own) => penalty.prox(own, own, step)),
    },
  };
}

/** The function of all the blocks. `holding` runs a call while each block's function sees the others at x. */
export function jointSmooth(
  blocks: readonly Composite[],
  holding: (x: Vector, call: () => number) => number,
): SmoothOracle {
  const gradientError: SmoothOracle["gradientError"] = (x, gradient, units) =>
    holding(x, () => {
      const [slopes, lengths] = [slicesOf(blocks, gradient), units && slicesOf(blocks, units)];
      return slicesOf(blocks, x).reduce(
        (total, own, i) =>
          Math.hypot(total, blocks[i].smooth.gradientError?.(own, slopes[i], lengths?.[i]) ?? 0),
        0,
      );
    });
  return {
    value: (x) => holding(x, () => blocks[0].smooth.value(x.slice(0, blocks[0].start.length))),
    gradient: (out, x) =>
      holding(x, () => {
        const slopes = slicesOf(blocks, out);
        return slicesOf(blocks, x).map((own, i) => blocks[i].smooth.gradient(slopes[i], own))[0];
      }),
    gradientError: blocks.some(({ smooth }) => smooth.gradientError) ? gradientError : undefined,
    sharpen: () => blocks.map(({ smooth }) => smooth.sharpen?.()).includes(true),
  };
}
