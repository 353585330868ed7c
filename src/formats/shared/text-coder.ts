import type { Coder } from "../../core/coder.js";
import { asPackError, asUnpackError } from "../../core/failures.js";
import { forgetLastMatch } from "../../core/text/decoding.js";

function wrapCall<Input, Output>(run: (input: Input) => Output, asOwnError: (error: unknown) => Error): typeof run {
  return (input) => {
    try {
      return run(input);
    } catch (error) {
      throw asOwnError(error);
    } finally {
      forgetLastMatch();
    }
  };
}

/** A text format's coder, made to throw only the project's errors and to keep none of its text alive. */
export function textCoder<Payload, Input>(
  coder: Coder<unknown, Payload, unknown, Input>,
): Coder<unknown, Payload, unknown, Input> {
  return { dump: wrapCall(coder.dump, asPackError), load: wrapCall(coder.load, asUnpackError) };
}
