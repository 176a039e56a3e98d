// Runs each paper's headline experiment, and prints the table of docs/papers.md. Usage: npm run reproduce -- [a pattern for the exports]

import { pattern } from "../command-line";
import { blockPapers } from "./blocks";
import { constrainedPapers } from "./constrained";
import { frankWolfePapers } from "./frank-wolfe";
import { proximalPapers } from "./proximal";

console.log(
  "| paper | export | claim | the paper's figure | ours | verdict |\n| --- | --- | --- | --- | --- | --- |",
);
for (const { citation, exports, claim, figure, run } of [
  ...proximalPapers,
  ...frankWolfePapers,
  ...constrainedPapers,
  ...blockPapers,
]) {
  if (!pattern.test(exports)) continue;
  const { ours, holds } = run();
  const verdict = holds.every(Boolean)
    ? "Holds."
    : holds.some(Boolean)
      ? "Holds in part."
      : "Does not hold here.";
  console.log(`| ${citation} | \`${exports}\` | ${claim} | ${figure} | ${ours} | ${verdict} |`);
}
