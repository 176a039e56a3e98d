import { norm, range, scaled } from "./algebra";
import { generator } from "./random";

/** The clustered data of Ahookhosh and others, with a row for each point. */
export function clusters(seed, rows, cols, rank, noise = 0.05) {
  const random = generator(seed);
  const centres = range(rank).map(() => range(cols).map(random.uniform));
  const labels = range(rows).map((i) => (i < rank ? i : random.below(rank)));
  const clean = labels.map((k) => scaled(0.2 + random.uniform(), centres[k]));
  const R = range(rows).map(() => range(cols).map(random.uniform));
  const size = (noise * norm(clean.flat())) / norm(R.flat());
  return { X: clean.map((row, i) => row.map((entry, j) => entry + size * R[i][j])), labels };
}
