/**
 * The writes that take several steps, or that the user did not ask for and so cannot await. Over a pool of connections
 * a later delete could overtake one, so it waits for them.
 */
export class PendingWrites {
  readonly #byKey = new Map<string, Promise<unknown>>();

  /** Runs `action` once the keys have no pending write: at once, if they have none now. */
  after<Result>(keys: readonly string[], action: () => Promise<Result>): Promise<Result> {
    const earlier = keys.map((key) => this.#byKey.get(key)).filter((write) => write !== undefined);
    return earlier.length === 0 ? action() : Promise.allSettled(earlier).then(action);
  }

  afterAll<Result>(action: () => Promise<Result>): Promise<Result> {
    return this.after([...this.#byKey.keys()], action);
  }

  /** The same, for an action that is itself a pending write until it ends. */
  async add<Result>(keys: readonly string[], action: () => Promise<Result>): Promise<Result> {
    const write = this.after(keys, action);
    for (const key of keys) this.#byKey.set(key, write);
    try {
      return await write;
    } finally {
      for (const key of keys) if (this.#byKey.get(key) === write) this.#byKey.delete(key);
    }
  }
}
