import { utf8Length } from "#platform";
import { PackError } from "../../core/errors.js";
import { tooDeep, tooLarge, within } from "../../core/failures.js";
import { isA } from "../../core/realm.js";
import { concatText } from "../../core/text/long-text.js";
import { CalendarDate } from "../../values/calendar-date.js";
import { RubyClass, RubyModule } from "../../values/inert.js";
import { RubyRegexp } from "../../values/regexp.js";
import { countCollisions } from "../shared/collisions.js";
import { checkExpansion } from "../shared/expansion.js";
import { keyStep } from "../shared/hash-mapping.js";
import { IdentityTable } from "../shared/identity-table.js";
import { conversionFor } from "../shared/ruby-options.js";
import { extraParts, layoutOf, Members, type Pairs } from "./layout.js";
import type { YamlSettings } from "./options.js";
import { Output } from "./output.js";
import { taggedText } from "./quoting.js";
import { scalarText } from "./scalar-text.js";
import { checkTreeSize } from "./tree-size.js";

/** What comes before a value: `---`, a key, or one of `-`, `?` and `:`, after which a collection needs no new line. */
type Position = "root" | "value" | "item";

/** libyaml writes a longer key after `?`. */
const MAX_KEY_LENGTH = 128;
/** Output past this size may come from repetition, and is worth guarding against. */
const SUSPICIOUS_SIZE = 1 << 22;
const LONG_SCALAR = 128;

/** The scalars that Psych writes as an alias when the same object comes again. */
function hasIdentity(value: unknown): boolean {
  if (typeof value !== "object") return false;
  const isOwn = [CalendarDate, RubyRegexp, RubyClass, RubyModule].some((type) => value instanceof type);
  return isOwn || isA(value, Date) || isA(value, RegExp);
}

/** Writes block style as libyaml does, but never folds a line. */
export class Writer {
  private readonly root: unknown;
  private readonly settings: YamlSettings;
  private readonly out = new Output();
  /** Where each value was written. */
  private readonly places = new IdentityTable<unknown>();
  private readonly longScalars = new Map<string | undefined, Map<unknown, string>>();
  /** Instances whose packed value is being written. A load cannot make one before it has that value. */
  private readonly packing: unknown[] = [];
  private large = false;
  /** libyaml marks the document's end if the last block scalar keeps its trailing blank lines. */
  private openEnded = false;
  private depth = 0;

  constructor(root: unknown, settings: YamlSettings) {
    this.root = root;
    this.settings = settings;
  }

  document(): string {
    this.push("---");
    this.value(this.root, "root", "");
    this.push(this.openEnded ? "\n...\n" : "\n");
    const pieces = this.out.finish();
    const text = concatText(pieces);
    const { maxBytes } = this.settings.limits;
    if (text.length * 3 > maxBytes && pieces.reduce((sum, piece) => sum + utf8Length(piece), 0) > maxBytes) {
      throw tooLarge(PackError);
    }
    checkTreeSize(pieces, this.settings.limits, PackError);
    return text;
  }

  private push(part: string): void {
    this.out.push(part);
    this.checkSize();
  }

  private checkSize(): void {
    const { out } = this;
    if (out.length > this.settings.limits.maxBytes) throw tooLarge(PackError);
    if (out.length > SUSPICIOUS_SIZE && !this.large) {
      this.large = true;
      const { settings } = this;
      if (!settings.aliases) checkExpansion(this.root, settings.limits, (value) => extraParts(value, settings));
    }
  }

  /** `indent` is that of the collection that holds the value. */
  private value(value: unknown, position: Position, indent: string): void {
    const earlier = this.large || typeof value === "object" ? this.places.get(value) : -1;
    if (earlier >= 0) {
      if (this.packing.includes(value)) throw new PackError("An unpack cannot load a cycle to its result");
      this.push(` *${this.out.anchorAt(earlier)}`);
      return;
    }
    const text = this.scalar(value, `${indent}  `);
    if (text === undefined) {
      this.collection(value as object, position, indent);
      return;
    }
    if (text[0] === "|" || text.startsWith("!binary |")) this.openEnded = text.endsWith("\n");
    // Other scalars are written out, until repeating them could fill the memory.
    if (hasIdentity(value) || (this.large && text.length > LONG_SCALAR)) this.remember(value);
    this.out.pushScalar(text);
    this.checkSize();
  }

