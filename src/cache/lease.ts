import { type Backend, getOne, replace, setOne } from "./backend.js";
import type { Target } from "./call.js";
import { entryIn, keptUntil } from "./entry-format.js";
import { joinEntry } from "./entry-layout.js";
import type { Found } from "./entry-reader.js";
import { now } from "./expiry.js";
import { newToken } from "./records.js";
import type { StoreItem } from "./store.js";
import { after } from "./timers.js";

// With `lock`, a fetch puts a lease in the key itself before it computes, around any entry that is still of use. So any
// write or delete removes the lease, even one by an earlier release, and a result is stored only in its lease's place.
//
// A lease's text is a token, which lasts as long as the lease, and a beat, which its holder keeps changing. Others
// tell that the holder has died from the beat standing still, so no two clocks are compared. Whoever takes a lease
// over keeps its token, and so the first to finish stores its result, even if that is a holder that was only slow.

const BEAT_MILLISECONDS = 1000;
const SILENT_MILLISECONDS = 3500;
/** For how long the store keeps a lease after its last beat. */
const KEPT_SECONDS = 60;
const ATTEMPTS = 3;

type Item = Omit<StoreItem, "key">;

const tokenOf = (text: string): string => text.split(" ")[0];

/** One fetch's part in the lease on one key. A fault of the store makes its methods reject. */
export class Lease {
  readonly #backend: Backend;
  readonly #target: Target;
  #token = newToken();
  #covered: Item | undefined;
  /** What this fetch last saw in the key, once it holds the lease. */
  #held: Uint8Array | undefined;
  #watched: { readonly text: string; readonly since: number } | undefined;
  #beating: Promise<unknown> | undefined;
  #cancelBeat: (() => void) | undefined;
  #isOver = false;

  constructor(backend: Backend, target: Target) {
    this.#backend = backend;
    this.#target = target;
  }

  /** Tells whether this fetch now holds the lease. With `insists`, it does not wait for a holder that is alive. */
  async take(found: Found, insists: boolean): Promise<boolean> {
    const { key, call } = this.#target;
    const { lease, payload, entry } = found;
    if (lease && !insists && !call.force && !this.#isSilent(lease.text)) return false;
    // A forced fetch outranks a compute that is under way, as a write does.
    this.#token = lease && !call.force ? tokenOf(lease.text) : newToken();
    const bytes = lease?.covered ?? payload;
    // An entry with no expiry of its own may have had one in the store, which a legacy payload must not lose for good.
    const fallback = typeof call.expiresIn === "number" ? now() + call.expiresIn : call.expiresAt;
    const expiresAt = entry && (keptUntil(entry) ?? fallback ?? (entry.isLegacy ? now() + KEPT_SECONDS : null));
    this.#covered = entry && bytes && { bytes, expiresAt, raw: Boolean(entry.isLegacy) };
    const item = this.#nextBeat();
    // What could not be read, such as a row under a lost encryption key, cannot be compared either.
    if (found.fault && !payload) await setOne(this.#backend, { key, ...item });
    else if (!(await replace(this.#backend, key, payload, item))) return false;
    this.#held = item.bytes;
    this.#keepBeating();
    return true;
  }

  /** Puts `item` in the lease's place, or nothing. False means that a write or delete has removed the lease. */
  async finish(item: Item | undefined): Promise<boolean> {
    this.stop();
    await this.#beating;
    return this.#replaceWith(item);
  }

  /** Puts back what the lease covered. */
  release(): Promise<boolean> {
    return this.finish(this.#covered);
  }

  stop(): void {
    this.#isOver = true;
    this.#cancelBeat?.();
  }

  #isSilent(text: string): boolean {
    if (this.#watched?.text !== text) this.#watched = { text, since: performance.now() };
    return performance.now() - this.#watched.since >= SILENT_MILLISECONDS;
  }

  #nextBeat(): Item {
    const { bytes = new Uint8Array(), expiresAt: coveredUntil = 0 } = this.#covered ?? {};
    const expiresAt = coveredUntil === null ? null : Math.max(coveredUntil, now() + KEPT_SECONDS);
    const lease = `${this.#token} ${newToken()}`;
    return {
      bytes: joinEntry({ format: 2, expiresAt, version: null, raw: true, lease }, bytes),
      expiresAt,
      raw: false,
    };
  }

  #keepBeating(): void {
    if (this.#isOver || !this.#held) return;
    this.#cancelBeat = after(BEAT_MILLISECONDS, true, () => {
      // A beat that fails is tried again. If the store stays down, `finish` will say so.
      this.#beating = this.#replaceWith(this.#nextBeat())
        .catch(() => {})
        .then(() => this.#keepBeating());
    });
  }

  async #replaceWith(item: Item | undefined): Promise<boolean> {
    const { key } = this.#target;
    for (let attempt = 0; this.#held && attempt < ATTEMPTS; attempt++) {
      if (await replace(this.#backend, key, this.#held, item)) {
        this.#held = item?.bytes;
        return true;
      }
      const stored = await getOne(this.#backend, key);
      const lease = stored && entryIn(this.#backend.format, stored)?.lease;
      this.#held = lease && tokenOf(lease.text) === this.#token ? stored : undefined;
    }
    return false;
  }
}
