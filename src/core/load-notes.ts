/** What the coders noticed during one load, which the loaded value cannot show. */
export interface LoadNotes {
  /** A versioned coder, at any depth, read a version that it does not write. */
  otherVersion?: boolean;
  /** The payload holds an earlier version, struct shape, dictionary or key than a dump would write. */
  outdated?: boolean;
  /** The first class name or field that the value lacks, and that a rewrite would therefore lose. */
  discarded?: string;
}

// A load is synchronous, so notes reach the watcher from any depth of any chain, foreign coders included.
let watching: LoadNotes | undefined;

/** Whether anyone will hear a note. A check that costs time can be left out if not. */
export function isWatched(): boolean {
  return watching !== undefined;
}

export function noteOutdated(): void {
  if (watching) watching.outdated = true;
}

export function noteOtherVersion(): void {
  if (watching) watching.otherVersion = watching.outdated = true;
}

/** For a check that costs too much for every load: it runs only while a load is watched. */
export function noteOutdatedIf(isOutdated: () => boolean): void {
  if (watching) watching.outdated ||= isOutdated();
}

/** `what` completes the sentence "Loading discards …", and quotes any name from the payload. */
export function noteLoss(what: string): void {
  if (watching) watching.discarded ??= what;
}

export function watchLoad<Value>(load: () => Value): LoadNotes & { value: Value } {
  const outer = watching;
  const notes: LoadNotes = {};
  watching = notes;
  try {
    const value = load();
    return { outdated: false, ...notes, value };
  } finally {
    watching = outer;
  }
}

/** Runs a load whose notes count only if it succeeds. */
export function tentatively<Input, Value>(load: (payload: Input) => Value, payload: Input): Value {
  if (!watching) return load(payload);
  const { value, otherVersion, outdated, discarded } = watchLoad(() => load(payload));
  if (otherVersion) noteOtherVersion();
  if (outdated) noteOutdated();
  if (discarded) noteLoss(discarded);
  return value;
}
