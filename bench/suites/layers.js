import { deflateSync, inflateSync } from "node:zlib";
import { CodecFactory, ConditionalCompressor, chain, rubyTypes, SingleBytePrefixVersion, Zlib } from "packrail";
import { compare } from "../harness.js";
import { documents, orders, page } from "../workloads.js";

const codec = CodecFactory.build(rubyTypes);

compare(
  "A version prefix over a compressing chain",
  [{ name: "6 orders", value: orders.value.slice(0, 6) }, orders, page, ...documents],
  [
    {
      name: "Packrail's layers",
      ...new SingleBytePrefixVersion(1, { 1: chain(codec, new ConditionalCompressor(Zlib, 1024)) }),
    },
    {
      name: "bare codec and node:zlib",
      dump: (value) => deflateSync(codec.dump(value)),
      load: (payload) => codec.load(inflateSync(payload)),
    },
  ],
);
