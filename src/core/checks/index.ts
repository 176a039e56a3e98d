export * from "./arrays";
export * from "./callback";
export * from "./errors";
export * from "./fields";
export * from "./magnitude";
export * from "./options";
export * from "./values";
