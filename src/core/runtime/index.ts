// entry.ts is left out: it brings in every kernel, which a model with a module of its own must not.

export * from "./driver";
export * from "./footprint";
export * from "./pacer";
export * from "./random";
export * from "./report";
export * from "./result";
export * from "./runner";
export * from "./session";
export * from "./tolerances";
export * from "./vector";
