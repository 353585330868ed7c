import { concatBytes, payloadBytes, startsWith, valueBytes } from "../../core/bytes/arrays.js";
import type { Coder } from "../../core/coder.js";
import type { Description, Fact } from "../../core/description.js";
import { UnpackError } from "../../core/errors.js";

/**
 * Takes the place of a compressor or a cipher, whose bytes depend on the runtime, on chance or on a secret. It leaves
 * the bytes readable behind a label such as `<Encrypted key 2>`, and loads only the labels that the real one would.
 */
export function standIn({ name, role, writes = [], reads = [] }: Description): Coder<unknown, unknown> {
  const label = (facts: readonly Fact[]): Uint8Array =>
    valueBytes(`<${[name, ...facts.map((fact) => `${fact.kind} ${fact.name}`)].join(" ")}>`);
  const isContext = ({ kind }: Fact): boolean => kind === "context";
  const context = writes.filter(isContext);
  const choices = reads.filter((fact) => !isContext(fact)).map((fact) => [fact, ...context]);
  const known = [...choices, ...(role === "compressor" ? [[]] : [])].map(label);
  const current = label([...writes.filter((fact) => !isContext(fact)), ...context]);
  return {
    dump: (value) => concatBytes(current, valueBytes(value)),
    load(payload) {
      const bytes = payloadBytes(payload);
      const found = known.find((each) => startsWith(bytes, each));
      if (found) return bytes.subarray(found.length);
      throw new UnpackError(`${name} did not write this payload, or wrote it with settings that it no longer has`);
    },
  };
}
