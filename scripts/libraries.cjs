// Node's build reaches these libraries through this file, so that each is loaded when it is first needed. Only `require`
// can load at that moment without a promise, and written out like this, bundlers and file tracers can follow it.
let yaml;
let msgpack;
let zlib;

exports.yaml = () => (yaml ??= require("yaml"));
exports.msgpack = () => (msgpack ??= require("@msgpack/msgpack"));
// A bundle that is an ES module has no `require` for Node's own modules.
exports.zlib = () => (zlib ??= process.getBuiltinModule?.("node:zlib") ?? require("node:zlib"));
