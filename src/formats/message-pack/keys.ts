import { wideExample } from "../shared/wide-objects.js";

/** Longer keys are seldom a record's, and take the ordinary way. */
const MAX_NAME_LENGTH = 31;
const MAX_KEYS = 8192;

/** A map with more keys than this is a dictionary, whose keys are not worth remembering. */
export const MAX_RECORD_SIZE = 127;
/** A key is compared and written in whole words, which may reach this far from its start. */
export const KEY_BYTES = 36;

/**
 * A key's encoding, and the keys that followed it lately. Records repeat their keys in order, so most keys cost one
 * comparison and a few word operations, in place of a loop over characters.
 */
export class Key {
  declare readonly name: string;
  /** In bytes, with the header. */
  declare readonly size: number;
  /** The encoding as little-endian words. Most keys fit in four, and fields are quicker to reach than an array. */
  declare readonly word0: number;
  declare readonly word1: number;
  declare readonly word2: number;
  declare readonly word3: number;
  declare readonly moreWords: readonly number[];
  declare next: Key;
  /** The second guess, for an optional key. */
  declare other: Key;
  /** For the last key of a wide record: what keeps such records fast. Null if they need nothing. */
  declare example: object | null | undefined;

  constructor(name: string, symbolic: boolean) {
    const { length } = name;
    const fixed = [1, 2, 4, 8, 16].indexOf(length);
    const encoded = !symbolic ? [0xa0 | length] : fixed < 0 ? [0xc7, length, 0] : [0xd4 + fixed, 0];
    for (let i = 0; i < length; i++) encoded.push(name.charCodeAt(i));
    const word = (at: number): number =>
      encoded[at] | (encoded[at + 1] << 8) | (encoded[at + 2] << 16) | (encoded[at + 3] << 24);
    const moreWords: number[] = [];
    for (let at = 16; at < encoded.length; at += 4) moreWords.push(word(at));
    this.name = name;
    this.size = encoded.length;
    this.word0 = word(0);
    this.word1 = word(4);
    this.word2 = word(8);
    this.word3 = word(12);
    this.moreWords = moreWords;
    this.next = this;
    this.other = this;
    this.example = undefined;
  }

  isAt(view: DataView, at: number): boolean {
    const { size } = this;
    // The shift drops the bytes past the key's end.
    const unused = (-size << 3) & 31;
    const first = view.getInt32(at, true) ^ this.word0;
    if (size <= 4) return first << unused === 0;
    const second = view.getInt32(at + 4, true) ^ this.word1;
    if (size <= 8) return (first | (second << unused)) === 0;
    const third = view.getInt32(at + 8, true) ^ this.word2;
    if (size <= 12) return (first | second | (third << unused)) === 0;
    let earlier = first | second | third;
    let last = view.getInt32(at + 12, true) ^ this.word3;
    for (let i = 0; i * 4 + 16 < size; i++) {
      earlier |= last;
      last = view.getInt32(at + 16 + i * 4, true) ^ this.moreWords[i];
    }
    return (earlier | (last << unused)) === 0;
  }

  writeTo(view: DataView, at: number): void {
    view.setInt32(at, this.word0, true);
    view.setInt32(at + 4, this.word1, true);
    view.setInt32(at + 8, this.word2, true);
    view.setInt32(at + 12, this.word3, true);
    for (let i = 0; i * 4 + 16 < this.size; i++) view.setInt32(at + 16 + i * 4, this.moreWords[i], true);
  }
}

/** The keys of the maps of one size. Such maps mostly have one shape, even where others share names with it. */
export class KeyChain {
  /** It is the empty name, so that a wrong guess of it is still a true key. */
  readonly start: Key;
  private readonly byName = new Map<string, Key>();

  constructor(private readonly keys: Keys) {
    this.start = new Key("", keys.symbolic);
  }

  /** The key of this name, which is a guess after `previous` from now on. Undefined if the name cannot be a key. */
  after(previous: Key, name: string): Key | undefined {
    if (previous.other.name === name) return previous.other;
    if (name.length > MAX_NAME_LENGTH) return undefined;
    let key = this.byName.get(name);
    if (!key) {
      // A key is ASCII, and safe to assign in order.
      if (/^\d|[^ -~]|^__proto__$/.test(name)) return undefined;
      key = this.keys.create(name);
      this.byName.set(name, key);
    }
    previous.other = previous.next;
    previous.next = key;
    return key;
  }

  /** Call it with a record of a shape that has come again, and whose last key this is. */
  keepFast(last: Key, record: object): void {
    const names = Object.keys(record);
    last.example = wideExample(names) ?? null;
    if (last.example) this.keys.spend(names.length);
  }
}

/** The keys that a codec has met, of one kind: strings or symbols. It starts afresh when there are too many. */
export class Keys {
  private readonly chains: (KeyChain | undefined)[] = new Array(MAX_RECORD_SIZE + 1).fill(undefined);
  private count = 0;

  constructor(readonly symbolic: boolean) {}

  /** For a size up to `MAX_RECORD_SIZE`. Size 0 is for the names outside any map, such as classes'. */
  chain(size: number): KeyChain {
    this.chains[size] ??= new KeyChain(this);
    return this.chains[size];
  }

  create(name: string): Key {
    this.spend(1);
    return new Key(name, this.symbolic);
  }

  /** Counts what is remembered, in keys. */
  spend(keys: number): void {
    this.count += keys;
    if (this.count < MAX_KEYS) return;
    this.chains.fill(undefined);
    this.count = 0;
  }
}
