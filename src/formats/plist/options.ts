import { type LimitOptions, type Limits, resolveLimits } from "../../core/limits.js";
import { checkChoice, checkInteger } from "../../core/options.js";
import type { HashRules } from "../shared/hash-mapping.js";

export interface PlistOptions extends LimitOptions {
  /** The flavour that `dump` writes. Default `"xml"`. */
  readonly format?: "xml" | "binary" | "ascii";
  /** Loads whole reals as `Float` and reorderable dictionaries as `Map`, and refuses what a load would discard. */
  readonly exact?: boolean;
  /** Drops the part of a second that the flavour cannot hold, which is otherwise a `PackError`. */
  readonly truncateDates?: boolean;
  /** Default: true for ASCII, else false. */
  readonly sortKeys?: boolean;
  /** XML and ASCII: one level of indentation. Default a tab. */
  readonly indentUnit?: string;
  /** XML and ASCII: what starts each of the value's lines. Default none. */
  readonly initialIndent?: string;
  /** XML: writes the value alone, with no declaration, DOCTYPE or `<plist>`. */
  readonly segment?: boolean;
  /** XML: version 1.1 holds control characters. Default `"1.0"`. */
  readonly xmlVersion?: "1.0" | "1.1";
  /** XML: names GNUstep's DTD, and writes and reads its `\U0001` escapes. */
  readonly gnuDtd?: boolean;
  /** XML: the characters on a line of data, a multiple of 4. Default 68. */
  readonly base64Width?: number;
  /** XML: indents lines of data. Default true. */
  readonly base64Indent?: boolean;
  /** ASCII: puts braces around the outermost dictionary, which a `.strings` file lacks. Default true. */
  readonly wrap?: boolean;
  /** ASCII: starts with Xcode's UTF-8 comment, and leaves characters beyond ASCII unescaped. */
  readonly encodingComment?: boolean;
  /** ASCII: writes numbers, booleans and dates in GNUstep's notation. Default true. */
  readonly gnuExtension?: boolean;
}

export const OPTION_NAMES = [
  "format",
  "exact",
  "truncateDates",
  "sortKeys",
  "indentUnit",
  "initialIndent",
  "segment",
  "xmlVersion",
  "gnuDtd",
  "base64Width",
  "base64Indent",
  "wrap",
  "encodingComment",
  "gnuExtension",
  "limits",
] as const;

export interface Settings extends Required<PlistOptions> {
  readonly limits: Limits;
  readonly dictionaryRules: HashRules;
}

export function resolveOptions(options: PlistOptions): Settings {
  const flag = (name: keyof PlistOptions, usual: boolean): boolean =>
    checkChoice(name, (options[name] ?? usual) as boolean, [true, false]);
  const format = checkChoice("format", options.format ?? "xml", ["xml", "binary", "ascii"]);
  const exact = flag("exact", false);
  const sortKeys = flag("sortKeys", format === "ascii");
  const base64Width = checkInteger("base64Width", options.base64Width ?? 68, 4);
  if (base64Width % 4 !== 0) throw new RangeError("base64Width must be a multiple of 4");
  return {
    format,
    exact,
    truncateDates: flag("truncateDates", false),
    sortKeys,
    indentUnit: checkIndent("indentUnit", options.indentUnit ?? "\t"),
    initialIndent: checkIndent("initialIndent", options.initialIndent ?? ""),
    segment: flag("segment", false),
    xmlVersion: checkChoice("xmlVersion", options.xmlVersion ?? "1.0", ["1.0", "1.1"]),
    gnuDtd: flag("gnuDtd", false),
    base64Width,
    base64Indent: flag("base64Indent", true),
    wrap: flag("wrap", true),
    encodingComment: flag("encodingComment", false),
    gnuExtension: flag("gnuExtension", true),
    limits: resolveLimits(options.limits),
    // Sorting puts "10" before "9", and an object dumped that way must not come back as a Map.
    dictionaryRules: { exact: exact && !sortKeys, symbolKeys: false },
  };
}

function checkIndent(name: string, indent: string): string {
  if (typeof indent === "string" && !/[^ \t]/.test(indent)) return indent;
  throw new RangeError(`${name} must be a string of spaces and tabs`);
}
