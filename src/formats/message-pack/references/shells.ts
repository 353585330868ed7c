import { BUILT_IN_TYPES } from "../../shared/types/built-ins.js";
import { Code } from "../../shared/types/codes.js";
import type { ShellKind } from "../../shared/types/shells.js";

/** The code of the extension that starts here, if one does. */
export function codeAt(bytes: Uint8Array, at: number): number | undefined {
  const head = bytes[at];
  if (head >= 0xd4 && head <= 0xd8) return bytes[at + 1];
  return head >= 0xc7 && head <= 0xc9 ? bytes[at + 1 + 2 ** (head - 0xc7)] : undefined;
}

/** The kind of shell for the value that starts here. Undefined for a value that is built from its finished parts. */
export function shellKindAt(bytes: Uint8Array, at: number): ShellKind | undefined {
  const head = bytes[at];
  if (head >> 4 === 8 || head === 0xde || head === 0xdf) return "Object";
  if (head >> 4 === 9 || head === 0xdc || head === 0xdd) return "Array";
  const code = codeAt(bytes, at);
  return code === Code.instance ? "Object" : BUILT_IN_TYPES.find((type) => type.code === code)?.shell;
}
