import { Lexer } from "yaml";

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
export class LibyamlLexer extends (Lexer as unknown as new () => LexerSteps) {
  /** A quoted scalar's later lines need no indentation. */
  override parseQuotedScalar(): Step<unknown> {
    return this.unindented(super.parseQuotedScalar());
  }

  /** Nor do the lines between brackets. */
  override parseFlowCollection(): Step<unknown> {
    return this.unindented(super.parseFlowCollection());
  }

  /** A colon ends an alias, as in `*1: value`. */
  override pushUntil(isEnd: (char: string) => boolean): Step<number> {
    return super.pushUntil(this.charAt(0) === "*" ? (char) => char === ":" || isEnd(char) : isEnd);
  }

  private *unindented(step: Step<unknown>): Step<unknown> {
    const { indentNext } = this;
    this.indentNext = 0;
    const next = yield* step;
    this.indentNext = indentNext;
    return next;
  }
}

/** Lexes text without joining all of its pieces. The lexer misreads indentation that is cut, so it gets whole lines. */
export function* lexemesOf(pieces: readonly string[]): Step<void> {
  const lexer = new LibyamlLexer();
  let lines = "";
  for (const piece of pieces) {
    if (lines !== "" && piece[0] === "\n") {
      yield* lexer.lex(lines, true);
      lines = "";
    }
    lines += piece;
  }
  yield* lexer.lex(lines);
}
