// Turns a description of some work into a public function and its asynchronous twin.

import type { KernelModule } from "../../../bindings/engine";
import { OutOfMemory } from "../../../bindings/workspace";
import type { SolveOptions } from "../checks/options";
import type { Footprint } from "./footprint";
import { checkFootprint, outOfMemory } from "./footprint";
import { Pacer } from "./pacer";
import { Session } from "./session";

/** Work that yields wherever it can be paused. It reads the caller's data before its first yield. */
export type Task<T> = Generator<undefined, T, undefined>;

export interface Job<T> {
  readonly options: SolveOptions;
  /** Caches are left out: they take only room that is free. */
  readonly footprint: Footprint;
  run(session: Session): Task<T>;
}

/** A function that solves a problem, with a twin that does the same without blocking the event loop. */
export interface Solving<Arguments extends unknown[], Answer> {
  (...args: Arguments): Answer;
  /** Gives the same answer, yielding to the event loop every few milliseconds. Bad input rejects. */
  async(...args: Arguments): Promise<Answer>;
}

function explain(error: unknown, { maxMemory }: SolveOptions, footprint: Footprint): unknown {
  return error instanceof OutOfMemory ? outOfMemory(error.bytes, footprint, maxMemory) : error;
}

function open(module: KernelModule, options: SolveOptions, footprint: Footprint): Session {
  const { likely } = checkFootprint(footprint, options.maxMemory);
  const session = new Session(module, options);
  session.workspace.expect(likely);
  return session;
}

/** Runs `work` with a session, and returns its workspace whatever happens. */
export function withSessionOn<T>(
  module: KernelModule,
  options: SolveOptions,
  footprint: Footprint,
  work: (session: Session) => T,
): T {
  const session = open(module, options, footprint);
  try {
    return work(session);
  } catch (error) {
    throw explain(error, options, footprint);
  } finally {
    session.workspace.release();
  }
}

/** Runs a task to its end without pausing. */
export function finish<T>(task: Task<T>): T {
  for (let state = task.next(); ; state = task.next()) if (state.done) return state.value;
}

function runNow<T>(module: KernelModule, job: Job<T>): T {
  return withSessionOn(module, job.options, job.footprint, (session) => finish(job.run(session)));
}

async function runPaced<T>(module: KernelModule, job: Job<T>): Promise<T> {
  const pacer = new Pacer();
  const session = open(module, job.options, job.footprint);
  const { workspace } = session;
  try {
    const task = job.run(session);
    for (let state = task.next(), first = true; ; state = task.next(), first = false) {
      if (state.done) return state.value;
      // The first pause comes once the data is copied, so that the caller has its promise at once.
      if (!pacer.isDue(workspace.usedBytes) && !first) continue;
      workspace.pause();
      await pacer.giveWay();
      workspace.resume();
    }
  } catch (error) {
    throw explain(error, job.options, job.footprint);
  } finally {
    workspace.release();
  }
}

/** `plan` checks the arguments and describes the work. */
export function solvingOn<Arguments extends unknown[], Answer>(
  module: KernelModule,
  plan: (...args: Arguments) => Job<Answer>,
): Solving<Arguments, Answer> {
  return Object.assign((...args: Arguments) => runNow(module, plan(...args)), {
    async: async (...args: Arguments) => runPaced(module, plan(...args)),
  });
}
