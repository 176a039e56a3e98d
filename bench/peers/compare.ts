// Times minimand beside other libraries, at equal accuracy.
// Usage: compare.ts [a pattern for the contests] [--native] [--chromium] [--smoke] [--alone]

import { range } from "../../test/support/algebra";
import { isPresent } from "../../test/support/data";
import { duration, flags, median, pattern, size } from "../command-line";
import { type Contest, nativeContests, npmContests } from "./contests";
import { inChromium, inProcess, type Reply } from "./runners";

/** The seconds that one call may take in the search for an effort. */
const PATIENCE = 30;
const TOLERANCES = range(13).map((k) => 10 ** -(k + 2));
const COUNTS = [...new Set(range(50).map((k) => Math.round(1.25 ** k)))];

/** From the least work to the most. A solver with nothing to tighten has one. */
function effortsOf(solver: string, { task, isRace }: Contest): number[] {
  if (solver === "minimand") return isRace ? COUNTS : TOLERANCES;
  if (isRace || /quadprog|allocation|highs|BLAS/.test(solver)) return [0];
  return task === "denoise"
    ? COUNTS.filter((count) => count > 200)
    : solver === "data-analysis-models"
      ? COUNTS
      : TOLERANCES;
}

async function hold(contest: Contest): Promise<void> {
  const { name, task, accuracy = 1e-6, isRace } = contest;
  const { data, judge } = contest.prepare(size);

  /** The first of these efforts whose answer is accepted, or else the last that ends in time. */
  async function ask(solver: string, efforts: number[], seconds: number, accepts = (_: Reply) => true) {
    const runner = await (flags.has("chromium") ? inChromium : inProcess)(solver, task, data);
    let last: (Reply & { effort: number; isAccepted: boolean }) | undefined;
    for (const effort of efforts) {
      const timeout = new Promise<undefined>((resolve) =>
        setTimeout(resolve, (seconds ? 2000 : 1000) * PATIENCE).unref(),
      );
      const reply = await Promise.race([runner.ask(effort, seconds), timeout]);
      if (!reply) break;
      last = { ...reply, effort, isAccepted: accepts(reply) };
      if (last.isAccepted) break;
    }
    await runner.close();
    return last;
  }

  /** Prints a row, and returns its warm time. */
  async function enter(label: string, solver: string, efforts: number[], best?: number[], ours?: number) {
    const excess = ({ answer }: Reply): number =>
      Math.max(...judge(answer).map((value, k) => value / (best?.[k] ?? value) - 1));
    const accepts = (reply: Reply): boolean => excess(reply) <= (isRace ? 0 : accuracy);
    const found = efforts.length > 1 ? await ask(solver, efforts, 0, accepts) : { effort: efforts[0] };
    const reply = found && (await ask(solver, [found.effort], flags.has("smoke") ? 0 : 1, accepts));
    if (!reply) return void console.log(`| ${name} | ${label} | over ${PATIENCE} s | | | | |`);
    const { times, addedBytes, isAccepted } = reply;
    const warm = median(times.length > 1 ? times.slice(1) : times);
    const ratio = ours ? `${isAccepted ? "" : "over "}${(warm / ours).toPrecision(3)}` : "";
    const memory = addedBytes === undefined ? "" : `${(addedBytes / 1e6).toFixed(0)} MB`;
    console.log(
      `| ${name} | ${label} | ${duration(warm)} | ${duration(times[0])} | ${memory} | ${excess(reply).toExponential(0)} | ${ratio} |`,
    );
    return { warm, objective: judge(reply.answer) };
  }

  const peers = flags.has("alone")
    ? []
    : contest.peers.flatMap((peer) =>
        peer === "glmnet" && task !== "path" ? [peer, "glmnet, in stages"] : [peer],
      );
  if (isRace) {
    for (const peer of peers) {
      const theirs = await enter(peer, peer, [0]);
      const ours = theirs && (await enter("minimand, to that error", "minimand", COUNTS, theirs.objective));
      if (ours)
        console.log(
          `| ${name} | ${peer} over minimand | | | | | ${(theirs.warm / ours.warm).toPrecision(3)} |`,
        );
    }
    return void (await enter("minimand, defaults", "minimand", [0]));
  }
  // The best known objective is our own, certified far more tightly. A peer that beat it would show a negative excess.
  const best = judge((await ask("minimand", [1e-3 * accuracy], 0)).answer);
  const ours = await enter("minimand", "minimand", effortsOf("minimand", contest), best);
  if (task !== "product") await enter("minimand, defaults", "minimand", [0], best, ours.warm);
  for (const peer of peers) await enter(peer, peer, effortsOf(peer, contest), best, ours.warm);
}

console.log(
  "\n| problem | solver | warm | first call | memory | excess | time over ours |\n| --- | --- | ---: | ---: | ---: | ---: | ---: |",
);
for (const contest of flags.has("native") ? nativeContests : npmContests) {
  if (!pattern.test(contest.name)) continue;
  if (contest.needsFiles && (!isPresent || flags.has("smoke")))
    console.error(`"${contest.name}" is skipped: it needs the real data, and a full run.`);
  else await hold(contest);
}
