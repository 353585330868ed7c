import { wellFormed } from "../../core/bytes/arrays.js";
import { PackError } from "../../core/errors.js";
import { InvalidValue } from "../../core/failures.js";

/**
 * A value under a tag that `Yaml` has no type for. It runs no code, and dumps back with its tag.
 *
 * @example
 * ```ts
 * import { Yaml, YamlTagged } from "packrail";
 *
 * Yaml.with({ exact: true }).load("!Ref Bucket"); // => new YamlTagged("!Ref", "Bucket")
 * ```
 */
export class YamlTagged<Value = unknown> {
  /** Such as `!ruby/ActiveRecord:User`. YAML's own `!!name` is `tag:yaml.org,2002:name` in full. */
  readonly tag: string;
  /** A scalar's text, an array or a hash. */
  readonly value: Value;

  constructor(tag: string, value: Value) {
    this.tag = tag;
    this.value = value;
  }
}

export type NodeKind = "scalar" | "sequence" | "mapping";

const STANDARD = "tag:yaml.org,2002:";

/** The tags that the reader has a type for, or that say no more than the node does. A `:` stands for any class. */
// biome-ignore format: a table
const UNDERSTOOD: Record<NodeKind, readonly string[]> = {
  scalar: [
    "binary", "bool", "float", "int", "merge", "null", "str", "str:", "timestamp", "ruby/string", "ruby/string:",
    "ruby/class", "ruby/encoding", "ruby/module", "ruby/range", "ruby/regexp", "ruby/sym", "ruby/symbol",
    "ruby/object:BigDecimal", "ruby/object:Complex", "ruby/object:DateTime", "ruby/object:Rational",
  ],
  sequence: ["omap", "seq", "seq:", "ruby/array", "ruby/array:"],
  mapping: [
    "map", "map:", "omap", "set", "str", "str:", "ruby/range", "ruby/marshalable:",
    "ruby/array", "ruby/array:", "ruby/string", "ruby/string:", "ruby/exception", "ruby/exception:",
    "ruby/object", "ruby/object:", "ruby/struct", "ruby/struct:",
    "ruby/data", "ruby/data:", "ruby/data-with-ivars", "ruby/data-with-ivars:",
    "ruby/hash", "ruby/hash:", "ruby/hash-with-ivars", "ruby/hash-with-ivars:",
  ],
};

export function isUnderstood(tag: string, kind: NodeKind): boolean {
  const known = UNDERSTOOD[kind];
  if (tag[0] === "!")
    return tag === "!" || known.includes(tag.slice(1)) || known.includes(tag.slice(1, tag.indexOf(":") + 1));
  const name = tag.slice(STANDARD.length);
  return tag.startsWith(STANDARD) && /^\w+$/.test(name) && known.includes(name);
}

/** A tag's kind and the class that it names: `!ruby/object:A::B` is `ruby/object` and `A::B`; `!!str` is `str`. */
export function splitTag(tag: string): [kind: string, className: string] {
  if (tag.startsWith(STANDARD)) return [tag.slice(STANDARD.length), ""];
  const [, kind = "", className = ""] = /^!([^:]*):?(.*)$/s.exec(tag) ?? [];
  try {
    return [kind, decodeURIComponent(className)];
  } catch {
    throw new InvalidValue("A tag's escapes are not UTF-8");
  }
}

export function isRubyTag(tag: string): boolean {
  return tag.startsWith("!ruby/");
}

/** Asks `permit` about the class that a tag of Ruby's names, if any. */
export function permitTag(tag: string, permit: (className: string) => void): void {
  const className = isRubyTag(tag) && splitTag(tag)[1];
  if (className) permit(className);
}

/** A tag is a URI, in which `!` has a meaning of its own. */
export function escapeName(name: string): string {
  return wellFormed(name).replace(/[^\w:]+/g, (run) => encodeURIComponent(run).replaceAll("!", "%21"));
}

/** The shortest spelling that is read back as this tag. */
export function tagText(tag: string): string {
  if (/^!(?:[\w\-#;/?:@&=+$.~*'()]|%[\da-fA-F]{2})+$/.test(tag)) return tag;
  const name = tag.startsWith(STANDARD) && tag.slice(STANDARD.length);
  if (name) return `!!${name.replace(/[^/.-]+/g, escapeName)}`;
  if (tag !== "!!" && /^(?:[\w\-#;/?:@&=+$.~*'()!,[\]]|%[\da-fA-F]{2})+$/.test(tag)) return `!<${tag}>`;
  throw new PackError("A tag is not a valid URI");
}
