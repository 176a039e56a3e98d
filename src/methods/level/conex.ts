import type { Session, Task } from "../../core/runtime";
import type { LevelSubproblem } from "./subproblem";

const MOST_STEPS = 20_000;

/**
 * Solves a subproblem by constraint extrapolation: Boob, Deng and Lan, "Stochastic First-Order Methods for Convex and Nonconvex
 * Functional Constrained Optimization". Each row has a dual step of its own size, so that its units do not matter.
 */
export function* conex(session: Session, sub: LevelSubproblem, accuracy: number): Task<void> {
  const { rows, x, u, s, c, G, J, L, lambda: y, gamma } = sub;
  const mark = session.workspace.usedBytes;
  const [point, average, slope] = [x.clone(), x.clone(), x.clone()];
  const [level, lastLevel] = [sub.offsets.clone(), sub.offsets.clone()];
  const radius = rows.reduce((least, _, i) => {
    const reach = (2 * sub.norms.get(i)) / L.get(i) + Math.sqrt((2 * Math.abs(level.get(i))) / L.get(i));
    return Math.min(least, reach || Infinity);
  }, G.norm() / gamma);
  const M = rows.map((_, i) => (sub.norms.get(i) + L.get(i) * radius) * Math.sqrt(rows.length) || 1);
  const t0 =
    2 + (4 * M.reduce((total, size, i) => total + (y.get(i) + G.norm() / size) * L.get(i), 0)) / gamma;
  for (let t = 0, weights = 0; t < MOST_STEPS; t++) {
    const [theta, eta] = [(t + t0 + 1) / (t + t0 + 2), (gamma * (t + t0 + 1)) / 2];
    for (const [i, { isEquality }] of rows.entries()) {
      const next =
        y.get(i) +
        (((1 + theta) * level.get(i) - theta * lastLevel.get(i)) * gamma * (t + 1)) / (32 * M[i] ** 2);
      y.set(i, isEquality ? next : Math.max(next, 0));
    }
    J.apply(slope, y).add(1, G).add(y.dot(L), s.difference(point, x));
    const step = 1 / (eta + gamma);
    sub.prox(u, u.combine(eta * step, point, gamma * step, x).add(-step, slope), step);
    sub.evaluate();
    lastLevel.copy(level);
    level.combine(1, c, -u.distanceSquared(point) / 2, L);
    weights += t + t0 + 2;
    average.extrapolate(average, -(t + t0 + 2) / weights, point.copy(u));
    if (t % 20 < 19) continue;
    const dual = sub.respond();
    u.copy(average);
    sub.evaluate();
    if (sub.repair() - dual <= accuracy) break;
    yield;
  }
  session.workspace.rewind(mark);
}
