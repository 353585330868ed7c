import { existsSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import type { Store } from "../cache/store.js";
import type { StoredRow, StoreSource } from "../cache/sweepable.js";
import { adler32 } from "../core/bytes/checksums.js";
import { checkOptionNames } from "../core/options.js";
import { changeFile, replaceIfUnchanged, swapFile } from "./file-changes.js";
import { filesBelow, readIfPresent } from "./files.js";
import { KEY_OPTION_NAMES, type KeyOptions, type KeyShortener, keyDigest, keyShortener } from "./long-keys.js";
import { Turns } from "./turns.js";

const MAX_NAME_LENGTH = 900;

function formEncode(key: Buffer): string {
  const percent = (char: string): string =>
    char === " " ? "+" : `%${char.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}`;
  return key.toString("latin1").replace(/[^\w*.-]/g, percent);
}

function formDecode(name: string): string {
  const latin1 = name
    .replaceAll("+", " ")
    .replace(/%([\dA-F]{2})/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  return Buffer.from(latin1, "latin1").toString();
}

function foldersOf(name: string): string[] {
  const checksum = adler32(Buffer.from(name));
  return [checksum, checksum >>> 12].map((bits) => (bits & 0xfff).toString(16).toUpperCase().padStart(3, "0"));
}

/** The key that a relative path holds, or its digest; undefined for a file that is not in the layout. */
function keyAt(path: string): string | undefined {
  const [first, second, ...pieces] = path.split(sep);
  const name = pieces.join("").replaceAll("%2E", ".");
  return foldersOf(name).join() === `${first},${second}` ? formDecode(name) : undefined;
}

/** Well below the 256 open files that some systems allow a process. */
const FILES_AT_ONCE = 32;
/** Shared, since two stores may have one folder. */
const { inTurn } = /* @__PURE__ */ new Turns(FILES_AT_ONCE);

/**
 * One file an entry, in the layout of Rails' file store. A write is atomic, and no key can leave the folder.
 *
 * @example
 * ```ts
 * import { tmpdir } from "node:os";
 * import { Cache } from "packrail/cache";
 * import { FileStore } from "packrail/stores";
 *
 * const cache = new Cache(new FileStore(`${tmpdir()}/my-app-cache`));
 * await cache.fetch("greeting", () => "hello"); // => "hello"
 * await cache.delete("greeting"); // => true
 * ```
 */
export class FileStore implements Store {
  /** A file has no expiry but the one in its entry. */
  readonly holdsRaw = false;
  readonly queuesCalls = true;
  readonly #root: string;
  readonly #keys: KeyShortener;
  readonly #digest: (key: Uint8Array) => string;

  constructor(root: string, options: KeyOptions = {}) {
    if (typeof root !== "string" || root === "") throw new TypeError("A FileStore needs a folder");
    checkOptionNames(options, KEY_OPTION_NAMES);
    this.#root = resolve(root);
    this.#keys = keyShortener(options, Number.MAX_SAFE_INTEGER);
    this.#digest = keyDigest(options);
  }

  /** The file that holds a key. */
  pathOf(key: string): string {
    if (key === "") throw new TypeError("A key cannot be empty");
    const bytes = this.#keys.shorten(key);
    const encoded = formEncode(bytes);
    const name = encoded.length > MAX_NAME_LENGTH ? this.#digest(bytes) : encoded;
    // Encoding leaves dots alone, and a piece that is `.` or `..` would name a folder.
    const pieces = (name.match(/.{1,226}/g) as string[]).map((piece) =>
      /^\.\.?$/.test(piece) ? piece.replaceAll(".", "%2E") : piece,
    );
    return join(this.#root, ...foldersOf(name), ...pieces);
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    return inTurn(this.pathOf(key), readIfPresent);
  }

  async set(key: string, bytes: Uint8Array): Promise<void> {
    await inTurn(this.pathOf(key), (path) => changeFile(path, { fill: (file) => file.writeFile(bytes) }));
  }

  async delete(key: string): Promise<boolean> {
    return remove(this.pathOf(key));
  }

  async swap(key: string, expected: Uint8Array | undefined, bytes: Uint8Array | undefined): Promise<boolean> {
    return inTurn(this.pathOf(key), (path) => swapFile(path, expected, bytes));
  }

  async discard(key: string, expired: Uint8Array): Promise<void> {
    await this.swap(key, expired, undefined);
  }

  async updateAtomically(
    key: string,
    change: (stored: Uint8Array | undefined) => Uint8Array | undefined,
  ): Promise<boolean> {
    return inTurn(this.pathOf(key), async (path) => {
      for (;;) {
        const stored = await readIfPresent(path);
        const bytes = change(stored);
        if (!bytes || (await swapFile(path, stored, bytes))) return bytes !== undefined;
      }
    });
  }

  async *deleteMatching(prefix: string, matches: (key: string) => boolean): AsyncGenerator<number> {
    for await (const [file, key] of this.#files(prefix))
      yield Number(key !== undefined && matches(key) && (await remove(join(this.#root, file))));
  }

  async *deleteExpired(prefix: string, hasExpired: (stored: Uint8Array) => boolean): AsyncGenerator<number> {
    for await (const [file, key] of this.#files(prefix))
      yield Number(key !== undefined && (await removeIf(join(this.#root, file), hasExpired)));
  }

  /** Every file below the folder, whatever its layout, for `migrate`. A row's key is its relative path. */
  source(): StoreSource<string> {
    return this.#source(() => filesBelow(this.#root));
  }

  sourceUnder(prefix: string): StoreSource<string> {
    const files = (): AsyncIterable<[string, string | undefined]> => this.#files(prefix);
    return this.#source(async function* () {
      for await (const [file, key] of files()) if (key !== undefined) yield file;
    });
  }

  /** Every file, with its key if it is an entry under the prefix. The others keep each step of a long search short. */
  async *#files(prefix: string): AsyncGenerator<[file: string, key: string | undefined]> {
    this.#keys.checkPrefix(prefix);
    if (!existsSync(this.#root)) return;
    for await (const file of filesBelow(this.#root)) {
      const key = keyAt(file);
      yield [file, key?.startsWith(prefix) ? key : undefined];
    }
  }

  #source(files: () => AsyncIterable<string>): StoreSource<string> {
    const root = this.#root;
    const rowOf = async (key: string): Promise<StoredRow<string> | undefined> => {
      const payload = await readIfPresent(join(root, key));
      return payload && { key, payload };
    };
    return {
      rows: {
        async *[Symbol.asyncIterator]() {
          for await (const key of files()) {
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

const remove = (path: string): Promise<boolean> => inTurn(path, () => changeFile(path, {}));

/** It leaves what another process has written since the file was read. */
function removeIf(path: string, isUnwanted: (stored: Buffer) => boolean): Promise<boolean> {
  return inTurn(path, async () => {
    const stored = await readIfPresent(path);
    return stored !== undefined && isUnwanted(stored) && swapFile(path, stored, undefined);
  });
}
