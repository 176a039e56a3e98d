import { type Backend, createEngine, type Engine } from "./engine";

/** Idle engines kept for each backend: one for the next solve, and a few for solves nested in it. */
const IDLE_LIMIT = 4;
/** An idle engine above this size is held weakly: reusing its pages is fast, but the collector may have them. */
const SMALL_BYTES = 2 ** 21;
/** Chromium allows 124 live WASM memories to a page, and other code may want some. */
const CROWD = 32;

const idle: Record<Backend, { deref(): Engine | undefined }[]> = { wasm: [], js: [] };
let leased = 0;

export function leaseEngine(backend: Backend): Engine {
  let engine: Engine | undefined;
  while (!engine && idle[backend].length > 0) engine = idle[backend].pop()?.deref();
  engine ??= createEngine(backend);
  leased++;
  return engine;
}

export function returnEngine(engine: Engine): void {
  leased--;
  const shelf = idle[engine.backend];
  if (shelf.length === IDLE_LIMIT) shelf.shift();
  if (engine.heap.f64.byteLength <= SMALL_BYTES) shelf.push({ deref: () => engine });
  else if (typeof WeakRef === "function") shelf.push(new WeakRef(engine));
}

/** Whether so many engines are out that a paused solve should lend its own. */
export function poolIsCrowded(): boolean {
  return leased > CROWD;
}

/** The engines on lease, and the bytes that the idle ones hold. */
export function poolUsage(): { leased: number; idleBytes: number } {
  const engines = [...idle.wasm, ...idle.js].map((entry) => entry.deref());
  return { leased, idleBytes: engines.reduce((sum, engine) => sum + (engine?.heap.f64.byteLength ?? 0), 0) };
}
