import * as minimand from "minimand";
import * as io from "minimand/io";
import { read } from "./read.mjs";
import { abortFromTimer, solve, X, y } from "./solve.mjs";

const atStartup = minimand.lasso(X, y, { lambda: 0.5 }).backend;

export default {
  async fetch() {
    // A deployed Worker's clock stands still during computation; a local one's does not.
    performance.now = () => 0;
    return Response.json({
      answer: { ...(await solve(minimand)), read: read(io) },
      atStartup,
      aborted: await abortFromTimer(minimand),
    });
  },
};
