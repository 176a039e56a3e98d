// The specs compile with as-pect.asconfig.json, which must not extend asconfig.json: the release
// options there would silently remove the specs' assertions.
export default {
  entries: ["assembly/__tests__/**/*.spec.ts"],
  include: [],
  disclude: [/node_modules/],
  instantiate: (memory, createImports, instantiate, binary) =>
    instantiate(binary, createImports({ env: { memory } })),
  outputBinary: false,
};
