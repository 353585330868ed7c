// Rails' own MessagePack serializer, with its signature and its table of types.

import { payloadBytes, startsWith } from "../../core/bytes/arrays.js";
import type { BinaryCoder, Format } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { UnsupportedCodec } from "../../core/errors.js";
import { defineFormat } from "../../core/options.js";
import { readBigIntBody } from "../../formats/message-pack/big-int.js";
import { loadValue } from "../../formats/message-pack/reader.js";
import {
  installDecimal,
  installIndifferentHash,
  installSet,
  installSymbol,
} from "../../formats/message-pack/ruby-types.js";
import { Table } from "../../formats/message-pack/table.js";
import { dumpValue } from "../../formats/message-pack/writer.js";
import { describeRubyFormat, RUBY_OPTION_NAMES, resolveRubyOptions } from "../../formats/shared/ruby-options.js";
import { narrowInteger } from "../../values/integer.js";
import { Range } from "../../values/range.js";
import { installColumnValues } from "../active-record/column-values.js";
import { installRecords } from "../active-record/message-pack-layout.js";
import { installDuration, installNumbers, installTimes } from "./numbers-and-times.js";
import { installObjects, refusal } from "./objects.js";
import { checkRailsVersion, type RailsMessagePackOptions } from "./options.js";
import { installRegexp, installSafeBuffer, installTexts } from "./texts.js";

/** The integer 128, which no other payload of Rails starts with. */
const SIGNATURE = /* @__PURE__ */ Uint8Array.of(0xcc, 0x80);

function installRange(table: Table): void {
  table.write(Range, 11, (writer, { begin, end, excludeEnd }) => {
    for (const part of [begin, end, excludeEnd]) writer.value(part);
  });
  table.read(11, (reader) => {
    const [begin, end, excludeEnd] = [reader.value(), reader.value(), reader.value()];
    if (typeof excludeEnd !== "boolean") throw reader.malformed("whether the range excludes its end");
    return new Range(begin, end, excludeEnd);
  });
}

function railsTable({ rails = 8.1, ...options }: RailsMessagePackOptions): Table {
  checkRailsVersion(rails, 7.1);
  const table = new Table(resolveRubyOptions(options), refusal);
  table.bigIntCode = 1;
  table.read(1, (reader, length) => narrowInteger(readBigIntBody(reader, length)));
  installDecimal(table, 2);
  installSet(table, 12);
  installIndifferentHash(table, 17);
  const others: ((table: Table, rails: number) => void)[] = [
    installSymbol,
    installNumbers,
    installTimes,
    installDuration,
    installRange,
    installTexts,
    installRegexp,
    installSafeBuffer,
    installColumnValues,
    installRecords,
    installObjects,
  ];
  for (const install of others) install(table, rails);
  return table;
}

function build(options: RailsMessagePackOptions): BinaryCoder {
  const table = railsTable(options);
  const coder: BinaryCoder = {
    dump: (value) => dumpValue(table, value, SIGNATURE),
    load(payload) {
      if (startsWith(payloadBytes(payload), SIGNATURE)) return loadValue(table, payload, SIGNATURE.length);
      throw new UnsupportedCodec("The payload lacks the signature of Rails' MessagePack", { offset: 0 });
    },
  };
  return described(coder, () => describeRubyFormat("RailsMessagePack", resolveRubyOptions(options)));
}

/**
 * ActiveSupport::MessagePack, with the types of its cache serializer.
 *
 * @example
 * ```ts
 * import { RailsMessagePack } from "packrail/rails";
 *
 * RailsMessagePack.load(RailsMessagePack.dump({ state: Symbol.for("paid") })); // => { state: Symbol.for("paid") }
 * ```
 */
export const RailsMessagePack: Format<BinaryCoder, RailsMessagePackOptions> = /* @__PURE__ */ (() =>
  defineFormat([...RUBY_OPTION_NAMES, "rails"], build))();
