import { viewBytes } from "../../../core/bytes/arrays.js";
import { cannotDump } from "../../../core/failures.js";
import { checkChoice } from "../../../core/options.js";
import { localPrototype } from "../../../core/realm.js";
import { UnsupportedType } from "../../../core/type-errors.js";
import { Float } from "../../../values/float.js";
import { type Fields, isPlainObject, StringHash, SymbolHash } from "../../../values/hash.js";
import { symbolProperties } from "../../../values/symbol.js";
import { Time } from "../../../values/time.js";
import type { Conversion } from "../conversion.js";
import { type Class, type RubySettings, resolveRubyOptions } from "../ruby-options.js";
import { BYTES } from "./binary.js";
import { builtInsFor, type CodecType, javascriptTypes, listedBuiltIns } from "./built-ins.js";
import { classTypes, missingClass, storedOtherwise } from "./classes.js";
import { BARE_OBJECT, BARE_SYMBOL_KEYED, SYMBOL_HASH, SYMBOL_KEYED } from "./collections.js";
import type { StandIn, TypeDefinition } from "./definition.js";
import { alreadyListed, extensionTypes, isExtensionType } from "./extension-types.js";
import { type Facts, typeFacts } from "./facts.js";
import { INSTALL } from "./listable.js";
import { isPackable } from "./packable.js";
import { refuseUnlisted, type Wording } from "./refusal.js";
import { BIG_INT, DATE, INVALID_DATE, SYMBOL, UNDEFINED } from "./scalars.js";
import { isTemporal } from "./temporal.js";
import { UnknownInstance, unknownClassType } from "./unknown-classes.js";
import { instead, isCode, plainArray, unlistedType } from "./unlisted.js";

export interface TypeOptions {
  /** Your classes, structs and hooks. JavaScript's built-in types are always there. */
  readonly types?: readonly CodecType[];
  /** With `"plain"`, an instance of an unlisted class is stored as JSON would see it. Default `"refuse"`. */
  readonly unlisted?: "refuse" | "plain";
}

const NULL = /* @__PURE__ */ instead(() => null);
const NUMBER = /* @__PURE__ */ instead((float: Float) => float.value);
const ARRAY = /* @__PURE__ */ instead(plainArray);
const OBJECT = /* @__PURE__ */ instead((object: Fields) => ({ ...object }));

function wordingFor(coder: string): Wording {
  const setUnlisted = 'set the option unlisted: "plain"';
  const add = (name: string): string => `add ${name} to the option types`;
  return { coder, list: "the option types", add, setUnlisted };
}

/** The types of a coder that always has JavaScript's: it finds the definition for a value, and for a stored code. */
export class TypeTable {
  /** `unlisted: "plain"`. */
  readonly asJson: boolean;
  /** The built-in types, and then those under a code of the user's. */
  readonly unnamed: readonly TypeDefinition[];
  private readonly builtIns: readonly TypeDefinition[];
  private readonly classes: RubySettings;
  private readonly wording: Wording;
  private readonly byPrototype = new Map<unknown, TypeDefinition>();
  private readonly byCode = new Map<number, Map<unknown, TypeDefinition>>();
  /** Asked in turn about a value whose prototype has no type. */
  private readonly accepting: readonly TypeDefinition[];

  constructor(coder: string, { types = [], unlisted = "refuse" }: TypeOptions) {
    if (!Array.isArray(types) || types.some((type) => Object(type) !== type))
      throw new TypeError("types is an array of classes and hooks");
    this.asJson = checkChoice("unlisted", unlisted, ["refuse", "plain"]) === "plain";
    this.wording = wordingFor(coder);
    const own = [...new Set<CodecType>(types)].filter((entry) => !builtInsFor(entry));
    if (own.some((entry) => INSTALL in entry && !isPackable(entry)))
      throw new TypeError("One of the types is only for CodecFactory");
    const extensions = extensionTypes(own);
    // MessagePack has symbol keys of its own, so no list holds the last three.
    this.builtIns = [...listedBuiltIns([...javascriptTypes, ...types]), SYMBOL_KEYED, BARE_SYMBOL_KEYED, SYMBOL_HASH];
    this.unnamed = [...this.builtIns, ...extensions];
    this.accepting = [...extensions, ...this.builtIns].filter(({ accepts }) => accepts);
    this.classes = resolveRubyOptions({}, own.filter((entry) => !isExtensionType(entry)) as (Class | Conversion)[]);

    for (const [i, { type }] of extensions.entries())
      if (extensions.findIndex((other) => other.type === type) < i) throw alreadyListed(type);
    for (const type of this.unnamed) this.add([type]);
    for (const [name, listed] of this.classes.classByName) this.add(classTypes(name, listed, this.wording));
    // A primitive is known by `typeof`, and its prototype would mistake a box for it.
    for (const type of [SYMBOL, BIG_INT])
      if (this.byPrototype.get(type.type?.prototype) === type) this.byPrototype.delete(type.type?.prototype);
  }

