import { equal } from "../../values/equality/equal.js";
import type { CurrentFormat } from "./current.js";
import { schemaName } from "./fixed-versions.js";
import type { Lock, LockedFormat, Retirement } from "./lock.js";
import { pinsHolding } from "./old-data.js";
import { findPart } from "./parts.js";

/** The ids of the payloads that leave the lock with `what`. Undefined if the lock has no such thing. */
function leavingWith(what: string, locked: LockedFormat, current: CurrentFormat): string[] | undefined {
  if (locked.payloads.some(({ id }) => id === what)) return [what];
  if (Object.keys(locked.schemas ?? {}).some((part) => schemaName(part) === what)) return [];
  if (!findPart(locked, what)) return undefined;
  if (findPart(current, what)) throw new Error(`Cannot retire ${what}: the code of ${current.name} still reads it`);
  return pinsHolding(what, locked.payloads, current).map(({ id }) => id);
}

/** The record for a request such as `users` or `users: version 2 of evolving`. The locks come newest first. */
export function retirement(
  request: string,
  locks: readonly Lock[],
  formats: ReadonlyMap<string, CurrentFormat>,
): Retirement {
  for (const [format, locked] of locks.flatMap((lock) => [...lock.formats])) {
    const current = formats.get(format);
    if (request === format) {
      if (current) throw new Error(`Cannot retire ${format}: the code still has this format`);
      return { format, payloads: locked.payloads.map(({ id }) => id) };
    }
    const what = request.slice(format.length + 1).trim();
    const payloads = current && request.startsWith(`${format}:`) && leavingWith(what, locked, current);
    if (payloads) return { format, what, payloads };
  }
  throw new Error(`Cannot retire ${request}: the lock has no such thing. Copy the words from a finding`);
}

/** The records of one lock that an earlier one lacks. They are only ever appended, and one may be there twice. */
export function retiredSince(earlier: Lock, records: readonly Retirement[]): Retirement[] {
  const unmatched = [...earlier.retired];
  return records.filter((record) => {
    const place = unmatched.findIndex((other) => equal(other, record));
    return place < 0 || unmatched.splice(place, 1).length === 0;
  });
}
