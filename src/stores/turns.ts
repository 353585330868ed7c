/** Runs the operations on each name in the order of their calls, as a server's connection would. */
export class Turns {
  /** The last operation that began on each name. */
  readonly #last = new Map<string, Promise<unknown>>();

  readonly inTurn = async <Result>(name: string, operation: (name: string) => Promise<Result>): Promise<Result> => {
    const run = (): Promise<Result> => operation(name);
    const turn = this.#last.get(name)?.then(run, run) ?? run();
    this.#last.set(name, turn);
    try {
      return await turn;
    } finally {
      if (this.#last.get(name) === turn) this.#last.delete(name);
    }
  };
}
