import { ExtData, ExtensionCodec } from "@msgpack/msgpack";

const parts = { ExtData, ExtensionCodec };

/** The @msgpack/msgpack package. Node's build loads it at the first call, so no module may call this as it loads. */
export const msgpack = (): typeof parts => parts;
