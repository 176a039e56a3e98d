import { checkNumber } from "../../../core/checks";
import type { CoordinateTerms } from "../../../core/oracles";
import type { Session, Vector } from "../../../core/runtime";
import { ElasticNet } from "./elastic-net";
import type { CoordinatePenaltyOf, PenaltyLayout } from "./table";

/** SCAD or MCP. Its tangent at any w is a weighted l1 norm that lies above it, so descent on that is descent. */
class FoldedConcave extends ElasticNet {
  override readonly isConvex: boolean = false;

  constructor(
    session: Session,
    layout: PenaltyLayout,
    private readonly gamma: number,
    private readonly flat: number,
  ) {
    super(session, layout, 1);
  }

  override setLambda(lambda: number): void {
    super.setLambda(lambda);
    this.weigh(this.terms.shape, lambda);
  }

  override linearize(w: Vector, terms: CoordinateTerms): number {
    const { gamma, flat, multiplier } = this;
    return this.kernels.foldedTangents(terms.ptr, terms.stride, w.ptr, w.length, gamma, flat, multiplier);
  }

  override prox(out: Vector, z: Vector, step: number): void {
    const { gamma, flat, multiplier } = this;
    const { ptr, stride } = this.terms;
    this.kernels.foldedProx(out.ptr, z.ptr, multiplier * step, gamma, flat, z.length, ptr, stride);
  }

  override gap(): undefined {
    return undefined;
  }
}

export function readGamma(name: "scad" | "mcp", given: number = name === "scad" ? 3.7 : 3): number {
  const least = name === "scad" ? 2 : 1;
  return checkNumber("gamma", given, `above ${least} for ${name}`, (gamma) => gamma > least);
}

/** The slope falls evenly from λ to 0 at |w| = gamma × λ. MCP starts that fall at 0, and SCAD at λ. */
export function foldedConcaveTerms(name: "scad" | "mcp", gamma: number): CoordinatePenaltyOf {
  return (session, layout) => new FoldedConcave(session, layout, gamma, name === "scad" ? 1 : 0);
}