  /** A wide integer is spelt once, so that repeating it costs little. So is a long scalar that no alias will stand for. */
  private scalar(value: unknown, indent?: string): string | undefined {
    const isInteger = typeof value === "bigint";
    const mayRepeat = this.large && (indent === undefined || !this.settings.aliases);
    if (!mayRepeat && !isInteger) return scalarText(value, this.settings, indent);
    const place = isInteger ? undefined : indent;
    const spelt = this.longScalars.get(place) ?? new Map<unknown, string>();
    this.longScalars.set(place, spelt);
    const known = spelt.get(value);
    if (known !== undefined) return known;
    const text = scalarText(value, this.settings, indent);
    if (text === undefined || text.length <= LONG_SCALAR) return text;
    if (isInteger) countCollisions(spelt, value, PackError);
    spelt.set(value, text);
    return text;
  }

  private remember(value: unknown, compact = false): void {
    if (this.settings.aliases) this.places.claim(value, this.out.place(compact));
  }

  private collection(value: object, position: Position, outer: string): void {
    const layout = layoutOf(value, this.settings);
    const { tag, content, isMapping } = layout;
    const properties = tag && ` ${tag}`;
    if (typeof content === "string") {
      this.remember(value);
      this.push(`${properties} ${taggedText(content)}`);
      return;
    }
    if (++this.depth > this.settings.limits.maxDepth) throw tooDeep(PackError);
    const isSequence = !isMapping;
    const isEmpty = content.length === 0;
    const indent = position === "root" || (position === "value" && isSequence) ? outer : `${outer}  `;
    const compact = position === "item" && !tag && !isEmpty;
    this.remember(value, compact);
    const isPacked = tag !== "" && conversionFor(Object.getPrototypeOf(value), this.settings) !== undefined;
    if (isPacked) this.packing.push(value);
    this.push(compact ? " " : properties + (isEmpty ? (isSequence ? " []" : " {}") : `\n${indent}`));
    if (isSequence) this.items(content, indent);
    else this.pairs(content as Pairs, indent, layout instanceof Members);
    if (isPacked) this.packing.pop();
    this.depth--;
  }

  private items(items: readonly unknown[], indent: string): void {
    const dash = `\n${indent}-`;
    let i = 0;
    try {
      for (; i < items.length; i++) {
        if (i > 0) this.out.settle();
        this.push(i === 0 ? "-" : dash);
        this.value(items[i], "item", indent);
      }
    } catch (error) {
      throw within(error, i);
    }
  }

  private pairs(pairs: Pairs, indent: string, areMembers: boolean): void {
    const newLine = `\n${indent}`;
    let i = 0;
    try {
      for (; i < pairs.length; i++) {
        const [key, value] = pairs[i];
        if (i > 0) this.out.settle();
        const start = i === 0 ? "" : newLine;
        const text = areMembers && (key === "y" || key === "n") ? key : this.shortKey(key);
        if (text === undefined) {
          this.push(`${start}?`);
          this.value(key, "item", indent);
          this.push(`${newLine}:`);
        } else {
          this.push(`${start}${text}:`);
        }
        this.value(value, text === undefined ? "item" : "value", indent);
      }
    } catch (error) {
      throw within(error, keyStep(pairs[i][0], i));
    }
  }

  /** The text of a key that can stand before its colon on one line. */
  private shortKey(key: unknown): string | undefined {
    if (this.large && this.places.get(key) >= 0) return undefined;
    if (typeof key === "string" && key.includes("\n")) return undefined;
    const text = this.scalar(key);
    return text !== undefined && text.length <= MAX_KEY_LENGTH ? text : undefined;
  }
}
