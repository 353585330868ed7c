import { copyBytes, prefixByte, valueBytes, viewBytes } from "../core/bytes.js";
import { type CoderLike, castUnknown, type LoadedOf, type ValueOf } from "../core/cast.js";
import type { Bytes, BytesLike } from "../core/coder.js";
import { loadString } from "../core/text.js";
import { afterFirstByte } from "./prefix.js";
import { versionByte } from "./single-byte-prefix-version.js";
import { type Versioned, type Versions, versionTable } from "./versions.js";

const UTF8 = 0xff;
const BINARY = 0xfe;
const ASCII = 0xfd;

/** `SingleBytePrefixVersion`, except that text and bytes skip the coder, and go through `stringCoder` if there is one. */
export class SingleBytePrefixVersionWithStringBypass<Table extends Versions, Current extends keyof Table & number>
  implements Versioned
{
  readonly currentVersion: Current;
  /** A bypassed string never needs rewriting, so it counts as the current version. */
  readonly versionOf: (payload: BytesLike | string) => number;
  readonly dump: (value: ValueOf<Table[Current]> | string | Uint8Array) => Bytes;
  readonly load: (payload: BytesLike | string) => LoadedOf<Table[keyof Table]> | string | Uint8Array;

  constructor(
    currentVersion: Current,
    coders: Table,
    stringCoder?: CoderLike<Bytes, string | BytesLike, string | BytesLike, Bytes>,
  ) {
    const coderFor = versionTable(currentVersion, coders, ASCII - 1);
    const strings = castUnknown(stringCoder ?? { dump: valueBytes, load: valueBytes });
    this.currentVersion = currentVersion;
    this.versionOf = (payload) => (versionByte(payload) >= ASCII ? currentVersion : versionByte(payload));
    this.dump = (value) => {
      const isText = typeof value === "string";
      if (isText || (ArrayBuffer.isView(value) && viewBytes(value))) {
        return prefixByte(isText ? UTF8 : BINARY, valueBytes(strings.dump(valueBytes(value))));
      }
      return prefixByte(currentVersion, valueBytes(coderFor(currentVersion).dump(value)));
    };
    this.load = (payload) => {
      const version = versionByte(payload);
      if (version < ASCII) return coderFor(version).load(afterFirstByte(payload)) as never;
      const bytes = valueBytes(strings.load(afterFirstByte(payload)));
      return version === BINARY ? copyBytes(bytes) : loadString(bytes);
    };
  }
}
