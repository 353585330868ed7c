import type { Alias, ParsedNode, Scalar } from "yaml";
import { UnpackError } from "../../core/errors.js";
import { InvalidValue, quote, tooDeep, tooLarge, within } from "../../core/failures.js";
import { detached } from "../../core/text/long-text.js";
import { UnsupportedType } from "../../core/type-errors.js";
import { Float } from "../../values/float.js";
import { type Fields, isHash, setOwn } from "../../values/hash.js";
import { RubySubclass } from "../../values/inert.js";
import { keepUnknownFields, unknownFieldsOf } from "../../values/struct/unknown-fields.js";
import { discard } from "../shared/discard.js";
import { emptyHash, hashEntries, keyStep, objectWouldReorder, unmergedKey } from "../shared/hash-mapping.js";
import { type Entries, firstReplaced, Loaded } from "./entries.js";
import { isAlias, isMap, isScalar, isSeq, type Mapping, type Pairs, type Sequence } from "./nodes.js";
import type { YamlSettings } from "./options.js";
import { resolvePlain } from "./plain-scalar.js";
import { quietly } from "./quietly.js";
import { parseTrees, placed } from "./syntax.js";
import { resolveTagged } from "./tagged-scalar.js";
import { YamlTagged } from "./tags.js";

type Hash = Fields | Map<unknown, unknown>;

/** Reads the collections that have a tag. It calls back into the reader for their parts. */
export interface TaggedCollections {
  sequence(reader: Reader, node: Sequence): unknown;
  mapping(reader: Reader, node: Mapping): unknown;
}

/** What one copied entry is taken to cost, of `limits.maxBytes`. */
const BYTES_PER_COPY = 1024;
const UNFINISHED = Symbol();

/**
 * Turns a document's tree into values. A hash's type depends on all of its keys, and one of its values may be the hash
 * itself, so keys are read first, and aliases are tied to their anchors before that.
 */
export class Reader {
  readonly settings: YamlSettings;
  private readonly text: string;
  private readonly tagged: TaggedCollections;
  private readonly mayHaveAliases: boolean;
  private readonly targets = new Map<Alias, ParsedNode>();
  private readonly anchored = new Map<ParsedNode, unknown>();
  private readonly aliased = new Set<ParsedNode>();
  /** The whole floats that were keys. Only these can clash with an integer. */
  private readonly floatKeys = new Map<number, unknown>();
  private copiesLeft: number;
  private depth = 0;
  /** Where the node being read starts. */
  private index = 0;

  constructor(text: string, settings: YamlSettings, tagged: TaggedCollections) {
    this.tagged = tagged;
    this.text = text;
    this.mayHaveAliases = text.includes("*");
    this.settings = settings;
    this.copiesLeft = text.length + settings.limits.maxBytes / BYTES_PER_COPY;
  }

  document(): unknown {
    const [root = null] = quietly(() => parseTrees(this.text, this.settings.limits, "one"));
    return this.readRoot(root);
  }

  documents(): unknown[] {
    return quietly(() => parseTrees(this.text, this.settings.limits, "several")).map((root, i) => {
      try {
        return this.readRoot(root);
      } catch (error) {
        throw within(error, i);
      }
    });
  }

  private readRoot(root: ParsedNode | null): unknown {
    try {
      if (this.mayHaveAliases) this.link(root, new Map());
      return this.read(root);
    } catch (error) {
      if (error instanceof InvalidValue) throw placed(new UnpackError(error.message), this.text, this.index);
      throw error instanceof UnpackError ? placed(error, this.text, this.index) : error;
    }
  }

  private link(node: ParsedNode | null, anchors: Map<string, ParsedNode>): void {
    if (node === null) return;
    if (isAlias(node)) {
      this.index = node.range[0];
      if (!this.settings.aliases) throw new UnsupportedType("Aliases are turned off, but there is one");
      const target = anchors.get(node.source);
      if (!target) throw new UnpackError("An alias has no anchor before it");
      this.targets.set(node, target);
      return;
    }
    if (node.anchor) anchors.set(node.anchor, node);
    if (isSeq(node)) for (const item of node.items) this.link(item, anchors);
    if (!isMap(node)) return;
    for (const { key, value } of node.items) {
      this.link(key, anchors);
      this.link(value, anchors);
    }
  }

