import { PackError, UnpackError } from "../../core/errors.js";
import { quote, typeName } from "../../core/failures.js";
import { discard } from "../../formats/shared/discard.js";
import { type Fields, isHash, StringHash, setOwn } from "../../values/hash.js";

export type Association = ActiveRecord | ActiveRecord[] | null;

export interface RecordOptions {
  readonly isNew?: boolean;
  readonly associations?: Record<string, Association>;
  readonly columnsDigest?: number | null;
}

/**
 * A Rails model's data: no behaviour, and no database behind it.
 *
 * @example
 * ```ts
 * import { ActiveRecord } from "packrail/rails";
 *
 * const store = new ActiveRecord("Store", { id: 1, name: "Snowdevil" });
 * [store.attributes.name, store.isNew]; // => ["Snowdevil", false]
 * ```
 */
export class ActiveRecord {
  readonly className: string;
  readonly attributes: Fields;
  readonly isNew: boolean;
  /** The associations that were loaded. A record reached twice is one object. */
  readonly associations: Record<string, Association>;
  /** Paquito's fingerprint of the table's columns, where the payload had one. */
  readonly columnsDigest: number | null;

  constructor(
    className: string,
    attributes: Fields,
    { isNew = false, associations = {}, columnsDigest = null }: RecordOptions = {},
  ) {
    this.className = className;
    this.attributes = attributes;
    this.isNew = isNew;
    this.associations = associations;
    this.columnsDigest = columnsDigest;
  }
}

export function malformedGraph(): UnpackError {
  return new UnpackError("The payload is not a graph of Active Record models");
}

export function loadRecord(
  className: unknown,
  attributes: unknown,
  isNew: unknown,
  digest: unknown = null,
): ActiveRecord {
  const digestIsValid = digest === null || Number.isInteger(digest);
  if (typeof className !== "string" || !isHash(attributes) || !digestIsValid) throw malformedGraph();
  return new ActiveRecord(
    className,
    { ...attributes },
    { isNew: Boolean(isNew), columnsDigest: digest as number | null },
  );
}

export function recordAt(records: readonly ActiveRecord[], index: unknown): ActiveRecord {
  const record = typeof index === "number" ? records[index] : undefined;
  if (!record) throw malformedGraph();
  return record;
}

/** Accounts for any of a payload's records that the loaded ones do not lead to. */
export function checkReachable(root: Association, records: readonly ActiveRecord[], exact: boolean): void {
  const reached = new Set([root ?? []].flat());
  for (const record of reached) {
    for (const target of Object.values(record.associations).flat()) if (target) reached.add(target);
  }
  const stray = records.find((record) => !reached.has(record));
  if (stray) discard(`a record of ${quote(stray.className)} that no association leads to`, exact);
}

export function associate(record: ActiveRecord, name: unknown, target: Association): void {
  const text = typeof name === "symbol" ? name.description : name;
  if (typeof text !== "string" || Object.hasOwn(record.associations, text)) throw malformedGraph();
  setOwn(record.associations, text, target);
}

/** A record's class name, attributes and newness, as every layout begins. */
export function recordHead(record: unknown): [className: string, attributes: Fields, isNew: boolean] {
  if (record instanceof ActiveRecord && isHash(record.attributes)) {
    // Attribute names are strings to Rails, whatever the codec does with plain objects.
    return [record.className, StringHash.from(record.attributes), record.isNew];
  }
  throw new PackError(`Expected an ActiveRecord, got ${typeName(record)}`, { code: "TYPE_MISMATCH" });
}
