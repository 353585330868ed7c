// biome-ignore-all lint/suspicious/noControlCharactersInRegex: they are what must be masked
import { parseXml, type XmlDocument, XmlError } from "@rgrove/parse-xml";
import { UnpackError } from "../../core/errors.js";
import { tooDeep } from "../../core/failures.js";
import { syntaxError } from "../../core/text/decoding.js";
import { asWellFormed } from "./xml-leniency.js";

// Apple and libplist write control characters as they are, and XML 1.1 has references to them. The parser refuses both,
// so each goes through it as an entity named by its code, such as `&27;`, which no well-formed document can have.
const CONTROL_REFERENCE =
  /&#(?:x0*(?:1[\da-fA-F]|[0-8bcefBCEF]|[fF]{3}[efEF])|0*(?:[0-8]|1[124-9]|2\d|3[01]|6553[45]));/g;
// One character beyond U+FFFF makes the parser index the whole document, at eight bytes a character. As references,
// they do not.
const MASKED = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|[\ud800-\udbff][\udc00-\udfff]/g;
/** A comment, an instruction or CDATA, in which a reference is just text; or a run of anything else. */
const SECTION = /<!--.*?(?:-->|$)|<\?.*?(?:\?>|$)|<!\[CDATA\[.*?(?:\]\]>|$)|.[^<]*/gs;

export interface ParsedXml {
  readonly document: XmlDocument;
  /** What the nodes' offsets count in. It has the payload's lines. */
  readonly text: string;
}

/** Parses XML as property list readers take it. The parser expands no declared entity, and opens nothing. */
export function parseDocument(source: string, exact: boolean): ParsedXml {
  const text = source.includes("\r") ? withLineFeeds(source) : source;
  try {
    return parseWellFormed(text);
  } catch (error) {
    if ((error as UnpackError).code !== "MALFORMED") throw error;
  }
  return parseWellFormed(asWellFormed(text, exact));
}

/** The parser would change line ends too, but in quadratic time, and would take a string's own carriage returns. */
function withLineFeeds(source: string): string {
  // Apple writes those as they are. They can be told from line ends where the lines between elements have none.
  if (/>\n\s*</.test(source) && !/(?:<\/\w+>|\/>|<(?:dict|array)>)\r/.test(source)) {
    return source.replace(SECTION, (section) =>
      section.replace(/\r\n?/g, (end) => (/^<(?:string|key)>/.test(section) ? `&#13;${end.slice(1)}` : "\n")),
    );
  }
  return source.replace(/\r\n?/g, "\n");
}

function parseWellFormed(tidy: string): ParsedXml {
  const masked = tidy.search(MASKED) >= 0 || tidy.search(CONTROL_REFERENCE) >= 0;
  const text = masked ? tidy.replace(SECTION, maskSection) : tidy;
  const resolveUndefinedEntity = masked ? unmaskControl : undefined;
  try {
    return {
      text,
      document: parseXml(text, { includeOffsets: true, preserveDocumentType: true, resolveUndefinedEntity }),
    };
  } catch (error) {
    // The parser recurses, and has no other way to fail. Shallower nesting is held to the limit when the tree is read.
    throw error instanceof XmlError ? withoutExcerpt(error, text) : tooDeep(UnpackError);
  }
}

function maskSection(section: string): string {
  const mask = (char: string): string => `&${char.length > 1 ? "#" : ""}${char.codePointAt(0)};`;
  if (section.startsWith("<![CDATA[")) return section.replace(MASKED, (char) => `]]>${mask(char)}<![CDATA[`);
  // A malformed document's own `&27;` must stay undefined.
  return section
    .replace(/&(?=\d)/g, "&_")
    .replace(MASKED, mask)
    .replace(CONTROL_REFERENCE, (reference) => `&${Number(`0${reference.slice(2, -1)}`)};`);
}

function unmaskControl(entity: string): string | undefined {
  const char = /^&(\d\d?|6553[45]);$/.test(entity) ? String.fromCharCode(Number(entity.slice(1, -1))) : "";
  return char.search(MASKED) === 0 ? char : undefined;
}

/** The parser's message quotes the document. */
function withoutExcerpt(error: XmlError, text: string): UnpackError {
  const problem = error.message.split(/ \(line |: | for element /, 1)[0];
  const advice = problem.startsWith("Named entity") ? " (entities from a DTD are not expanded)" : "";
  return syntaxError(problem + advice, text, error.pos);
}