  /** The node itself, or the one that it is an alias of. */
  target(node: ParsedNode | null): ParsedNode | null {
    return isAlias(node) ? (this.targets.get(node) as ParsedNode) : node;
  }

  read(source: ParsedNode | Loaded | null): unknown {
    if (source === null) return null;
    if (source instanceof Loaded) return source.value;
    this.index = source.range[0];
    const node = this.target(source) as Scalar.Parsed | Mapping | Sequence;
    if (!node.anchor) return this.build(node);
    if (!this.anchored.has(node)) {
      this.anchored.set(node, UNFINISHED);
      return this.define(node, this.build(node));
    }
    const value = this.anchored.get(node);
    if (value === UNFINISHED) throw new UnpackError("A value needs itself in order to be built");
    this.aliased.add(node);
    return value;
  }

  /** Makes a container known to aliases before it is filled, so that it can hold itself. */
  define<Value>(node: ParsedNode, value: Value): Value {
    if (node.anchor) this.anchored.set(node, value);
    return value;
  }

  /** The same for an instance that is constructed from its parts. In a cycle, a stand-in takes its properties. */
  construct(node: ParsedNode, prototype: object, build: () => object): object {
    const standIn = node.anchor && this.define(node, Object.create(prototype));
    const instance = build();
    return this.aliased.has(node)
      ? keepUnknownFields(Object.assign(standIn, instance), unknownFieldsOf(instance))
      : instance;
  }

  private build(node: Scalar.Parsed | Mapping | Sequence): unknown {
    if (isScalar(node)) return this.scalar(node);
    return this.inside(() => {
      if (isSeq(node)) return node.tag ? this.tagged.sequence(this, node) : this.fillArray(this.define(node, []), node);
      return node.tag ? this.tagged.mapping(this, node) : this.hash(node);
    });
  }

  /** Reads one level deeper. */
  inside<Value>(read: () => Value): Value {
    if (++this.depth > this.settings.limits.maxDepth) throw tooDeep(UnpackError);
    const value = read();
    this.depth--;
    return value;
  }

  /** Puts the place of errors back at a collection whose parts have been read. */
  returnTo(node: ParsedNode): void {
    this.index = node.range[0];
  }

  private scalar({ value, type, tag }: Scalar.Parsed): unknown {
    const text = detached(value as string);
    if (type === "QUOTE_DOUBLE" && !text.isWellFormed()) throw new UnpackError("An escape is half of a character");
    if (tag) return resolveTagged(tag, text, this.settings);
    return type === "PLAIN" ? resolvePlain(text, this.settings) : text;
  }

  fillArray(array: unknown[], { items }: Sequence): unknown[] {
    try {
      for (const item of items) array.push(this.read(item));
      return array;
    } catch (error) {
      throw within(error, array.length);
    }
  }

  /** Passes each key and its value to `store`. */
  each<Key>(entries: Entries<Key>, store: (key: Key, value: unknown) => void): void {
    const { keys, sources } = entries;
    const replaced = firstReplaced(entries);
    if (replaced >= 0) {
      const step = keyStep(keys[replaced], replaced);
      this.discard(`the earlier value of ${typeof step === "string" ? `the key ${quote(step)}` : "a repeated key"}`);
    }
    let i = 0;
    try {
      for (; i < keys.length; i++) store(keys[i], this.read(sources[i]));
    } catch (error) {
      throw within(error, keyStep(keys[i], i));
    }
  }

  /** `announce` is given the hash while it is still empty, so that its values can refer to it. */
  hash(node: Mapping, announce = (hash: Hash): Hash => this.define(node, hash)): Hash {
    const early = this.needsEarlyMap(node, node.items) ? announce(new Map()) : undefined;
    const entries = this.entries(node.items);
    return this.fillHash(early ?? announce(this.hashFor(entries)), entries);
  }

  /** A key that is a collection makes a Map, and may hold that Map, which must then exist before its keys. */
  needsEarlyMap(node: ParsedNode, pairs: Pairs): boolean {
    return node.anchor !== undefined && pairs.some(({ key }) => !isScalar(this.target(key)));
  }

