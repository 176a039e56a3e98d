// One row for each kernel, on vectors of 2,000 and matrices of 2,000 × 200 that are already in the workspace.

import { KERNELS_MODULE } from "#modules/kernels";
import * as copyIn from "../bindings/twins/blas/copy-in";
import * as dense from "../bindings/twins/blas/dense";
import * as gemm from "../bindings/twins/blas/gemm";
import * as reduce from "../bindings/twins/blas/reduce";
import * as vector from "../bindings/twins/blas/vector";
import * as vertex from "../bindings/twins/frank-wolfe/vertex";
import * as projection from "../bindings/twins/prox/projection";
import * as threshold from "../bindings/twins/prox/threshold";
import { Workspace } from "../bindings/workspace";
import { kernelCases, place } from "./problems/kernel-cases";
import { generator } from "./problems/random";
import type { Row } from "./row";

/** The kernels that pass over dense arrays in order. The others branch, index or call exp. */
const DENSE = { ...vector, ...reduce, ...dense, ...gemm, ...threshold, ...projection, ...vertex, ...copyIn };
const INDEXED = ["gather", "scatter"];

function kernelRow(name: string, isDense: boolean): Row {
  return {
    group: isDense ? "dense kernels" : "other kernels",
    name,
    prepare(backend, size) {
      const random = generator(1);
      const args = kernelCases(random, random.normal, size(2000), true)[name]();
      const workspace = new Workspace(KERNELS_MODULE, backend);
      const placed = place(workspace, args);
      const kernel = workspace.kernels[name].bind(undefined, ...placed);
      if (!args.some((arg) => arg.restored)) return kernel;
      // A kernel that works in place gets its input back each time, at the same cost to both backends.
      const originals = place(workspace, args);
      const restores = args.flatMap((arg, k) =>
        arg.restored ? [[placed[k], originals[k], Math.ceil(arg.values.byteLength / 8)]] : [],
      );
      return () => {
        for (const [target, source, length] of restores) workspace.kernels.copy(target, source, length);
        return kernel();
      };
    },
  };
}

export const kernelRows: Row[] = Object.keys(KERNELS_MODULE.twins).map((name) =>
  kernelRow(name, name in DENSE && !INDEXED.includes(name)),
);
