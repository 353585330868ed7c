// Marshal, the binary format in which Ruby stores its objects.
export { type RubyTraits, traitsOf, withTraits } from "../../values/ruby-traits.js";
export { Marshal, type MarshalCoder, type MarshalPayload } from "./marshal.js";
export type { MarshalOptions } from "./options.js";
export { formatTokens, formatTree } from "./syntax/formatters.js";
export type { Token } from "./syntax/lexer.js";
export { parse, type SyntaxNode, type SyntaxTree, serialize, tokenize } from "./syntax/parser.js";
export {
  EncodedRegexp,
  EncodedSymbol,
  RubyClassOrModule,
  RubyData,
  RubyUserDefined,
  RubyUserMarshal,
} from "./values.js";