  /** The empty container that suits these keys. */
  hashFor({ keys }: Entries): Hash {
    if (keys.length === 0) return {};
    const type = typeof keys[0];
    if ((type !== "string" && type !== "symbol") || !keys.every((key) => typeof key === type)) return new Map();
    if (this.settings.exact && objectWouldReorder([...new Set(keys)].map(nameOf))) return new Map();
    return emptyHash(type === "symbol", this.settings);
  }

  fillHash<Container extends Hash>(hash: Container, entries: Entries): Container {
    if (hash instanceof Map) this.each(entries, (key, value) => hash.set(this.distinct(hash, key), value));
    else this.each(entries, (key, value) => setOwn(hash, nameOf(key), value));
    return hash;
  }

  /** A key on its way into a collection. It may repeat, but 1 may not replace 1.0. */
  distinct(collection: Set<unknown> | Map<unknown, unknown>, key: unknown): unknown {
    const mayClash = typeof key === "bigint" || this.floatKeys.has(key as number);
    return mayClash ? unmergedKey(collection, key, this.settings) : key;
  }

  entries(pairs: Pairs): Entries {
    const entries: Entries = { keys: [], sources: [] };
    for (const pair of pairs) {
      const key = this.key(pair.key);
      if (key === "<<" && pair.key.tag !== "tag:yaml.org,2002:str") {
        this.merge(entries, pair.value);
      } else {
        entries.keys.push(key);
        entries.sources.push(pair.value);
      }
    }
    return entries;
  }

  private key(node: ParsedNode): unknown {
    const key = this.read(node);
    if (!(key instanceof Float) && !Number.isInteger(key)) return key;
    const { value, tag = "" } = this.target(node) as Scalar.Parsed;
    if (!(value as string).includes(".") && !tag.endsWith("float")) return key;
    // Equal floats are one key, as in Ruby.
    if (!this.floatKeys.has(Number(key))) this.floatKeys.set(Number(key), key);
    return this.floatKeys.get(Number(key));
  }

  /** As in Psych, a merge overrides the keys before it, and anything but hashes is an ordinary value of `<<`. */
  private merge(entries: Entries, node: ParsedNode | null): void {
    const value = this.read(node);
    const listed = isSeq(node) && Array.isArray(value) ? value.toReversed() : [value];
    const hashes = listed.map((item) =>
      item instanceof RubySubclass || item instanceof YamlTagged ? item.value : item,
    );
    const mergeable = hashes.every((hash) => hash instanceof Map || isHash(hash));
    // What an alias names keeps its tag where it stands.
    const written = isSeq(node) ? node.items : [node];
    const tag = written.find((item) => isMap(item) && item.tag && !/^(!|tag:yaml.org,2002:map)$/.test(item.tag))?.tag;
    if (mergeable && tag) this.discard(`the tag ${quote(tag)} of a merged hash`);
    for (const hash of mergeable ? hashes : [new Map([["<<", value]])]) this.copy(hash, entries);
  }

  /** The entries of a mapping that is part of a layout, such as a set's `hash`. */
  entriesOf(part: ParsedNode | null): Entries {
    const node = this.target(part);
    if (!isMap(node) || node.tag) throw new InvalidValue("Expected a plain mapping");
    // What has an anchor is read once only, as a value of its own.
    if (!node.anchor) return this.inside(() => this.entries(node.items));
    return this.copy(this.read(part) as Hash, { keys: [], sources: [] });
  }

  private copy(hash: Hash, entries: Entries): Entries {
    const copied = hashEntries(hash, this.settings);
    this.spend(copied.length);
    for (const [key, value] of copied) {
      entries.keys.push(key);
      entries.sources.push(new Loaded(value));
    }
    return entries;
  }

  discard(what: string): void {
    discard(what, this.settings.exact);
  }

  /** An alias shares its value, but copying or converting one is work, and a short text could ask for any amount. */
  spend(copies: number): void {
    this.copiesLeft -= copies;
    if (this.copiesLeft < 0) throw tooLarge(UnpackError);
  }
}

function nameOf(key: unknown): string {
  return typeof key === "symbol" ? (key.description as string) : (key as string);
}
