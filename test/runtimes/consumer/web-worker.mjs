import("./plain.mjs").then(() => postMessage(globalThis.answer));
