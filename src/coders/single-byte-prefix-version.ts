import { prefixByte, valueBytes } from "../core/bytes.js";
import type { LoadedOf, ValueOf } from "../core/cast.js";
import type { Bytes, BytesLike } from "../core/coder.js";
import { UnsupportedCodec } from "../core/errors.js";
import { afterFirstByte, firstByte } from "./prefix.js";
import { type Versioned, type Versions, versionTable } from "./versions.js";

/** Writes the current version behind one byte, and reads every version in the table. */
export class SingleBytePrefixVersion<Table extends Versions, Current extends keyof Table & number>
  implements Versioned
{
  declare readonly currentVersion: Current;
  declare readonly versionOf: (payload: BytesLike | string) => number;
  declare readonly dump: (value: ValueOf<Table[Current]>) => Bytes;
  declare readonly load: (payload: BytesLike | string) => LoadedOf<Table[keyof Table]>;

  constructor(currentVersion: Current, coders: Table) {
    const coderFor = versionTable(currentVersion, coders, 255);
    this.currentVersion = currentVersion;
    this.versionOf = versionByte;
    this.dump = (value) => prefixByte(currentVersion, valueBytes(coderFor(currentVersion).dump(value)));
    this.load = (payload) => coderFor(versionByte(payload)).load(afterFirstByte(payload)) as never;
  }
}

export function versionByte(payload: unknown): number {
  const version = firstByte(payload);
  if (version === undefined) throw new UnsupportedCodec("The data is empty");
  return version;
}
