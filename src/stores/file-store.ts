import { join, resolve } from "node:path";
import { adler32 } from "../core/checksums.js";
import { checkOptionNames } from "../core/format.js";
import type { Store } from "../rails/store.js";
import { filesBelow, inTurn, readIfPresent, removeIfPresent, replaceIfUnchanged, writeAtomically } from "./files.js";
import { KEY_OPTION_NAMES, type KeyOptions, keyDigest, keyShortener } from "./long-keys.js";
import type { StoredRow, StoreSource } from "./sweepable.js";

const MAX_NAME_LENGTH = 900;

function formEncode(key: Buffer): string {
  const percent = (char: string): string =>
    char === " " ? "+" : `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  return key.toString("latin1").replace(/[^\w*.-]/g, percent);
}

/** One file an entry, in the layout of Rails' file store. A write is atomic, and no key can leave the folder. */
export class FileStore implements Store {
  /** A file has no expiry but the one in its entry. */
  readonly holdsRaw = false;
  readonly #root: string;
  readonly #shorten: (key: string) => Buffer;
  readonly #digest: (key: Uint8Array) => string;

  constructor(root: string, options: KeyOptions = {}) {
    if (typeof root !== "string" || root === "") throw new TypeError("A FileStore needs a folder");
    checkOptionNames(options, KEY_OPTION_NAMES);
    this.#root = resolve(root);
    this.#shorten = keyShortener(options, Number.MAX_SAFE_INTEGER);
    this.#digest = keyDigest(options);
  }

  /** The file that holds a key. */
  pathOf(key: string): string {
    if (key === "") throw new TypeError("A key cannot be empty");
    const bytes = this.#shorten(key);
    const encoded = formEncode(bytes);
    const name = encoded.length > MAX_NAME_LENGTH ? this.#digest(bytes) : encoded;
    const checksum = adler32(Buffer.from(name));
    const folders = [checksum, checksum >>> 12].map((bits) =>
      (bits & 0xfff).toString(16).toUpperCase().padStart(3, "0"),
    );
    // Encoding leaves dots alone, and a piece that is `.` or `..` would name a folder.
    const pieces = (name.match(/.{1,226}/g) as string[]).map((piece) =>
      /^\.\.?$/.test(piece) ? piece.replaceAll(".", "%2E") : piece,
    );
    return join(this.#root, ...folders, ...pieces);
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    return inTurn(this.pathOf(key), readIfPresent);
  }

  async set(key: string, bytes: Uint8Array): Promise<void> {
    await inTurn(this.pathOf(key), (path) => writeAtomically(path, bytes));
  }

  async delete(key: string): Promise<boolean> {
    return inTurn(this.pathOf(key), removeIfPresent);
  }

  async discard(key: string, expired: Uint8Array): Promise<void> {
    await inTurn(
      this.pathOf(key),
      async (path) => (await readIfPresent(path))?.equals(expired) && removeIfPresent(path),
    );
  }

  /** Every file below the folder, whatever its layout, for `migrate`. A row's key is its relative path. */
  source(): StoreSource<string> {
    const root = this.#root;
    const rowOf = async (key: string): Promise<StoredRow<string> | undefined> => {
      const payload = await readIfPresent(join(root, key));
      return payload && { key, payload };
    };
    return {
      rows: {
        async *[Symbol.asyncIterator]() {
          for await (const key of filesBelow(root)) {
            const row = await rowOf(key);
            if (row) yield row;
          }
        },
      },
      write: (row, payload) => inTurn(join(root, row.key), (path) => replaceIfUnchanged(path, row.payload, payload)),
      reread: (row) => rowOf(row.key),
    };
  }
}
