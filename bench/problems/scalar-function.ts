import { smoothFunction } from "../../src/index";

/** A function of one variable, from its value and slope. */
export const scalarFunction = (value, slope) =>
  smoothFunction({ dimension: 1, value: ([t]) => value(t), gradient: ([t]) => [slope(t)] });
