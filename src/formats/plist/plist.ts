import type { Bytes, BytesLike, Coder } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { defineFormat } from "../../core/options.js";
import { textCoder } from "../shared/text-coder.js";
import { AsciiWriter } from "./ascii-writer.js";
import { BinaryWriter } from "./binary-writer.js";
import { readPlist } from "./detect.js";
import { OPTION_NAMES, type PlistOptions, resolveOptions } from "./options.js";
import { XmlWriter } from "./xml-writer.js";

/** A coder that loads every flavour of property list, and dumps one: text, or bytes under `format: "binary"`. */
export interface PlistCoder<Payload extends string | Bytes>
  extends Coder<unknown, Payload, unknown, string | BytesLike> {
  readonly with: {
    (options: PlistOptions & { readonly format: "binary" }): PlistCoder<Bytes>;
    (options: PlistOptions & { readonly format: "xml" | "ascii" }): PlistCoder<string>;
    (options: PlistOptions & { readonly format?: never }): PlistCoder<Payload>;
    (options: PlistOptions): PlistCoder<string | Bytes>;
  };
}

function build(options: PlistOptions): Coder<unknown, string | Bytes, unknown, string | BytesLike> {
  const settings = resolveOptions(options);
  const Writer = { xml: XmlWriter, binary: BinaryWriter, ascii: AsciiWriter }[settings.format];
  const coder = textCoder({
    dump: (value) => new Writer(value, settings).write(),
    load: (payload: string | BytesLike) => readPlist(payload, settings),
  });
  return described(coder, () => ({ name: "Plist" }));
}

/**
 * Apple's and GNUstep's property lists. It dumps XML.
 *
 * @example
 * ```ts
 * import { Plist } from "packrail/plist";
 *
 * Plist.load(Plist.dump({ name: "Notes" })); // => { name: "Notes" }
 * Plist.with({ segment: true }).dump("Notes"); // => "<string>Notes</string>\n"
 * ```
 */
export const Plist = /* @__PURE__ */ defineFormat(OPTION_NAMES, build) as PlistCoder<string>;