  /** All of them are read, and the first is written. A later type for the same class replaces an earlier one. */
  private add(types: readonly TypeDefinition[]): void {
    if (types[0].type) this.byPrototype.set(types[0].type.prototype, types[0]);
    for (const type of types) {
      const variants = this.byCode.get(type.code) ?? new Map<unknown, TypeDefinition>();
      if (variants.has(type.variant)) throw new TypeError(`Two types have the code ${type.code}`);
      this.byCode.set(type.code, variants.set(type.variant, type));
    }
  }

  /** For any value that a layout does not write as one of its own. Throws a `PackError` that says what to do. */
  typeOf(value: unknown): TypeDefinition | StandIn {
    if (typeof value !== "object" || value === null) return this.primitiveType(value);
    const type = this.byPrototype.get(Object.getPrototypeOf(value)) ?? this.otherType(value);
    return type === DATE && Number.isNaN((value as Date).getTime()) ? INVALID_DATE : type;
  }

  private primitiveType(value: unknown): TypeDefinition | StandIn {
    if (value === undefined) return UNDEFINED;
    if (typeof value === "bigint") return BIG_INT;
    if (this.asJson && isCode(value)) return NULL;
    if (typeof value === "symbol") return SYMBOL;
    throw refuseUnlisted(value, this.wording);
  }

  private otherType(value: object): TypeDefinition | StandIn {
    const prototype = localPrototype(value);
    const type =
      this.byPrototype.get(prototype) ??
      this.lookalikeType(value, prototype) ??
      this.accepting.find(({ accepts }) => accepts?.(value, prototype)) ??
      (ArrayBuffer.isView(value) && viewBytes(value) ? BYTES : undefined) ??
      (this.asJson ? unlistedType(value, this.builtIns) : undefined);
    if (type) return type;
    if (!isTemporal(value, prototype)) throw refuseUnlisted(value, this.wording);
    throw cannotDump(this.wording.coder, value, `; ${this.wording.add("...temporalTypes(Temporal)")}`);
  }

  /** For the values that are a number, a date, an array or a plain object in all but their class. */
  private lookalikeType(value: object, prototype: object | null): TypeDefinition | StandIn | undefined {
    if (value instanceof UnknownInstance) return value.type;
    if (value instanceof Float) return NUMBER;
    if (prototype === Time.prototype)
      return (value as Time).utcOffset === 0 && (value as Time).nanoseconds % 1e6 === 0 ? DATE : undefined;
    if (prototype === Array.prototype && Array.isArray(value)) return ARRAY;
    if (prototype === StringHash.prototype) return OBJECT;
    const hasSymbols = !this.asJson && symbolProperties(value).length > 0;
    if (prototype === SymbolHash.prototype && !hasSymbols) return SYMBOL_HASH;
    if (!isPlainObject(value) || (this.asJson && typeof value.toJSON === "function")) return undefined;
    if (prototype !== null) return OBJECT;
    return hasSymbols ? BARE_SYMBOL_KEYED : BARE_OBJECT;
  }

  /** Within a field that its struct does not know, an unknown class is no error. */
  find(code: number, variant?: string | number, inUnknownField = false): TypeDefinition {
    const type = this.byCode.get(code)?.get(variant);
    if (type) return type;
    const standIn = typeof variant === "string" ? unknownClassType(code, variant) : undefined;
    if (!standIn) throw new UnsupportedType(`Type ${code} is not among this coder's types`);
    if (this.classes.classByName.has(standIn.name)) throw storedOtherwise(standIn.name);
    return inUnknownField ? standIn : missingClass(standIn.name);
  }

  facts(): Facts {
    return typeFacts(this.unnamed, this.classes);
  }
}
