import { Composer, CST, isAlias, isCollection, isMap, isPair, isScalar, isSeq, Lexer, Parser, visit } from "yaml";

const parts = { Composer, CST, isAlias, isCollection, isMap, isPair, isScalar, isSeq, Lexer, Parser, visit };

/** The `yaml` package. Node's build loads it at the first call, so no module may call this as it loads. */
export const yaml = (): Pick<typeof import("yaml"), keyof typeof parts> => parts;
