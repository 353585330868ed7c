import { MsgPackDecoderFast, MsgPackEncoderFast } from "@jsonjoy.com/json-pack/lib/msgpack/index.js";
import * as cbor from "cbor-x";
import * as msgpackr from "msgpackr";
import { CodecFactory, javascriptTypes } from "packrail";
import { asBytes, compare } from "../harness.js";
import { plainWorkloads, products, realWorkloads } from "../workloads.js";

if (!msgpackr.isNativeAccelerationEnabled || !cbor.isNativeAccelerationEnabled)
  throw new Error("A peer's native addon is off, so the comparison would flatter us");

const peer = (name, encoder, decoder = encoder) => ({
  name,
  dump: (value) => encoder.encode(value),
  load: (payload) => decoder.decode(payload),
});

compare(
  "CodecFactory with javascriptTypes",
  [...realWorkloads, ...plainWorkloads, products],
  [
    { name: "Packrail", ...CodecFactory.build(javascriptTypes) },
    peer("json-pack", new MsgPackEncoderFast(), new MsgPackDecoderFast()),
    peer("msgpackr", new msgpackr.Packr({ useRecords: false })),
    peer("cbor-x", new cbor.Encoder({ useRecords: false })),
    asBytes("JSON", JSON),
  ],
);
