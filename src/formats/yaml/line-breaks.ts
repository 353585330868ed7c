import type { CST, ParsedNode } from "yaml";
import { yaml } from "./library.js";

const SEPARATOR = /[\u2028\u2029]/;
const BREAKS = /\r\n|[\n\r\x85\u2028\u2029]/g;
const ESCAPE_BEFORE_BLANK = /\\(?:\r\n|\r(?!\n)|[\n\x85])[ \t]*[\n\r\x85]/;
const LAST_BREAK = /[\n\r\x85]/;

/**
 * Whether a scalar may have line breaks that libyaml reads otherwise than `yaml` does. To libyaml:
 * - U+2028 and U+2029 are line breaks that never fold, and it writes indentation after them;
 * - a blank line after an escaped line break is a line feed;
 * - a block scalar that ends the text without a line break does not gain one.
 */
export function hasUnusualBreaks(text: string): boolean {
  return (
    SEPARATOR.test(text) || ESCAPE_BEFORE_BLANK.test(text) || (!LAST_BREAK.test(text.slice(-1)) && /[|>]/.test(text))
  );
}

/** Gives those scalars libyaml's value. The tree was parsed with a line feed for every break, and has its tokens. */
export function restoreBreaks(root: ParsedNode | null, text: string): void {
  yaml().visit(root, {
    Scalar(_, node) {
      const token = node.srcToken;
      if (!yaml().CST.isScalar(token)) return;
      const isBlock = token.type === "block-scalar";
      const header = isBlock ? (token.props.at(-1) as CST.SourceToken) : undefined;
      const start = header ? header.offset + header.source.length : token.offset;
      const source = text.slice(start, start + token.source.length);
      const endsText = isBlock && start + source.length === text.length;
      if (!endsText && !SEPARATOR.test(source) && !ESCAPE_BEFORE_BLANK.test(source)) return;
      const normal = source.replace(BREAKS, (found) => (SEPARATOR.test(found) ? found : "\n"));
      node.value = isBlock ? blockValue(token, normal) : flowValue(token, normal);
    },
  });
}

function resolve(token: CST.BlockScalar | CST.FlowScalar): string {
  // The scalar has passed the composer's checks already.
  return yaml().CST.resolveAsScalar(token, false, () => {}).value;
}

function flowValue(token: CST.FlowScalar, source: string): string {
  const isEscaped = token.type === "double-quoted-scalar";
  const gaps = isEscaped ? /\\[\n\u2028\u2029][ \t\n\u2028\u2029]*|\\.|[ \t\n\u2028\u2029]+/g : /[ \t\n\u2028\u2029]+/g;
  const respelled = source.replace(gaps, (gap) => {
    const breaks = gap.replace(/[ \t]/g, "");
    if (/^\\[\n\u2028\u2029]/.test(gap)) return `\\\n${breaks.slice(2).replaceAll("\n", "\\n")}`;
    // A first line feed folds away. The others are content, which takes one line feed more to spell.
    return SEPARATOR.test(gap) ? breaks.replace(/^\n/, "").replace(/\n+/g, "$&\n") : gap;
  });
  return resolve({ ...token, source: respelled });
}

function blockValue(token: CST.BlockScalar, source: string): string {
  const [header, ...rest] = token.props as CST.SourceToken[];
  const breaks = source.match(BREAKS) ?? [];
  let next = 0;
  const asLiteral = { ...token, props: [{ ...header, source: header.source.replace(">", "|") }, ...rest] };
  const literal = resolve(asLiteral).replace(/\n/g, () => breaks[next++] ?? "");
  if (header.source[0] === "|") return literal;
  const pieces = literal.split(/([\n\u2028\u2029]+)/);
  for (let i = 1; i < pieces.length; i += 2) {
    const folds = pieces[i][0] === "\n" && /^[^ \t]/.test(pieces[i - 1]) && /^[^ \t]/.test(pieces[i + 1]);
    if (folds) pieces[i] = pieces[i].slice(1) || " ";
  }
  return pieces.join("");
}
