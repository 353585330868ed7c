import { discard } from "../shared/discard.js";

// Apple's parser is not an XML parser. It skips comments, instructions, DOCTYPEs and attributes without reading them,
// and stops at the end of the outermost element. So files that are not well-formed work on a Mac, and are in use.

/** Markup, or a run of text. What is never closed runs to the end, so that nothing is searched twice. */
const PIECE =
  /<!--.*?(?:-->|$)|<\?.*?(?:\?>|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<!DOCTYPE[^[>]*(?:\[.*?(?:\]\s*>|$)|>|$)|<[^>]*>?|[^<]+/gs;
const SKIPPED = /^(?:<!--.*-->|<\?.*\?>|<!DOCTYPE.*>)$/s;
const OPENING_TAG = /^<([a-z]+)(\s[^>]*?)?(\/?)>$/;
const CONTAINERS = ["plist", "dict", "array"];

/** Blanks keep each later error at its line. */
function blank(text: string): string {
  return text.replace(/[^\n]/g, " ");
}

/** The first attribute's name stays, for the reader to report. */
function withoutAttributes(tag: RegExpExecArray): string {
  const [, name, attributes = "", slash] = tag;
  const first = /\S/.test(attributes) ? ` ${/[a-z]\w*/i.exec(attributes)?.[0] ?? "_"}=""` : "";
  return `<${name}${first}${blank(attributes).replace(/^ +/, (run) => run.slice(first.length))}${slash}>`;
}

/** Well-formed XML that means what Apple's parser makes of this text, if that parser takes it. */
export function asWellFormed(text: string, exact: boolean): string {
  let depth = 0;
  let inScalar = false;
  let ended = false;
  return text.replace(PIECE, (piece) => {
    // Apple skips nothing inside a string, and GNUstep's DOCTYPE says how to read one.
    if (SKIPPED.test(piece)) return inScalar || /^<!DOCTYPE[^>]*GNUstep/.test(piece) ? piece : blank(piece);
    const tag = OPENING_TAG.exec(piece);
    // A second value is left for the parser to refuse: it is data, which Apple would never show.
    if (ended && !tag) {
      if (/[^\s\0]/.test(piece)) discard("the text after the property list", exact);
      return blank(piece);
    }
    if (piece[0] !== "<") return piece.replaceAll("]]>", "]]&gt;");
    if (!tag && piece[1] !== "/") return piece;
    const opens = tag?.[3] === "";
    depth += opens ? 1 : tag ? 0 : -1;
    inScalar = opens && !CONTAINERS.includes(tag[1]);
    ended = depth === 0;
    return tag ? withoutAttributes(tag) : piece;
  });
}
