import { CodecFactory } from "packrail";

const payload = CodecFactory.build().dump(1);
export const blob = new Blob([payload]);

// @ts-expect-error: a Buffer's method
payload.readUInt8(0);
