// A solve that does not converge warns. So a test that did not ask for its warnings fails, even if it never reads the status.

console.warn = (warning) => {
  throw new Error(`unexpected warning: ${warning}`);
};
