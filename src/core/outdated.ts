// A load is synchronous, so a count reaches `migrate` from any depth of any chain, foreign coders included.
let notes = 0;

/** Says that the payload being loaded holds an earlier struct shape, dictionary or key than a dump would write. */
export function noteOutdated(): void {
  notes++;
}

/** Runs a load, and tells whether any coder found the payload outdated. */
export function watchOutdated<Value>(load: () => Value): { value: Value; outdated: boolean } {
  const before = notes;
  return { value: load(), outdated: notes !== before };
}
