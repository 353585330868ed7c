import { yaml } from "./library.js";

type Step<Result> = Generator<string, Result>;

/** The parts of `yaml`'s lexer that the subclass reaches. Were one renamed, the texts below would be syntax errors. */
interface LexerSteps {
  indentNext: number;
  lex(source: string, incomplete?: boolean): Step<void>;
  charAt(distance: number): string;
  parseQuotedScalar(): Step<unknown>;
  parseFlowCollection(): Step<unknown>;
  pushUntil(isEnd: (char: string) => boolean): Step<number>;
}

/** Accepts what libyaml does and YAML 1.2 does not. Its releases before 0.2.5 wrote two of these three. */
function defineLexer(): new () => LexerSteps {
  return class LibyamlLexer extends (yaml().Lexer as unknown as new () => LexerSteps) {
    /** A quoted scalar's later lines need no indentation. */
    override parseQuotedScalar(): Step<unknown> {
      return this.unindented(super.parseQuotedScalar());
    }

    /** Nor do the lines between brackets. */
    override parseFlowCollection(): Step<unknown> {
      return this.unindented(super.parseFlowCollection());
    }

    /** A colon ends an alias or an anchor, as in `*1: value`. */
    override pushUntil(isEnd: (char: string) => boolean): Step<number> {
      const first = this.charAt(0);
      return super.pushUntil(first === "*" || first === "&" ? (char) => char === ":" || isEnd(char) : isEnd);
    }

    private *unindented(step: Step<unknown>): Step<unknown> {
      const { indentNext } = this;
      this.indentNext = 0;
      const next = yield* step;
      this.indentNext = indentNext;
      return next;
    }
  };
}

/** Defined at the first use, when its parent class has been loaded. */
let Lexer: (new () => LexerSteps) | undefined;

export function libyamlLexer(): Pick<LexerSteps, "lex"> {
  Lexer ??= defineLexer();
  return new Lexer();
}

/**
 * Lexes a dump without joining all of its pieces. The lexer cannot resume within indentation or a block scalar, so it
 * stops only where a piece starts an entry, once it has seen that entry's first line.
 */
export function* lexemeRuns(pieces: readonly string[]): Generator<Iterable<string>> {
  const lexer = libyamlLexer();
  let rest = "";
  for (const piece of pieces) {
    const end = rest !== "" && piece[0] === "\n" ? piece.indexOf("\n", 1) : -1;
    if (end > 0) yield lexer.lex(rest + piece.slice(0, end), true);
    rest = end > 0 ? piece.slice(end) : rest + piece;
  }
  yield lexer.lex(rest);
}
