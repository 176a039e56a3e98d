import { compileAll } from "#wasm";
import type { KernelModule } from "./engine";
import * as twins from "./twins/index";

export const FULL_KIT: KernelModule = { compile: compileAll, twins };
