import { UnsupportedCodec } from "../../core/errors.js";
import type { Table } from "../../formats/message-pack/table.js";
import { discard } from "../../formats/shared/discard.js";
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

const LAYOUT_VERSION = 1;

function dumpGraph(root: ActiveRecord): unknown[] {
  const indexes = new Map<ActiveRecord, number>();
  const entries: unknown[][] = [];
  const indexOf = (record: ActiveRecord): number => {
    const known = indexes.get(record);
    if (known !== undefined) return known;
    const entry: unknown[] = recordHead(record);
    const index = entries.push(entry) - 1;
    indexes.set(record, index);
    for (const [name, target] of Object.entries(record.associations)) {
      entry.push(Symbol.for(name), Array.isArray(target) ? target.map(indexOf) : target && indexOf(target));
    }
    return index;
  };
  return [LAYOUT_VERSION, indexOf(root), entries];
}

function loadGraph(graph: unknown, exact: boolean): Association {
  if (!Array.isArray(graph)) throw malformedGraph();
  const [version, root, entries] = graph;
  if (version !== LAYOUT_VERSION)
    throw new UnsupportedCodec("The records are in a layout that this release does not know");
  if (!Array.isArray(entries) || !entries.every(Array.isArray)) throw malformedGraph();
  if (graph.length > 3) discard("what follows the list of records", exact);
  const records = entries.map((entry) => loadRecord(entry[0], entry[1], entry[2]));
  const target = (index: unknown): Association =>
    index === null
      ? null
      : Array.isArray(index)
        ? index.map((each) => recordAt(records, each))
        : recordAt(records, index);
  for (const [n, entry] of entries.entries()) {
    for (let i = 3; i < entry.length; i += 2) associate(records[n], entry[i], target(entry[i + 1]));
  }
  const loaded = target(root);
  checkReachable(loaded, records, exact);
  return loaded;
}

export function installRecords(table: Table): void {
  table.write(ActiveRecord, 120, (writer, record) => writer.value(dumpGraph(record)));
  table.read(120, (reader) => loadGraph(reader.value(), table.settings.exact));
}
