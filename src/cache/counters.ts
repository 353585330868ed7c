import { decodeLatin1 } from "#platform";
import { UnpackError } from "../core/errors.js";
import { expiryOf, type Target } from "./call.js";
import { decoding, type EntryFormat, isMismatched, openEntry } from "./entry-format.js";
import { isExpired } from "./expiry.js";
import { lacks, type Store } from "./store.js";

const WHOLE_NUMBER = /^-?\d{1,20}$/;

export function isBareCounter(payload: Uint8Array): boolean {
  return payload.length <= 21 && WHOLE_NUMBER.test(decodeLatin1(payload, 0, payload.length));
}

export function countOf(value: unknown): number {
  if (typeof value !== "object" && WHOLE_NUMBER.test(String(value))) return Number(value);
  throw new UnpackError("The key holds a value that is not a counter", { code: "TYPE_MISMATCH" });
}

export function checkCount(count: number): number {
  if (Number.isSafeInteger(count)) return count;
  throw new RangeError("A counter and its steps must be safe integers");
}

/** Where a store has no counters of its own, a counter is an entry, changed atomically. */
export async function addToCounter(
  store: Store,
  format: EntryFormat,
  { key, version, call }: Target,
  amount: number,
): Promise<number> {
  if (store.addToCounter)
    return checkCount(await store.addToCounter(key, amount, { expiresAt: expiryOf(call, amount) }));
  if (!store.updateAtomically) throw lacks(store, "count: it needs addToCounter or updateAtomically");
  let value = amount;
  await store.updateAtomically(key, (stored) => {
    const entry = stored && decoding(format.read, stored);
    const live =
      entry && !isExpired(entry.expiresAt) && !isMismatched(entry, version, call.coarseVersion) ? entry : undefined;
    value = checkCount((live ? countOf(live.raw === false ? null : openEntry(live)) : 0) + amount);
    const header = live ?? { expiresAt: expiryOf(call, amount), version };
    return format.dump({ value, expiresAt: header.expiresAt, version: header.version, raw: true });
  });
  return value;
}
