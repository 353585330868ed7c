/** Header included. Longer keys take the ordinary way. */
export const KEY_BYTES = 16;
const MAX_KEYS = 2048;

/**
 * A key's encoding as four little-endian words, and the keys that followed it lately. Records repeat their keys in
 * order, so most keys cost one comparison and a few word operations, in place of a loop over characters.
 */
export class Key {
  declare readonly name: string;
  declare readonly size: number;
  declare readonly word0: number;
  declare readonly word1: number;
  declare readonly word2: number;
  declare readonly word3: number;
  declare next: Key;
  /** The second guess, for an optional key or the end of a list. */
  declare other: Key;

  constructor(name: string, encoded: readonly number[]) {
    const word = (at: number): number =>
      encoded[at] | (encoded[at + 1] << 8) | (encoded[at + 2] << 16) | (encoded[at + 3] << 24);
    this.name = name;
    this.size = encoded.length;
    this.word0 = word(0);
    this.word1 = word(4);
    this.word2 = word(8);
    this.word3 = word(12);
    this.next = this;
    this.other = this;
  }

  /** Whether the key is at this position, where `KEY_BYTES` can be read. */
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
    return (first | second | third | ((view.getInt32(at + 12, true) ^ this.word3) << unused)) === 0;
  }
}

/** The keys that a codec has met, of one kind: strings or symbols. */
export class Keys {
  private readonly byName = new Map<string, Key>();
  /** Where every payload starts. It is the empty name, so that a wrong guess of it is still a true key. */
  declare start: Key;

  constructor(private readonly symbolic: boolean) {
    this.start = this.create("");
  }

  /** Undefined for a name that is long, not ASCII, or not safe to assign in order. */
  after(previous: Key, name: string): Key | undefined {
    if (previous.other.name === name) return previous.other;
    if (name.length > KEY_BYTES - (this.symbolic ? 3 : 1)) return undefined;
    let key = this.byName.get(name);
    if (!key) {
      if (/^\d|[^ -~]|^__proto__$/.test(name)) return undefined;
      if (this.byName.size === MAX_KEYS) {
        this.byName.clear();
        this.start = this.create("");
      }
      key = this.create(name);
      this.byName.set(name, key);
    }
    previous.other = previous.next;
    previous.next = key;
    return key;
  }

  private create(name: string): Key {
    const { length } = name;
    const fixed = [1, 2, 4, 8].indexOf(length);
    const encoded = !this.symbolic ? [0xa0 | length] : fixed < 0 ? [0xc7, length, 0] : [0xd4 + fixed, 0];
    for (let i = 0; i < length; i++) encoded.push(name.charCodeAt(i));
    return new Key(name, encoded);
  }
}
