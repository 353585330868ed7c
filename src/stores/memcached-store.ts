import { startsWith, valueBytes } from "../core/bytes.js";
import { checkOptionNames } from "../core/format.js";
import { Zlib } from "../formats/compression/index.js";
import { Marshal } from "../formats/marshal/index.js";
import { ENTRY_CLASS } from "../rails/legacy-entries.js";
import type { Store, StoreWriteOptions } from "../rails/store.js";
import { KEY_OPTION_NAMES, type KeyOptions, keyDigest, keyShortener } from "./long-keys.js";

/** A memjs client, or anything with its methods and its `serializer` hook, which is the only way to set flags. */
export interface MemcachedClient {
  get(key: string): Promise<{ readonly value: unknown; readonly flags: unknown }>;
  set(key: string, value: Uint8Array, options: { expires?: number }): Promise<unknown>;
  delete(key: string): Promise<unknown>;
}

/** Dalli's flags. */
const MARSHALLED = 1;
const COMPRESSED = 2;

/** memcached reads a longer lifetime as a Unix time, in 31 bits. */
const MAX_LIFETIME = 30 * 86_400;
const MAX_TIME = 2 ** 31 - 1;

/** Rails 6.1 hands Dalli the entry itself, so there Dalli's Marshal is the entry's own. */
const ENTRY_START = /* @__PURE__ */ Buffer.from(
  `\x04\x08o:${String.fromCharCode(ENTRY_CLASS.length + 5)}${ENTRY_CLASS}`,
);

/** The client, writing these flags and leaving bytes alone. The user's own calls are not affected. */
function withFlags(client: MemcachedClient, flags: number): MemcachedClient {
  const serializer = {
    serialize(_opcode: number, value: Buffer, extras: Buffer) {
      extras.writeUInt32BE(flags);
      return { value, extras };
    },
    deserialize: (_opcode: number, value: Buffer, extras: Buffer) => ({ value, extras }),
  };
  return new Proxy(client, { get: (target, name) => (name === "serializer" ? serializer : Reflect.get(target, name)) });
}

function expiryField(expiresAt: number | null): number {
  if (expiresAt === null) return 0;
  const lifetime = Math.max(1, Math.ceil(expiresAt - Date.now() / 1000));
  return lifetime <= MAX_LIFETIME ? lifetime : Math.min(Math.ceil(expiresAt), MAX_TIME);
}

/** Keeps entries in memcached as Rails and Dalli do, through the user's own memjs client. */
export class MemcachedStore implements Store {
  readonly #bare: MemcachedClient;
  readonly #marshalled: MemcachedClient;
  readonly #shorten: (key: string) => Buffer;

  constructor(client: MemcachedClient, options: KeyOptions = {}) {
    if (typeof client?.get !== "function" || !("serializer" in client))
      throw new TypeError("A MemcachedStore needs a memjs client");
    checkOptionNames(options, KEY_OPTION_NAMES);
    const digest = keyDigest(options);
    this.#bare = withFlags(client, 0);
    this.#marshalled = withFlags(client, MARSHALLED);
    this.#shorten = keyShortener(options, 250, (key) => `:md5:${digest(key)}`);
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    const item = await this.#bare.get(this.#name(key));
    if (!(item.value instanceof Uint8Array)) return undefined;
    const flags = Buffer.isBuffer(item.flags) && item.flags.length >= 4 ? item.flags.readUInt32BE() : 0;
    const bytes = flags & COMPRESSED ? Zlib.load(item.value) : item.value;
    if (!(flags & MARSHALLED) || startsWith(bytes, ENTRY_START)) return bytes;
    const inner = Marshal.load(bytes);
    return typeof inner === "string" || inner instanceof Uint8Array ? valueBytes(inner) : bytes;
  }

  async set(key: string, bytes: Uint8Array, { expiresAt = null, raw = false }: StoreWriteOptions = {}): Promise<void> {
    const value = raw || startsWith(bytes, ENTRY_START) ? Buffer.from(bytes) : (Marshal.dump(bytes) as Buffer);
    await (raw ? this.#bare : this.#marshalled).set(this.#name(key), value, { expires: expiryField(expiresAt) });
  }

  async delete(key: string): Promise<boolean> {
    return Boolean(await this.#bare.delete(this.#name(key)));
  }

  #name(key: string): string {
    const percent = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;
    return String(
      this.#shorten(
        Buffer.from(key)
          .toString("latin1")
          .replace(/[^!-$&-~]/g, percent),
      ),
    );
  }
}
