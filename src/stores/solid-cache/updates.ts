/** Makes a key's new bytes of those that are stored, or gives undefined to leave them. */
export type Change = (stored: Uint8Array | undefined) => Uint8Array | undefined;

interface Waiting {
  readonly change: Change;
  readonly resolve: (changed: boolean) => void;
  readonly reject: (error: unknown) => void;
}

/**
 * @internal Makes one update of all the changes that wait for a key, in the order of their calls. So a busy counter
 * costs a few statements, and only other processes compete for its row.
 */
export class Updates {
  readonly #update: (key: string, change: Change) => Promise<unknown>;
  /** A key is here while an update of it is under way. */
  readonly #waiting = new Map<string, Waiting[]>();

  /** `update` may call its change several times, and the last call counts. */
  constructor(update: (key: string, change: Change) => Promise<unknown>) {
    this.#update = update;
  }

  /** Whether the change gave bytes, which are stored by then. */
  add(key: string, change: Change): Promise<boolean> {
    return new Promise((resolve, reject) => {
      const waiting = this.#waiting.get(key);
      if (waiting) waiting.push({ change, resolve, reject });
      else void this.#drain(key, [{ change, resolve, reject }]);
    });
  }

  async #drain(key: string, waiting: Waiting[]): Promise<void> {
    this.#waiting.set(key, waiting);
    while (waiting.length > 0) await this.#apply(key, waiting.splice(0));
    this.#waiting.delete(key);
  }

  async #apply(key: string, batch: readonly Waiting[]): Promise<void> {
    let answers: (() => void)[] = [];
    function changeAll(stored: Uint8Array | undefined): Uint8Array | undefined {
      let latest: Uint8Array | undefined;
      answers = batch.map(({ change, resolve, reject }) => {
        try {
          const bytes = change(latest ?? stored);
          latest = bytes ?? latest;
          return () => resolve(bytes !== undefined);
        } catch (error) {
          return () => reject(error);
        }
      });
      return latest;
    }
    try {
      await this.#update(key, changeAll);
      for (const answer of answers) answer();
    } catch (error) {
      for (const { reject } of batch) reject(error);
    }
  }
}
