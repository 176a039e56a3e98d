#!/usr/bin/env node
// Nothing here listens for Ctrl-C, so it stops even a solve at once.

import { run } from "./run";

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});
run(process.argv.slice(2), process).then((code) => {
  process.exitCode = code;
});
