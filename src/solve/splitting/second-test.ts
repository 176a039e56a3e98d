// The second stage of a split problem's certificate: a search of its augmented Lagrangian for a valley or a saddle.

import type { Assessment, Session, Vector } from "../../core/runtime";
import { CurvatureTest } from "../metric/curvature-test";
import { smoothInUnits } from "../metric/scaled-problem";
import { findUnits } from "../metric/units";
import { augmentedLagrangian } from "./augmented-lagrangian";
import type { SplitProblem } from "./terms";
import { searchValley } from "./valley-search";

/** With so few variables every direction is searched, twice. With more, the searches are limited to a share of the iterations. */
const [ALL_DIRECTIONS, DIRECTION_SHARE, MOST_DIRECTIONS] = [20, 0.03, 30];

const VALLEY =
  "The residual is small, but the objective still falls along a narrow valley. Rescale the variables, or remove columns that nearly repeat others.";

/** The assessment that stands, for a point that has passed its KKT test. */
export function secondTest(
  session: Session,
  problem: SplitProblem,
  x: Vector,
  assessment: Assessment,
  tolerance: number,
): Assessment {
  const lagrangian = augmentedLagrangian(session, problem);
  const units = findUnits(session, x.clone().fill(1), problem, x);
  const { objective, scale } = assessment;
  if (!lagrangian.set) {
    const share = Math.min(Math.ceil(DIRECTION_SHARE * session.iterations), MOST_DIRECTIONS);
    const directions = x.length <= ALL_DIRECTIONS ? 2 * x.length : Math.max(share, 2);
    const [smooth, u] = [smoothInUnits(lagrangian.smooth, units), x.clone().quotient(x, units)];
    const fall = searchValley(session, smooth, u, { directions, enough: tolerance * scale, level: scale });
    if (fall > tolerance * scale) return { ...assessment, error: fall, obstacle: VALLEY };
    if (problem.smooth.isConvex) return assessment;
  }
  const level = { ...assessment, objective: scale };
  const candidate = { x, assessment: level, units, origin: problem.start, multipliers: new Float64Array(0) };
  const { refusal } = new CurvatureTest(session, lagrangian, candidate, tolerance).run();
  return refusal ? { ...refusal, objective } : assessment;
}
