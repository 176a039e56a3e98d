const minimand = require("minimand");
const io = require("minimand/io");

Promise.all([import("./solve.mjs"), import("./read.mjs")]).then(async ([{ solve }, { read }]) =>
  console.log(JSON.stringify({ ...(await solve(minimand)), read: read(io) })),
);
