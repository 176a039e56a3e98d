import { compileLean } from "#wasm";
import type { KernelModule } from "./engine";
import * as twins from "./twins/lean";

/** A bundler cannot drop part of a WASM module, so the lasso has one with only its own kernels. */
export const LEAN_KIT: KernelModule = { compile: compileLean, twins };
