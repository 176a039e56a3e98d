import {
  checkFunction,
  checkInteger,
  checkKeys,
  checkList,
  isList,
  optional,
  perVariable,
  receive,
} from "../../core/checks";
import type { Box, ResidualOracle, Smooth } from "../../core/oracles";
import { DIFFERENCED_TOLERANCE, type Session, type Vector } from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { DifferencedJacobian } from "./differenced-jacobian";

export interface SumOfSquares {
  /** The number of residuals. */
  count: number;
  /** The number of variables. May be left out if `x0` is given. */
  dimension?: number;
  /** Writes the residuals to `out`, or returns them. They may be NaN or Infinity outside the domain. x is the callback's to keep. */
  residuals(x: Float64Array, out: Float64Array): void;
  /** Writes ∂rᵢ/∂xⱼ to `out[i * x.length + j]`, which arrives zeroed, or returns an array of rows. */
  jacobian?(x: Float64Array, out: Float64Array): void;
}

function bindResiduals(
  session: Session,
  { count, residuals, jacobian }: SumOfSquares,
  n: number,
  bounds?: Box,
): ResidualOracle {
  const buffer = new Float64Array(count);
  const evaluate = (out: Vector, x: Vector): Vector => {
    session.counts.value++;
    return receive(out, "residuals", buffer, (target) => residuals(x.toArray(), target), `count is ${count}`);
  };
  if (!jacobian) {
    const differences = new DifferencedJacobian(session, evaluate, count, n, bounds);
    return {
      count,
      evaluate,
      linearize(out, x) {
        session.counts.gradient++;
        evaluate(out.slice(count * n), x);
        return differences.compute(out, x);
      },
    };
  }
  const [entries, byRows] = [new Float64Array(count * n), session.vector(count * n)];
  const flattened = (returned: unknown): unknown =>
    Array.isArray(returned) && isList(returned[0])
      ? returned.flatMap((row, i) => Array.from(checkList(`row ${i} from jacobian`, row, perVariable(n))))
      : returned;
  return {
    count,
    evaluate,
    linearize(out, x) {
      session.counts.gradient++;
      if (evaluate(out.slice(count * n), x).isFinite())
        receive(
          byRows,
          "jacobian",
          entries,
          (target) => flattened(jacobian(x.toArray(), target)),
          `it is ${count} by ${n}`,
        );
      else byRows.fill(NaN);
      DenseMatrix.over(byRows, n, count).transpose(DenseMatrix.over(out, count, n));
      return 0;
    },
  };
}

/**
 * ½‖r(x)‖², for `count` residuals of your own. With no set or a box, `minimize` takes it by `levenbergMarquardt`. Without a
 * `jacobian` it uses central differences, whose steps adapt to each variable's units, and the default tolerance is 1e-7.
 *
 * @example
 * minimize({ smooth: sumOfSquares({ count: 2, residuals: ([x, y]) => [10 * (y - x * x), 1 - x] }) }, { x0: [-1.2, 1] });
 */
export function sumOfSquares(definition: SumOfSquares): Smooth {
  const given = checkKeys(
    "sumOfSquares",
    definition,
    ["count", "dimension", "residuals", "jacobian"],
    "field",
  );
  const checked: SumOfSquares = {
    count: checkInteger("count", given.count, 1),
    dimension: optional("dimension", given.dimension, (name, n) => checkInteger(name, n, 1)),
    residuals: checkFunction("residuals", given.residuals).bind(given),
    jacobian: optional("jacobian", given.jacobian, checkFunction)?.bind(given),
  };
  const { count, dimension, jacobian } = checked;
  const matrix = { rows: count, cols: dimension ?? 1 };
  return {
    kind: "smooth",
    name: "sumOfSquares",
    dimension,
    traits: {
      isCallback: true,
      residualCount: count,
      tolerance: jacobian ? undefined : DIFFERENCED_TOLERANCE,
    },
    footprint: [matrix, jacobian && matrix],
    bind(session, n, bounds) {
      const residuals = bindResiduals(session, checked, n, bounds);
      const augmented = session.vector(count * (n + 1));
      const [J, r] = [DenseMatrix.over(augmented, count, n), augmented.slice(count * n)];
      return {
        residuals,
        value: (x) => residuals.evaluate(r, x).dot(r) / 2,
        gradient(out, x) {
          residuals.linearize(augmented, x);
          J.applyTransposed(out, r);
          return r.dot(r) / 2;
        },
      };
    },
  };
}
