import type { SetOracle, SmoothOracle } from "../../core/oracles";
import type { Session, Task, Vector } from "../../core/runtime";
import { FrankWolfeIteration } from "./iteration/iteration";
import type { LineOracle } from "./iteration/line";
import { createStepRule } from "./iteration/step-rules";
import type { Variant } from "./iteration/variants";

/** Far more than the theory needs at any sane tolerance. It guards against one that rounding puts out of reach. */
const MAX_STEPS = 100_000;

/**
 * The rough projection of the sliding methods: minimizes ⟨slope, u⟩ + weight ‖u − center‖²/2 over the set by
 * Frank-Wolfe, from wherever the last call ended. With a `metric` the norm is weighted by it.
 */
export class Projector {
  readonly slope: Vector;
  readonly center: Vector;
  readonly iteration: FrankWolfeIteration;
  private weight = 0;

  constructor(session: Session, set: SetOracle, n: number, variant: Variant, metric?: Vector) {
    const [slope, center, offset] = session.vectors(3, n);
    const gradient: SmoothOracle["gradient"] = (out, u) => {
      out.affine(this.weight, offset.difference(u, center));
      const value = slope.dot(offset) + (metric ? out.product(out, metric) : out).dot(offset) / 2;
      out.add(1, slope);
      return value;
    };
    const model: LineOracle = { quadratic: "cheap", gradient };
    this.iteration = new FrankWolfeIteration(session, model, set, n, {
      variant,
      rule: createStepRule("exact"),
      capacity: variant === "plain" ? 4 : undefined,
    });
    [this.slope, this.center] = [slope, center];
  }

  /** Moves `iteration.x` until its gap is at most `tolerance`, and returns the gap reached. */
  solve(weight: number, tolerance: number): Task<number> {
    this.weight = weight;
    this.iteration.refresh();
    return this.iteration.solveTo(tolerance, MAX_STEPS);
  }
}
