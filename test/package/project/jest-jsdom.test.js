/**
 * @jest-environment jsdom
 * @jest-environment-options {"customExportConditions": ["node"]}
 */
const { CodecFactory, chain, javascriptTypes, Yaml, Zlib } = require("packrail");

test.each([
  ["a compressed codec", chain(CodecFactory.build(javascriptTypes), Zlib)],
  ["Yaml", Yaml],
])("%s works beside a document", (_, { dump, load }) => {
  const value = { title: `é${document.nodeName}`, at: new Date(5000), tags: new Set(["a"]) };
  expect(load(dump(value))).toEqual(value);
});
