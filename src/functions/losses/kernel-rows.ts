// A loss of a linear model, made from its kernel.

import type { Kernels } from "../../../bindings/kernels";
import type { RowLoss } from "../../core/oracles";
import { Vector } from "../../core/runtime";
import { DenseMatrix } from "../../linalg/dense/dense-matrix";
import { measureColumns } from "../../linalg/input/moments";

export type RowLossOf = (y: Vector, weights?: Vector) => RowLoss;

/** Exact for a constant y, so that fitting one leaves no residual at all. */
export function weightedMean(y: Vector, weights?: Vector): number {
  const { workspace } = y;
  const mark = workspace.usedBytes;
  const moments = Vector.allocate(workspace, 2);
  measureColumns(moments, moments.slice(1), DenseMatrix.over(y, y.length, 1), { weights, centre: true });
  workspace.rewind(mark);
  return moments.get(0);
}

/** A loss that a kernel evaluates. */
export interface KernelLoss {
  /** Takes (slopes, curvatures, eta, y, weights, …parameters, n), and returns the loss. */
  readonly kernel: keyof Kernels;
  /** Takes (eta, y, weights, …parameters, scale, n), and returns `RowLoss.gap`. Without it the certificate is a KKT residual. */
  readonly gapKernel?: keyof Kernels;
  readonly parameters?: readonly number[];
  readonly hasAsymptote?: boolean;
  readonly curvatureBound?: number;
  /** From the mean of y: the best constant prediction, and ℓ″ there. Default: the mean itself, and 1. */
  atMean?(mean: number): [constantFit: number, typicalCurvature: number];
}

export function kernelRows(loss: KernelLoss): RowLossOf {
  const { kernel, gapKernel, parameters = [], hasAsymptote = false, curvatureBound } = loss;
  return (y, weights) => {
    const kernels = y.workspace.kernels as unknown as Record<string, (...args: number[]) => number>;
    const data = [y.ptr, weights?.ptr ?? 0, ...parameters];
    const mean = weightedMean(y, weights);
    const [constantFit, typicalCurvature] = loss.atMean?.(mean) ?? [mean, 1];
    return {
      weights,
      isSquared: false,
      hasAsymptote,
      constantFit,
      typicalCurvature,
      curvatureBound,
      evaluate: (eta, slopes, curvatures) =>
        kernels[kernel](slopes.ptr, curvatures?.ptr ?? 0, eta.ptr, ...data, y.length),
      gap: gapKernel && ((eta, _, scale) => kernels[gapKernel](eta.ptr, ...data, scale, y.length)),
    };
  };
}
