/** @internal Remembers when a client lost its connections. It then sends again each command that had no reply. */
export class Drops {
  /** How many there have been, which serves as a clock. */
  count = 0;
  readonly #lastOf = new Map<string | undefined, number>();

  /** Undefined stands for the only server. */
  note(server?: string): void {
    this.#lastOf.set(server, ++this.count);
  }

  happenedSince(count: number, server: string | undefined): boolean {
    return (this.#lastOf.get(server) ?? 0) > count;
  }
}

const byClient = /* @__PURE__ */ new WeakMap<object, Drops>();

/** @internal A client is listened to once, however many stores use it. */
export function dropsOf(client: object, listen: (drops: Drops) => void): Drops {
  const known = byClient.get(client);
  if (known) return known;
  const drops = new Drops();
  byClient.set(client, drops);
  listen(drops);
  return drops;
}
