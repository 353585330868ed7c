import { UnpackError } from "../../core/errors.js";
import { quote } from "../../core/failures.js";
import { watchLoad } from "../../core/load-notes.js";
import { payloadText } from "../../core/text/decoding.js";
import type { YamlCoder } from "../../formats/yaml/index.js";
import { type FormatName, formatCoder } from "../formats.js";
import type { Clues, Finding } from "./finding.js";

export type Loaded = Pick<Finding, "value" | "discarded" | "hasDocuments">;

const says = (error: unknown, words: string): boolean => error instanceof UnpackError && error.message.includes(words);

/** Loads with `exact`, or without it where that refuses to discard something, and notes what is discarded. */
export function loadNoting(load: (exact: boolean) => unknown): Loaded {
  const loadWith = (exact: boolean): Loaded => {
    const { value, discarded } = watchLoad(() => load(exact));
    return { value, discarded };
  };
  try {
    return loadWith(true);
  } catch (error) {
    if (says(error, "Loading discards")) return loadWith(false);
    throw error;
  }
}

/** `Json` follows `JSON.parse`, which keeps the last value of a repeated key without a word. */
function repeatedKeyIn(validJson: string): string | undefined {
  const openObjects: Set<string>[] = [];
  for (const [token, string, colon] of validJson.matchAll(/(".*?(?<!\\)(?:\\\\)*")(\s*:)?|[{}]/gs)) {
    if (token === "{") openObjects.push(new Set());
    if (token === "}") openObjects.pop();
    if (!colon) continue;
    const [key, keys] = [JSON.parse(string), openObjects[openObjects.length - 1]];
    if (keys.has(key)) return `the earlier value of the repeated key ${quote(key)}`;
    keys.add(key);
  }
  return undefined;
}

export function loadAs(format: FormatName, bytes: Uint8Array, { strings }: Clues = {}): Loaded {
  try {
    const loaded = loadNoting((exact) => formatCoder(format, exact, strings).load(bytes));
    return format === "json" ? { ...loaded, discarded: repeatedKeyIn(payloadText(bytes)) } : loaded;
  } catch (error) {
    if (format !== "yaml" || !says(error, "Yaml.loadAll")) throw error;
    return { ...loadNoting((exact) => (formatCoder(format, exact) as YamlCoder).loadAll(bytes)), hasDocuments: true };
  }
}
