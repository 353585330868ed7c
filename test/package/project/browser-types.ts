import { CodecFactory, chain, javascriptTypes, Zlib } from "packrail";
import { Cache } from "packrail/cache";
import { Encrypted } from "packrail/crypto";

const coder = chain(CodecFactory.build(javascriptTypes), Zlib, new Encrypted(1, { 1: new Uint8Array(32) }));
export const blob = new Blob([coder.dump(1)]);
export const isCache = (value: unknown) => value instanceof Cache;

// @ts-expect-error Without Node's types, a payload is no Buffer.
coder.dump(1).readUInt8(0);
