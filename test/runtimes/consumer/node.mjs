import * as minimand from "minimand";
import * as io from "minimand/io";
import { read } from "./read.mjs";
import { solve } from "./solve.mjs";

console.log(JSON.stringify({ ...(await solve(minimand)), read: read(io) }));
