// The arguments and the printing that the benchmarks share.

const args = process.argv.slice(2);
export const flags = new Set(args.filter((arg) => arg.startsWith("--")).map((arg) => arg.slice(2)));
export const pattern = new RegExp(args.find((arg) => !arg.startsWith("--")) ?? "");
/** A smoke run scales each dimension down. */
export const size = (full: number): number => (flags.has("smoke") ? Math.ceil(full / 10) : full);

export const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

export function duration(seconds: number): string {
  const [factor, unit] = seconds < 0.9995e-3 ? [1e6, "µs"] : seconds < 0.9995 ? [1e3, "ms"] : [1, "s"];
  return `${(seconds * factor).toPrecision(3)} ${unit}`;
}
