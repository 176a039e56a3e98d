export * from "./atom-list";
export * from "./coordinates";
export * from "./descriptions";
export * from "./oracles";
export * from "./split-term";
export * from "./traits";
