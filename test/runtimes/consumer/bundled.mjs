import * as minimand from "minimand";
import { solve } from "./solve.mjs";

globalThis.answer = await solve(minimand);
