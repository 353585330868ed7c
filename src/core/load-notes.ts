import { sharedByCopies } from "./copies.js";

/** What the coders noticed during one load, which the loaded value cannot show. */
export interface LoadNotes {
  /** A versioned coder, at any depth, read a version that it does not write. */
  otherVersion?: boolean;
  /** The payload holds an earlier version, struct shape, dictionary or key than a dump would write. */
  outdated?: boolean;
  /** The first class name or field that the value lacks, and that a rewrite would therefore lose. */
  discarded?: string;
  /** The texts that `JSON.parse` loaded. It makes no notes, so a sweep looks at them itself. */
  parsedNatively?: readonly string[];
}

/** A load is synchronous, so notes reach these from any depth of any chain, foreign coders included. */
interface Listeners {
  notes?: LoadNotes;
  misses?: { first?: Error };
}

let shared: Listeners | undefined;

function listeners(): Listeners {
  shared ??= sharedByCopies<Listeners>("loadNotes");
  return shared;
}

/** Whether anyone will get a note. A check that costs time can be left out if not. */
export function isWatched(): boolean {
  return listeners().notes !== undefined;
}

export function noteOutdated(): void {
  const { notes } = listeners();
  if (notes) notes.outdated = true;
}

export function noteOtherVersion(): void {
  const { notes } = listeners();
  if (notes) notes.otherVersion = notes.outdated = true;
}

/** For a check that costs too much for every load: it runs only while a load is watched. */
export function noteOutdatedIf(isOutdated: () => boolean): void {
  const { notes } = listeners();
  if (notes) notes.outdated ||= isOutdated();
}

/**
 * Says that the load under way drops part of its payload, so that `migrate` leaves that payload alone. `what` completes
 * the sentence "Loading discards …". Outside a sweep or a check, it does nothing.
 *
 * @example
 * ```ts
 * import { noteLoss } from "packrail";
 *
 * function load(text: string): string {
 *   const [name = "", ...more] = text.split(",");
 *   if (more.length > 0) noteLoss("the fields after the name");
 *   return name;
 * }
 * load("Ann,London"); // => "Ann"
 * ```
 */
export function noteLoss(what: string): void {
  const { notes } = listeners();
  if (notes) notes.discarded ??= what || "part of the payload";
}

export function noteJsonParse(text: string): void {
  const { notes } = listeners();
  if (notes) notes.parsedNatively = [...(notes.parsedNatively ?? []), text];
}

/** A coder gives undefined for a payload that it could not read. */
export function noteMiss(error: Error): void {
  const { misses } = listeners();
  if (misses) misses.first ??= error;
}

/** Runs a load, and throws the error that a `missOnError` inside it hid. Unlike a watch, it slows no coder down. */
export function failingOnMiss<Input, Value>(load: (payload: Input) => Value, payload: Input): Value {
  const all = listeners();
  const outer = all.misses;
  const misses: Listeners["misses"] = {};
  all.misses = misses;
  try {
    const value = load(payload);
    if (misses.first) throw misses.first;
    return value;
  } finally {
    all.misses = outer;
  }
}

/** Runs a load, and gives its value with its notes. A miss is thrown, as the failure that it is. */
export function watchLoad<Value>(load: () => Value): LoadNotes & { value: Value } {
  const all = listeners();
  const outer = all.notes;
  const notes: LoadNotes = {};
  all.notes = notes;
  try {
    const value = failingOnMiss(load, undefined);
    return { outdated: false, ...notes, value };
  } finally {
    all.notes = outer;
  }
}

/** Runs a load whose notes count only if it succeeds. */
export function tentatively<Input, Value>(load: (payload: Input) => Value, payload: Input): Value {
  const all = listeners();
  const { notes, misses } = all;
  const ownNotes = notes && { ...notes };
  const ownMisses = misses && { ...misses };
  all.notes = ownNotes;
  all.misses = ownMisses;
  try {
    const value = load(payload);
    if (notes) Object.assign(notes, ownNotes);
    if (misses) Object.assign(misses, ownMisses);
    return value;
  } finally {
    all.notes = notes;
    all.misses = misses;
  }
}
