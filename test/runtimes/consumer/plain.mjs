import * as minimand from "./node_modules/minimand/dist/index.js";
import { solve } from "./solve.mjs";

globalThis.minimand = minimand;
globalThis.answer = await solve(minimand);
