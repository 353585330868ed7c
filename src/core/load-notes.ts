/** What the coders noticed during one load, which the loaded value cannot show. */
export interface LoadNotes {
  /** The payload holds an earlier struct shape, dictionary or key than a dump would write. */
  outdated: boolean;
  /** The first class name or field that the value lacks, and that a rewrite would therefore lose. */
  discarded?: string;
}

// A load is synchronous, so notes reach the watcher from any depth of any chain, foreign coders included.
let watching: LoadNotes | undefined;

export function noteOutdated(): void {
  if (watching) watching.outdated = true;
}

/** `what` completes the sentence "Loading discards …", and quotes any name from the payload. */
export function noteDiscarded(what: string): void {
  if (watching) watching.discarded ??= what;
}

export function watchLoad<Value>(load: () => Value): LoadNotes & { value: Value } {
  const outer = watching;
  const notes: LoadNotes = { outdated: false };
  watching = notes;
  try {
    const value = load();
    return { ...notes, value };
  } finally {
    watching = outer;
  }
}
