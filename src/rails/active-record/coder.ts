// This folder reads and writes Active Record's records, with their associations, as Ruby caches them.

import type { Coder, Format } from "../../core/coder.js";
import { described, type Fact } from "../../core/description.js";
import { asPackError, asUnpackError, quote } from "../../core/failures.js";
import { defineFormat } from "../../core/options.js";
import { VersionMismatchError } from "../../core/type-errors.js";
import { buildTable } from "../../formats/message-pack/codec-factory.js";
import type { Table } from "../../formats/message-pack/table.js";
import { discard } from "../../formats/shared/discard.js";
import { INSTALL, type Listable } from "../../formats/shared/types/listable.js";
import { CalendarDate } from "../../values/calendar-date.js";
import { Decimal } from "../../values/decimal.js";
import { structDigest } from "../../values/struct/digest.js";
import { DateTime, Time } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";
import {
  ActiveRecord,
  type Association,
  associate,
  checkReachable,
  loadRecord,
  malformedGraph,
  recordAt,
  recordHead,
} from "./record.js";

export interface ActiveRecordOptions {
  /** For each model that you state, its columns in the table's order, with their SQL types. */
  readonly columns?: Readonly<Record<string, Readonly<Record<string, string>>>>;
}

type GraphCoder = Coder<ActiveRecord | null, unknown[], ActiveRecord | null, unknown>;
/** The type of `ActiveRecordCoder`, which can also stand among a codec's types. */
export type RecordCoder = GraphCoder & Listable;
type Digests = ReadonlyMap<string, number>;

function dumpGraph(root: ActiveRecord | null, digests: Digests): unknown[] {
  const indexes = new Map<ActiveRecord, number>();
  const rows: unknown[] = [];
  const tree = (record: ActiveRecord | null): unknown => {
    if (record === null || record === undefined) return null;
    if (indexes.has(record)) return indexes.get(record);
    const head = recordHead(record);
    const digest = record.columnsDigest ?? digests.get(record.className);
    const index = rows.push(digest === undefined ? head : [...head, digest]) - 1;
    indexes.set(record, index);
    const branches = Object.entries(record.associations).map(([name, target]) => [
      Symbol.for(name),
      Array.isArray(target) ? target.map(tree) : tree(target),
    ]);
    return branches.length > 0 ? [index, branches] : index;
  };
  return [tree(root), ...rows];
}

/** `[index, [[name, target], …]]`. A list of two trees can begin alike, but never has a name in that place. */
function isBranching(tree: unknown): tree is [unknown, unknown[]] {
  return Array.isArray(tree) && tree.length === 2 && Array.isArray(tree[1]) && typeof tree[1][0] !== "number";
}

function loadGraph(payload: unknown, digests: Digests, exact: boolean): ActiveRecord | null {
  if (!Array.isArray(payload) || payload.length === 0) throw malformedGraph();
  const records = payload.slice(1).map((row) => {
    if (!Array.isArray(row)) throw malformedGraph();
    const record = loadRecord(row[0], row[1], row[2], row[3]);
    if (row.length > 4) discard(`what follows the columns digest of ${quote(record.className)}`, exact);
    const stated = digests.get(record.className);
    if (stated === undefined || record.columnsDigest === null || stated === record.columnsDigest) return record;
    throw new VersionMismatchError(`${quote(record.className)} had other columns when this payload was written`);
  });
  const one = (tree: unknown): ActiveRecord => {
    if (!isBranching(tree)) return recordAt(records, tree);
    const record = recordAt(records, tree[0]);
    for (const branch of tree[1]) {
      if (!Array.isArray(branch)) throw malformedGraph();
      if (branch.length > 2) discard(`what follows an association of ${quote(record.className)}`, exact);
      associate(record, branch[0], target(branch[1]));
    }
    return record;
  };
  const target = (tree: unknown): Association =>
    tree === null ? null : Array.isArray(tree) && !isBranching(tree) ? tree.map(one) : one(tree);
  const root = payload[0] === null ? null : one(payload[0]);
  checkReachable(root, records, exact);
  return root;
}

/** Code 6. Its body is in a codec of its own, whatever the outer one lists. */
function install(table: Table, digests: Digests): void {
  const { exact, limits } = table.settings;
  const inner = buildTable([Symbol, Time, DateTime, TimeWithZone, CalendarDate, Decimal], { exact, limits });
  table.write(ActiveRecord, 6, (writer, record) => {
    writer.table = inner;
    writer.value(dumpGraph(record, digests));
    writer.table = table;
  });
  table.read(6, (reader) => {
    reader.table = inner;
    const graph = reader.value();
    reader.table = table;
    return loadGraph(graph, digests, exact);
  });
}

function build({ columns = {} }: ActiveRecordOptions): RecordCoder {
  const digestOf = (types: object): number => structDigest(Object.entries(types).map((column) => column.join(":")));
  const digests = new Map(Object.entries(columns).map(([className, types]) => [className, digestOf(types)]));
  const coder: GraphCoder = {
    dump(record) {
      try {
        return dumpGraph(record, digests);
      } catch (error) {
        throw asPackError(error);
      }
    },
    load(payload) {
      try {
        return loadGraph(payload, digests, false);
      } catch (error) {
        throw asUnpackError(error);
      }
    },
  };
  return described({ ...coder, [INSTALL]: (table: Table) => install(table, digests) }, () => {
    const shapes = Object.entries(columns).map(
      ([className, types]): Fact => ({
        kind: "shape",
        name: `${className}(${Object.entries(types)
          .map((column) => column.join(": "))
          .join(", ")})`,
      }),
    );
    return { name: "ActiveRecordCoder", writes: shapes, reads: shapes };
  });
}

/**
 * A graph of records as Paquito's array. Chain it with a codec, or list it among `CodecFactory.build`'s types.
 *
 * @example
 * ```ts
 * import { CodecFactory } from "packrail";
 * import { ActiveRecord, ActiveRecordCoder } from "packrail/rails";
 *
 * const codec = CodecFactory.build([ActiveRecordCoder]);
 * const store = codec.load(codec.dump(new ActiveRecord("Store", { id: 1 }))) as ActiveRecord;
 * store.attributes; // => { id: 1 }
 * ```
 */
export const ActiveRecordCoder: Format<RecordCoder, ActiveRecordOptions> = /* @__PURE__ */ defineFormat(
  ["columns"],
  build,
);
