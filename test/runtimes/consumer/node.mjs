import * as minimand from "minimand";
import { solve } from "./solve.mjs";

console.log(JSON.stringify(await solve(minimand)));
