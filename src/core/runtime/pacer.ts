/** How long an asynchronous solve may hold the thread. */
const SLICE_MS = 8;
/** The same budget where the clock cannot tell: so many steps, or so many bytes passed over. */
const SLICE_STEPS = 256;
const SLICE_BYTES = 2 ** 27;

type Host = { setImmediate?: (resume: () => void) => void };

function nextTask(resume: () => void): void {
  const { setImmediate } = globalThis as Host;
  if (setImmediate) {
    setImmediate(resume);
  } else if (typeof MessageChannel === "function") {
    // Browsers delay nested timers by 4 ms, and far longer in a hidden tab, but not messages.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resume();
    };
    port2.postMessage(null);
  } else {
    setTimeout(resume, 0);
  }
}

/**
 * Decides when an asynchronous solve gives way to the event loop. A deployed Cloudflare Worker's clock
 * stands still during computation, so until the clock is seen to move, work is counted instead.
 */
export class Pacer {
  private sliceStart = performance.now();
  private steps = 0;
  private clockRuns = false;

  /** Call after each step, with the most memory that a step can pass over. */
  isDue(stepBytes: number): boolean {
    const elapsed = performance.now() - this.sliceStart;
    this.clockRuns ||= elapsed > 0;
    this.steps++;
    return this.clockRuns
      ? elapsed >= SLICE_MS
      : this.steps >= SLICE_STEPS || this.steps * stepBytes >= SLICE_BYTES;
  }

  async giveWay(): Promise<void> {
    // Only a timer moves a stopped clock on, and `timeLimit` depends on that.
    await new Promise<void>((resume) => (this.clockRuns ? nextTask(resume) : setTimeout(resume, 0)));
    this.sliceStart = performance.now();
    this.steps = 0;
  }
}
