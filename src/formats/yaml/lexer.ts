import { yaml } from "./library.js";

type Step<Result> = Generator<string, Result>;

/** The parts of `yaml`'s lexer that are reached here. Were one renamed, the texts below would be syntax errors. */
interface LexerSteps {
  indentNext: number;
  lex(source: string, incomplete?: boolean): Step<void>;
  charAt(distance: number): string;
  parseQuotedScalar(): Step<unknown>;
  parseFlowCollection(): Step<unknown>;
  pushUntil(isEnd: (char: string) => boolean): Step<number>;
}

/** Accepts what libyaml does and YAML 1.2 does not. Its releases before 0.2.5 wrote two of these three. */
export class LibyamlLexer {
  private readonly lexer = new (yaml().Lexer)() as unknown as LexerSteps;

  constructor() {
    const { lexer } = this;
    const { parseQuotedScalar, parseFlowCollection, pushUntil } = lexer;
    // A quoted scalar's later lines need no indentation, and nor do the lines between brackets.
    lexer.parseQuotedScalar = () => this.unindented(parseQuotedScalar.call(lexer));
    lexer.parseFlowCollection = () => this.unindented(parseFlowCollection.call(lexer));
    // A colon ends an alias or an anchor, as in `*1: value`.
    lexer.pushUntil = (isEnd) => {
      const first = lexer.charAt(0);
      return pushUntil.call(lexer, first === "*" || first === "&" ? (char) => char === ":" || isEnd(char) : isEnd);
    };
  }

  lex(source: string, incomplete?: boolean): Step<void> {
    return this.lexer.lex(source, incomplete);
  }

  private *unindented(step: Step<unknown>): Step<unknown> {
    const { indentNext } = this.lexer;
    this.lexer.indentNext = 0;
    const next = yield* step;
    this.lexer.indentNext = indentNext;
    return next;
  }
}

/**
 * Lexes a dump without joining all of its pieces. The lexer cannot resume within indentation or a block scalar, so it
 * stops only where a piece starts an entry, once it has seen that entry's first line.
 */
export function* lexemeRuns(pieces: readonly string[]): Generator<Iterable<string>> {
  const lexer = new LibyamlLexer();
  let rest = "";
  for (const piece of pieces) {
    const end = rest !== "" && piece[0] === "\n" ? piece.indexOf("\n", 1) : -1;
    if (end > 0) yield lexer.lex(rest + piece.slice(0, end), true);
    rest = end > 0 ? piece.slice(end) : rest + piece;
  }
  yield lexer.lex(rest);
}
