/** Runs the operations on each name in the order of their calls, as a server's connection would. */
export class Turns {
  /** The last operation that began on each name. */
  readonly #last = new Map<string, Promise<unknown>>();
  /** Names that wait for a place, the oldest last. New ones collect apart, since taking from a long list's front is slow. */
  #next: (() => void)[] = [];
  readonly #arrivals: (() => void)[] = [];
  #free: number;

  /** At most `places` names have an operation running. A name keeps its place until it has none left. */
  constructor(places = Number.POSITIVE_INFINITY) {
    this.#free = places;
  }

  readonly inTurn = async <Result>(name: string, operation: (name: string) => Promise<Result>): Promise<Result> => {
    const run = async (): Promise<Result> => operation(name);
    const turn = (this.#last.get(name) ?? this.#takePlace())?.then(run, run) ?? run();
    this.#last.set(name, turn);
    try {
      return await turn;
    } finally {
      if (this.#last.get(name) === turn) {
        this.#last.delete(name);
        this.#leavePlace();
      }
    }
  };

  /** Undefined if there is no need to wait. */
  #takePlace(): Promise<void> | undefined {
    return this.#free-- > 0 ? undefined : new Promise((resolve) => this.#arrivals.push(resolve));
  }

  #leavePlace(): void {
    if (this.#free++ >= 0) return;
    if (this.#next.length === 0) this.#next = this.#arrivals.splice(0).reverse();
    this.#next.pop()?.();
  }
}
