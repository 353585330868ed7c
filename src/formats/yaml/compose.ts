import type { CST, ErrorCode, ParsedNode } from "yaml";
import { UnpackError } from "../../core/errors.js";
import { tooDeep } from "../../core/failures.js";
import { syntaxError } from "../../core/text/decoding.js";
import { yaml } from "./library.js";

/** The messages of `yaml` quote the source, so its codes get words of their own. */
const PROBLEMS: Partial<Record<ErrorCode, string>> = {
  ALIAS_PROPS: "An alias has an anchor or a tag",
  BAD_ALIAS: "An anchor or alias has no name",
  BAD_DIRECTIVE: "A directive is invalid",
  BAD_DQ_ESCAPE: "An escape sequence is invalid",
  BAD_INDENT: "The indentation is wrong, or a bracket is not closed",
  BAD_SCALAR_START: "A value that starts with this character needs quotes",
  BLOCK_AS_IMPLICIT_KEY: "A mapping or sequence cannot start here",
  BLOCK_IN_FLOW: "An indented block is between brackets",
  MISSING_CHAR: "A quote, bracket, comma, colon or space is missing",
  MULTILINE_IMPLICIT_KEY: "A key runs over more than one line",
  MULTIPLE_ANCHORS: "A value has two anchors",
  MULTIPLE_TAGS: "A value has two tags",
  TAB_AS_INDENT: "A tab is used as indentation",
  TAG_RESOLVE_FAILED: "A tag is invalid",
};
export const UNEXPECTED = "Unexpected text";
/** The parser makes an item of the indentation before a key in brackets, as in Psych's `[]: 1`. It holds nothing. */
const BLANK_ITEM = "Map comment with trailing content";

type Place = number | readonly number[] | { readonly offset: number };

/** The root of each document among the tokens. The first fault is thrown. */
export function compose(tokens: CST.Token[], text: string, keepSourceTokens: boolean): (ParsedNode | null)[] {
  // The check for unique keys is quadratic, and Psych has none.
  const options = { schema: "failsafe", resolveKnownTags: false, strict: false, uniqueKeys: false, keepSourceTokens };
  const { Composer } = yaml();
  const composer = new Composer(options);
  let failure: UnpackError | undefined;
  const fail = (place: Place, code: ErrorCode): never => {
    const index = typeof place === "number" ? place : "offset" in place ? place.offset : place[0];
    // The composer catches what is thrown inside a collection and reports it again, so the first failure is kept.
    failure ??=
      code === "RESOURCE_EXHAUSTION"
        ? tooDeep(UnpackError)
        : syntaxError(PROBLEMS[code] ?? UNEXPECTED, text, Math.min(index, text.length));
    throw failure;
  };
  // Its own handler builds an Error for every problem and for every Ruby tag, and keeps them all.
  Object.assign(composer, {
    onError: (place: Place, code: ErrorCode, message: string, warning?: boolean) =>
      warning || message === BLANK_ITEM || fail(place, code),
  });
  const documents = [...composer.compose(tokens, true, text.length)];
  for (const { pos, code } of documents.flatMap(({ errors }) => errors)) fail(pos, code);
  const written = tokens.filter((token) => token.type === "document");
  for (const { value } of written) {
    const stray = strayValue(value);
    if (stray) fail(stray, "BAD_INDENT");
  }
  return written.flatMap((token, i) => (isBlank(token) ? [] : [documents[i].contents]));
}

/** The parser makes a document of the nothing before a `...`. */
function isBlank({ value, start }: CST.Document): boolean {
  return !value && start.every(({ type }) => type === "space" || type === "newline");
}

/** Text that follows a `?` key with no colon before it. The composer leaves it out without a word. */
function strayValue(token: CST.Token | null | undefined): CST.Token | undefined {
  if (token?.type !== "block-map" && token?.type !== "block-seq") return undefined;
  for (const { key, sep, value } of token.items) {
    if (value && sep?.every(({ type }) => type !== "map-value-ind")) return value;
    const stray = strayValue(key) ?? strayValue(value);
    if (stray) return stray;
  }
  return undefined;
}
