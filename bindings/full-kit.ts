import { compileAll } from "#wasm";
import type { Kit } from "./engine";
import * as twins from "./twins/index";

export const FULL_KIT: Kit = { compile: compileAll, twins };
