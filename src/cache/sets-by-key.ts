import type { Target } from "./call.js";

export interface Keyed {
  readonly target: Target;
  /** For `LazySetsByKey` alone: its place among the newcomers, or -1. */
  place: number;
}

/** Sets of items, by their keys. */
export class SetsByKey<Item extends Pick<Keyed, "target">> extends Map<string, Set<Item>> {
  add(item: Item): void {
    const items = this.get(item.target.key);
    if (items) items.add(item);
    else this.set(item.target.key, new Set<Item>().add(item));
  }

  remove(item: Item): void {
    const items = this.get(item.target.key);
    if (items?.delete(item) && items.size === 0) this.delete(item.target.key);
  }
}

/** The same, but it files its items only when one is looked for. A hit comes and goes before that, at little cost. */
export class LazySetsByKey<Item extends Keyed> {
  readonly #newcomers: Item[] = [];
  readonly #filed = new SetsByKey<Item>();

  add(item: Item): void {
    item.place = this.#newcomers.push(item) - 1;
  }

  remove(item: Item): void {
    if (item.place < 0) {
      this.#filed.remove(item);
      return;
    }
    const last = this.#newcomers.pop() as Item;
    if (last !== item) this.#newcomers[item.place] = last;
    last.place = item.place;
    item.place = -1;
  }

  get(key: string): ReadonlySet<Item> | undefined {
    return this.#fileAll().get(key);
  }

  keys(): Iterable<string> {
    return this.#fileAll().keys();
  }

  #fileAll(): SetsByKey<Item> {
    for (const item of this.#newcomers.splice(0)) {
      item.place = -1;
      this.#filed.add(item);
    }
    return this.#filed;
  }
}
