const minimand = require("minimand");

import("./solve.mjs").then(async ({ solve }) => console.log(JSON.stringify(await solve(minimand))));
