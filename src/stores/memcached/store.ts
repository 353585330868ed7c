// This folder keeps a cache's bytes in memcached, through the user's memjs client.

import type { Store, StoreWriteOptions } from "../../cache/store.js";
import { equalBytes } from "../../core/bytes/arrays.js";
import { checkOptionNames } from "../../core/options.js";
import { toBuffer } from "../arguments.js";
import { KEY_OPTION_NAMES, type KeyOptions, type KeyShortener, keyDigest, keyShortener } from "../long-keys.js";
import { MARSHALLED, unwrap, wrap } from "./dalli-values.js";
import {
  addTo,
  asDalli,
  atRevision,
  getWithRevision,
  type MemcachedClient,
  type MemcachedItem,
  type Memjs,
  sendingOnce,
  withFlags,
} from "./memjs.js";

/** memcached reads a longer lifetime as a Unix time, in 31 bits. */
const MAX_LIFETIME = 30 * 86_400;
const MAX_TIME = 2 ** 31 - 1;

function expiryField(expiresAt: number | null): number {
  if (expiresAt === null) return 0;
  const lifetime = Math.max(1, Math.ceil(expiresAt - Date.now() / 1000));
  return lifetime <= MAX_LIFETIME ? lifetime : Math.min(Math.ceil(expiresAt), MAX_TIME);
}

function contentOf(bytes: Uint8Array, { expiresAt = null, raw }: StoreWriteOptions): [Uint8Array, { expires: number }] {
  return [raw ? toBuffer(bytes) : wrap(bytes), { expires: expiryField(expiresAt) }];
}

function bytesOf({ value, flags }: MemcachedItem): Uint8Array | undefined {
  if (!ArrayBuffer.isView(value)) return undefined;
  return unwrap(value as Buffer, Buffer.isBuffer(flags) && flags.length >= 4 ? flags.readUInt32BE() : 0);
}

/**
 * Keeps entries in memcached as Rails and Dalli do, through the user's own memjs client. That sends concurrent calls
 * without waiting between them, so a call on many keys needs no method of its own.
 *
 * @example
 * ```ts
 * import memjs from "memjs";
 * import { Cache } from "packrail/cache";
 * import { MemcachedStore } from "packrail/stores";
 *
 * const client = memjs.Client.create(process.env.MEMCACHE_SERVERS);
 * const cache = new Cache(new MemcachedStore(client), { namespace: "my-app" });
 * await cache.fetch("greeting", () => "hello"); // => "hello"
 * client.close();
 * ```
 */
export class MemcachedStore implements Store {
  readonly #bare: Memjs;
  readonly #marshalled: Memjs;
  readonly #keys: KeyShortener;

  constructor(client: MemcachedClient, options: KeyOptions = {}) {
    if (typeof client?.get !== "function" || !("serializer" in client))
      throw new TypeError("A MemcachedStore needs a memjs client");
    checkOptionNames(options, KEY_OPTION_NAMES);
    const digest = keyDigest(options);
    const dalli = asDalli(client);
    this.#bare = withFlags(dalli, 0);
    this.#marshalled = withFlags(dalli, MARSHALLED);
    this.#keys = keyShortener(options, 250, (key) => `:md5:${digest(key)}`);
  }

  serverOf(key: string): string | undefined {
    const { servers = [], getServer } = this.#bare;
    return servers.length > 1 ? String(getServer(this.#name(key))) : undefined;
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    return bytesOf(await this.#bare.get(this.#name(key)));
  }

  async set(key: string, bytes: Uint8Array, options: StoreWriteOptions = {}): Promise<void> {
    await this.#writer(options).set(this.#name(key), ...contentOf(bytes, options));
  }

  async setIfAbsent(key: string, bytes: Uint8Array, options: StoreWriteOptions = {}): Promise<boolean> {
    return Boolean(await sendingOnce(this.#writer(options)).add(this.#name(key), ...contentOf(bytes, options)));
  }

  async swap(
    key: string,
    expected: Uint8Array | undefined,
    bytes: Uint8Array | undefined,
    options: StoreWriteOptions = {},
  ): Promise<boolean> {
    if (!expected) return bytes ? this.setIfAbsent(key, bytes, options) : (await this.get(key)) === undefined;
    const name = this.#name(key);
    const change = (client: Memjs): Promise<unknown> =>
      bytes ? client.set(name, ...contentOf(bytes, options)) : client.delete(name);
    // Another revision may have the same bytes, so only a comparison can say no.
    for (;;) {
      const item = await getWithRevision(this.#bare, name);
      const stored = bytesOf(item);
      if (!stored || !equalBytes(stored, expected)) return false;
      if (await atRevision(sendingOnce(this.#writer(options)), item.revision, change)) return true;
    }
  }

  /** memcached's counters stop at 0. */
  async addToCounter(key: string, amount: number, { expiresAt = null }: StoreWriteOptions = {}): Promise<number> {
    return addTo(sendingOnce(this.#bare), this.#name(key), amount, expiryField(expiresAt));
  }

  async delete(key: string): Promise<boolean> {
    return Boolean(await this.#bare.delete(this.#name(key)));
  }

  #writer({ raw }: StoreWriteOptions): Memjs {
    return raw ? this.#bare : this.#marshalled;
  }

  #name(key: string): string {
    const percent = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;
    const bytes = Buffer.from(key).toString("latin1");
    return String(this.#keys.shorten(bytes.replace(/[^!-$&-~]/g, percent)));
  }
}
