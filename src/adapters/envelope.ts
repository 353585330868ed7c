import type { InnerCoder } from "../coders/versions.js";
import { castUnknown } from "../core/cast.js";
import type { Coder } from "../core/coder.js";
import { UnpackError } from "../core/errors.js";
import { Base64 } from "../formats/base64.js";
import { CodecFactory, javascriptTypes } from "../formats/message-pack/codec-factory.js";
import { isPlainObject } from "../values/hash.js";

// These hosts store text, so a payload goes as Base64 into the `packrail` member of the JSON object that they stored before.

/** By default, it keeps JavaScript's types and takes whatever else JSON does. */
export function base64Coder(coder: InnerCoder | undefined): Coder<unknown, string, unknown, unknown> {
  const { dump, load } = castUnknown(coder ?? CodecFactory.build(javascriptTypes, { unlisted: "plain" }));
  return {
    dump: (value) => Base64.dump(dump(value) as Uint8Array),
    load: (text) => load(Base64.load(text as string)),
  };
}

export function parseEnvelope(text: string): Record<string, unknown> {
  let stored: unknown;
  try {
    stored = JSON.parse(text);
  } catch (cause) {
    throw new UnpackError("The stored text is not JSON", { cause });
  }
  if (isPlainObject(stored)) return stored;
  throw new UnpackError("The stored JSON is not an object");
}
