import { CST, type ParsedNode, visit } from "yaml";

const SEPARATOR = /[\u2028\u2029]/;
const BREAKS = /\r\n|[\n\r\x85\u2028\u2029]/g;

/**
 * To libyaml, U+2028 and U+2029 are line breaks that never fold, so it writes indentation after them. They were parsed
 * as line feeds; this gives each scalar that had one its true value.
 */
export function restoreSeparators(root: ParsedNode | null, text: string): void {
  visit(root, {
    Scalar(_, node) {
      const token = node.srcToken;
      if (!CST.isScalar(token)) return;
      const header = token.type === "block-scalar" ? (token.props.at(-1) as CST.SourceToken) : undefined;
      const start = header ? header.offset + header.source.length : token.offset;
      const source = text.slice(start, start + token.source.length);
      if (!SEPARATOR.test(source)) return;
      const normal = source.replace(BREAKS, (found) => (SEPARATOR.test(found) ? found : "\n"));
      node.value = token.type === "block-scalar" ? blockValue(token, normal) : flowValue(token, normal);
    },
  });
}

function resolve(token: CST.BlockScalar | CST.FlowScalar): string {
  // The scalar has passed the composer's checks already.
  return CST.resolveAsScalar(token, false, () => {}).value;
}

function flowValue(token: CST.FlowScalar, source: string): string {
  const gaps = token.type === "double-quoted-scalar" ? /\\.|[ \t\n\u2028\u2029]+/gs : /[ \t\n\u2028\u2029]+/g;
  const respelled = source.replace(gaps, (gap) => {
    if (!SEPARATOR.test(gap)) return gap;
    if (gap[0] === "\\") return "\\\n";
    // A first line feed folds away. The others are content, which takes one line feed more to spell.
    return gap.replace(/[ \t]/g, "").replace(/^\n/, "").replace(/\n+/g, "$&\n");
  });
  return resolve({ ...token, source: respelled });
}

function blockValue(token: CST.BlockScalar, source: string): string {
  const [header, ...rest] = token.props as CST.SourceToken[];
  const breaks = source.match(BREAKS) ?? [];
  let next = 0;
  const asLiteral = { ...token, props: [{ ...header, source: header.source.replace(">", "|") }, ...rest] };
  const literal = resolve(asLiteral).replace(/\n/g, () => breaks[next++] ?? "\n");
  if (header.source[0] === "|") return literal;
  const pieces = literal.split(/([\n\u2028\u2029]+)/);
  for (let i = 1; i < pieces.length; i += 2) {
    const folds = pieces[i][0] === "\n" && /^[^ \t]/.test(pieces[i - 1]) && /^[^ \t]/.test(pieces[i + 1]);
    if (folds) pieces[i] = pieces[i].slice(1) || " ";
  }
  return pieces.join("");
}
