import type { CST, ParsedNode } from "yaml";
import { UnpackError } from "../../core/errors.js";
import { tooDeep } from "../../core/failures.js";
import type { Limits } from "../../core/limits.js";
import { syntaxError, wrongEncoding } from "../../core/text/decoding.js";
import { Batches } from "./batches.js";
import { compose, UNEXPECTED } from "./compose.js";
import { libyamlLexer } from "./lexer.js";
import { yaml } from "./library.js";
import { hasUnusualBreaks, restoreBreaks } from "./line-breaks.js";
import { checkTreeSize } from "./tree-size.js";

const MAX_DIRECTIVE_LENGTH = 256;
const OPENING_LENGTH = 16_384;

/** What libyaml refuses to read. */
const CONTROL = /[^\t\n\r -~\x85\xa0-\ufffd]/;
/** YAML 1.1's line breaks that `yaml` does not know. Each is one code unit, so replacing it moves nothing. */
const OTHER_BREAKS = /\r(?!\n)|[\x85\u2028\u2029]/g;

/** How many documents a text may have. */
type Documents = "one" | "several";

/** The tree of each document. Every scalar in them is still text. */
export function parseTrees(text: string, limits: Limits, documents: Documents): (ParsedNode | null)[] {
  if (!text.isWellFormed()) throw wrongEncoding("UTF-16");
  const control = text.search(CONTROL);
  if (control >= 0) throw syntaxError("The text has a control character; check its encoding", text, control);
  const unusual = hasUnusualBreaks(text);
  const source = text.replace(OTHER_BREAKS, "\n");
  try {
    checkTreeSize([source], limits, UnpackError);
  } catch (tooLarge) {
    throw earlyNesting(source, limits.maxDepth) ?? tooLarge;
  }
  const batches = new Batches(text, unusual);
  const roots = compose(parseTokens(source, limits.maxDepth, documents, batches), text, unusual);
  batches.restore(roots);
  if (unusual) for (const root of roots) restoreBreaks(root, text);
  return roots;
}

/** The failure of a text that starts out too deep, which a higher `maxBytes` would not help. */
function earlyNesting(text: string, maxDepth: number): UnpackError | undefined {
  try {
    parseTokens(text.slice(0, OPENING_LENGTH), maxDepth, "several");
  } catch (error) {
    if (error instanceof UnpackError && error.code === "TOO_DEEP") return error;
  }
  return undefined;
}

/** Runs the parser a lexeme at a time, to stop at the first error and before nesting can exhaust the stack. */
function parseTokens(text: string, maxDepth: number, documents: Documents, batches?: Batches): CST.Token[] {
  const { CST, Parser } = yaml();
  const parser = new Parser();
  const tokens: CST.Token[] = [];
  let complete = false;
  const keep = (token: CST.Token): void => {
    if (token.type === "error") throw syntaxError(UNEXPECTED, text, token.offset);
    // A %TAG prefix is copied into every tag that uses it.
    if (token.type === "directive" && token.source.length > MAX_DIRECTIVE_LENGTH) {
      throw syntaxError("A directive is too long", text, token.offset);
    }
    // A batch is composed without the directives.
    if (token.type === "directive") batches?.stop();
    if (!complete) tokens.push(token);
    const stray = token.type === "doc-end" && token.end?.find(({ type }) => type !== "space" && type !== "newline");
    if (stray) throw syntaxError(UNEXPECTED, text, stray.offset);
    const extra = complete && token.type === "document" && contentOf(token);
    if (extra) throw syntaxError("Use Yaml.loadAll to read several documents: a second one starts", text, extra.offset);
    complete ||= documents === "one" && token.type === "document";
  };
  const feed = (lexeme: string): void => {
    for (const token of parser.next(lexeme)) keep(token);
    // The stack also holds the document and a scalar. The reader counts exactly.
    if (parser.stack.length > maxDepth + 2) throw placed(tooDeep(UnpackError), text, parser.offset);
  };

  // Comments and blank lines are left out, since the parser takes quadratic time over runs of them.
  let lineIsBlank = true;
  let indentation = "";
  let inScalar = false;
  for (const lexeme of libyamlLexer().lex(text)) {
    const first = inScalar ? "" : lexeme[0];
    const isBreak = first === "\n" || first === "\r";
    if (first === "#" || (isBreak && lineIsBlank)) {
      parser.offset += indentation.length + lexeme.length;
      indentation = "";
    } else if (lineIsBlank && !indentation && first === " ") {
      indentation = lexeme;
    } else {
      if (indentation) feed(indentation);
      indentation = "";
      feed(lexeme);
      if (isBreak) batches?.take(parser.stack, parser.offset);
      lineIsBlank = isBreak;
      inScalar = lexeme === CST.SCALAR;
    }
  }
  for (const token of parser.end()) keep(token);
  return tokens;
}

/** The document, unless it is empty. */
function contentOf(document: CST.Document): CST.Document | undefined {
  return document.value || document.start.some(({ type }) => type === "tag") ? document : undefined;
}

/** Adds the line and column to an error's message. */
export function placed<Failure extends Error>(error: Failure, text: string, index: number): Failure {
  error.message = syntaxError(error.message, text, index).message;
  return error;
}
