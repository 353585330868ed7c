import type { Store } from "../cache/store.js";
import { equalBytes } from "../core/bytes/arrays.js";

/** What one check works with. */
export interface Probe {
  readonly store: Store;
  /** A key that no other check or run has. It is deleted when the check ends. */
  key(name: string): string;
  /** What all those keys start with. */
  readonly prefix: string;
  readonly largeBytes: number;
  readonly negativeCounters: boolean;
  readonly expiryDelay: number;
}

/** Checks by name. One for a method that the store lacks does nothing. */
export type Checks = Readonly<Record<string, (probe: Probe) => Promise<void>>>;

export const WRITERS = 20;

export const bytesOf = (text: string | number): Uint8Array => new TextEncoder().encode(String(text));

export const times = <Item>(count: number, make: (i: number) => Item): Item[] =>
  Array.from({ length: count }, (_, i) => make(i));

/** Bytes of every value, which differ from seed to seed all along their length. */
export function noise(length: number, seed: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let i = 0; i < length; i++) bytes[i] = i + (i >> 8) * 7 + seed;
  return bytes;
}

export const inSeconds = (seconds: number): { expiresAt: number } => ({ expiresAt: Date.now() / 1000 + seconds });

/** Under Jest, `instanceof Uint8Array` is false for a Buffer. */
const isBytes = (value: unknown): value is Uint8Array =>
  Object.prototype.toString.call(value) === "[object Uint8Array]";

export function isSame(actual: unknown, expected: unknown): boolean {
  if (isBytes(expected)) return isBytes(actual) && equalBytes(actual, expected);
  if (!Array.isArray(expected)) return actual === expected;
  return (
    Array.isArray(actual) && actual.length === expected.length && expected.every((item, i) => isSame(actual[i], item))
  );
}

const SHOWN = 8;

function show(value: unknown): string {
  const more = (length: number): string => (length > SHOWN ? ", …" : "");
  if (isBytes(value)) return `${value.length} bytes (${value.subarray(0, SHOWN).join(", ")}${more(value.length)})`;
  if (Array.isArray(value)) return `[${value.slice(0, SHOWN).map(show).join(", ")}${more(value.length)}]`;
  return typeof value === "string" ? JSON.stringify(value.slice(0, 80)) : String(value);
}

export function expectSame(what: string, actual: unknown, expected: unknown): void {
  if (!isSame(actual, expected)) throw new Error(`${what} gave ${show(actual)}, but should give ${show(expected)}`);
}

/** That exactly one writer was told that it won, and that the key holds that writer's number. */
export async function expectOneWinner(what: string, store: Store, key: string, won: readonly boolean[]): Promise<void> {
  expectSame(`Counting the winners of ${what}`, won.filter((one) => one === true).length, 1);
  expectSame(`get after ${what}`, await store.get(key), bytesOf(won.indexOf(true)));
}
