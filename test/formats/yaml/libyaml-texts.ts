import { Complex, IndifferentHash, Range, Rational, RubyObject, SymbolHash } from "packrail";

const parameters = (permitted: boolean) =>
  new RubyObject("ActionController::Parameters", { parameters: IndifferentHash.from({ a: 1 }), permitted });

/** Texts that a YAML 1.2 parser refuses or reads otherwise, and their values. The interop tests put them to Psych. */
export const LIBYAML_TEXTS: [yaml: string, value: unknown][] = [
  // Indentation
  ["a: 'text\n\n'\nb: 1\n", { a: "text\n", b: 1 }],
  ['a:\n  b: "one\ntwo"\n  c: 1\n', { a: { b: "one two", c: 1 } }],
  ["a:\n  b: [1,\n2\n]\n  c: x\n  d: {\ne: 1 }\n", { a: { b: [1, 2], c: "x", d: { e: 1 } } }],
  ["- &1 a\n- *1: x\n  b: |\n    z\n", ["a", { a: "x", b: "z\n" }]],
  [
    "a:\n  x: 1\n  []: 2\n  {}: 3\n  z: 4\n",
    {
      a: new Map<unknown, number>([
        ["x", 1],
        [[], 2],
        [{}, 3],
        ["z", 4],
      ]),
    },
  ],
  ["a: 'x'# comment\n", { a: "x" }],
  [
    "# head\n\n  # more\na: # key\n\n   # inside\n  - 1 # item\n# outside\n\n  - | # text\n    # kept\n\n# end",
    { a: [1, "# kept\n"] },
  ],
  ["%YAML 1.1\n---\na: 1\n...\n", { a: 1 }],
  ["a: 1\n---\n", { a: 1 }],
  ["a: 1\n... # end\n", { a: 1 }],
  // Line breaks
  ["a: 1\rb: |\r  x\r  y\r", { a: 1, b: "x\ny\n" }],
  ["a: one\x85  two\x85b: 2", { a: "one two", b: 2 }],
  ["a: 'one\u2028  two'\n", { a: "one\u2028two" }],
  ["a: one \u2029  two\n  three\n", { a: "one\u2029two three" }],
  ['a: "one\\ \u2028\n  two\\\u2028  three"\n', { a: "one \u2028\ntwothree" }],
  ["a: |-\n  one\u2028  two\n  three\n", { a: "one\u2028two\nthree" }],
  ["a: |\n  one\n  two\u2028b: 1\n", { a: "one\ntwo\u2028", b: 1 }],
  ["a: >\n  one\u2028  two\n  three\n\n  four\n", { a: "one\u2028two three\nfour\n" }],
  ["a: |\n  one\n  two", { a: "one\ntwo" }],
  ["a: >+\n  one\n  two", { a: "one two" }],
  ['a: "one\\\n\n  two\\\\\n\n  three"\n', { a: "one\ntwo\\\nthree" }],
  // Merges
  ["a: 1\n<<: { a: 2, b: 2 }\nb: 3\n", { a: 2, b: 3 }],
  ["<<: [{ a: 1 }, { a: 2, b: 2 }]\n", { a: 1, b: 2 }],
  ["'<<': { a: 1 }\n", { a: 1 }],
  ["!!str '<<': { a: 1 }\n", { "<<": { a: 1 } }],
  ["<<: [{ a: 1 }, 2]\n", { "<<": [{ a: 1 }, 2] }],
  ["- &l [{ a: 1 }]\n- <<: *l\n", [[{ a: 1 }], { "<<": [{ a: 1 }] }]],
  ["<<:\n  :a: 1\n:b: 2\n", SymbolHash.from({ a: 1, b: 2 })],
  ["<<: { 1: a }\n1: b\n", new Map([[1, "b"]])],
  // Anchors
  [
    "a: &x 1\n*x : &x 2\nb: *x\n",
    new Map<unknown, number>([
      ["a", 1],
      [1, 2],
      ["b", 2],
    ]),
  ],
  // Tags
  ["- !!int '12'\n- !!float 1\n- !float '1e3'\n- !!null ''\n- !!bool yes\n- !local 1", [12, 1, 1000, null, true, 1]],
  ["- !local { a: 1 }\n- !local [1]\n- !ruby/object:Hash { a: 1 }", [{ a: 1 }, [1], { a: 1 }]],
  ["- !str 12\n- !ruby/string true\n- !ruby/sym a", ["12", "true", Symbol.for("a")]],
  ["!omap\n- b: 1\n- a: 2\n", { b: 1, a: 2 }],
  ["!binary |\n  AP+A\n  YWI=\n", Uint8Array.of(0, 255, 128, 97, 98)],
  ["- !ruby/range a...e\n- !ruby/range 1.5..2.5", [new Range("a", "e", true), new Range(1.5, 2.5)]],
  ["- !ruby/object:Rational -3/6\n- !ruby/object:Complex 1-2.5i", [new Rational(-1, 2), new Complex(1, -2.5)]],
  // Older Rails
  ["!map:HashWithIndifferentAccess\n:a: 1\nb: 2\n", IndifferentHash.from({ a: 1, b: 2 })],
  ["!ruby/hash:ActionController::Parameters\na: 1\n", parameters(false)],
  [
    "!ruby/hash-with-ivars:ActionController::Parameters\nelements:\n  a: 1\nivars:\n  :@permitted: true\n",
    parameters(true),
  ],
  [
    "!ruby/object:ActionController::Parameters\nparameters: !ruby/hash:ActiveSupport::HashWithIndifferentAccess\n  a: 1\npermitted: true\n",
    parameters(true),
  ],
];

/** Texts, and the value of each of their documents. */
export const STREAMS: [string, unknown[]][] = [
  ["", []],
  ["# nothing\n", []],
  ["a: 1\n", [{ a: 1 }]],
  ["a: 1\n---\n- 2\n--- three\n", [{ a: 1 }, [2], "three"]],
  ["---\n---\n--- 1\n---\n", [null, null, 1, null]],
  ["--- 1\n...\n%YAML 1.1\n--- 2\n...\n", [1, 2]],
  ["--- 1\n...\n...\n--- 2\n", [1, 2]],
  ["--- |\n  text\n--- [&a 1, *a]\n--- [&a 2, *a]\n", ["text\n", [1, 1], [2, 2]]],
];
