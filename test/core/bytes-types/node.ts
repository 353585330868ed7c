import { type Bytes, CodecFactory, type Coder, chain, Json, SingleBytePrefixVersion, Zlib } from "packrail";

declare function set(key: string, value: string | Buffer): void;

const codec = CodecFactory.build();
set("k", codec.dump(1));
set("k", chain(Json, Zlib).dump(1));
set("k", new SingleBytePrefixVersion(0, { 0: codec }).dump(1));

// A coder of the user's own need not make a Buffer.
const own: Coder<number, Bytes> = { dump: (value) => Uint8Array.of(value), load: (bytes) => bytes[0] };
export const payloads: Bytes[] = [own.dump(1), chain(own, Zlib).dump(1), new Uint8Array(1)];
