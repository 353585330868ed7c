// The types that only MessagePack has, because they are Ruby's.

import { CalendarDate } from "../../values/calendar-date.js";
import { Decimal } from "../../values/decimal.js";
import { IndifferentHash } from "../../values/hash.js";
import { DateTime, Time } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";
import {
  type FormatVersion,
  installCalendarDate,
  installDateTime,
  installTime,
  installTimeWithZone,
} from "./paquito-times.js";
import { installDecimal, installIndifferentHash } from "./ruby-types.js";
import type { Table } from "./table.js";

export interface PaquitoType {
  /** As the package exports it. */
  readonly name: string;
  readonly type?: { readonly prototype: unknown };
  /** The codes whose bodies are text or bytes. */
  readonly rawCodes: readonly number[];
  /** The codes whose bodies are values. */
  readonly valueCodes: readonly number[];
  readonly install?: (table: Table, version: FormatVersion) => void;
}

// biome-ignore format: one type a line
export const PAQUITO_TYPES: readonly PaquitoType[] = [
  { name: "Time", type: Time, rawCodes: [1], valueCodes: [11], install: installTime },
  { name: "DateTime", type: DateTime, rawCodes: [2], valueCodes: [12], install: installDateTime },
  { name: "CalendarDate", type: CalendarDate, rawCodes: [3], valueCodes: [], install: installCalendarDate },
  { name: "Decimal", type: Decimal, rawCodes: [4], valueCodes: [], install: (table) => installDecimal(table, 4) },
  // It is from a later layer, and installs itself.
  { name: "ActiveRecordCoder", rawCodes: [], valueCodes: [6] },
  { name: "IndifferentHash", type: IndifferentHash, rawCodes: [], valueCodes: [7], install: (table) => installIndifferentHash(table, 7) },
  { name: "TimeWithZone", type: TimeWithZone, rawCodes: [8], valueCodes: [13], install: installTimeWithZone },
];
