// The gradient of the objective that each of the three algorithms steps against.

import { incompatible } from "../../core/checks";
import type { SmoothOracle } from "../../core/oracles";
import type { Session, Vector } from "../../core/runtime";

/** Writes the estimate for step k at x over the one before, and returns whether to report the step. */
export type Estimator = (G: Vector, x: Vector, k: number) => boolean;

/** Algorithm 2. With no fixed size the batches grow as Theorem 3 asks. A step is reported for each pass over the terms. */
export function sampled(smooth: SmoothOracle, batchSize?: number): Estimator {
  const terms = smooth.linearModel?.matrix.rows ?? 0;
  let drawn = 0;
  return (G, x, k) => {
    const batch = batchSize ?? Math.ceil(8 * (k + 1) ** 1.5);
    smooth.sample?.(G, x, batch);
    drawn = (drawn >= terms ? 0 : drawn) + batch;
    return drawn >= terms;
  };
}

/** Algorithm 3: a whole gradient once a period, and between those the sampled change since the step before. */
export function varianceReduced(
  session: Session,
  smooth: SmoothOracle,
  n: number,
  batchSize?: number,
  given?: number,
): Estimator {
  const period = given ?? Math.ceil(Math.sqrt(smooth.linearModel?.matrix.rows ?? 0));
  if (!period)
    throw incompatible(
      "variance reduction needs a period for this function: the square root of its number of terms",
    );
  const [previous, now, before] = session.vectors(3, n);
  const batch = batchSize ?? 8 * period;
  return (G, x, k) => {
    if (k % period === 0) {
      smooth.gradient(G, x);
    } else {
      const rewind = session.random.bookmark();
      smooth.sample?.(now, x, batch);
      rewind();
      smooth.sample?.(before, previous, batch);
      G.add(1, now).add(-1, before);
    }
    previous.copy(x);
    return k % period === period - 1;
  };
}
