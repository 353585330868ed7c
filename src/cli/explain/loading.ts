import { UnpackError } from "../../core/errors.js";
import { watchLoad } from "../../core/load-notes.js";
import type { YamlCoder } from "../../formats/yaml/index.js";
import { type FormatName, formatCoder } from "../formats.js";
import type { Clues, Finding } from "./finding.js";

export type Loaded = Pick<Finding, "value" | "discarded" | "hasDocuments">;

/** Loads with `exact`, or without it where that refuses to discard something, and notes what is discarded. */
export function loadNoting(load: (exact: boolean) => unknown): Loaded {
  const loadWith = (exact: boolean): Loaded => {
    const { value, discarded } = watchLoad(() => load(exact));
    return { value, discarded };
  };
  try {
    return loadWith(true);
  } catch (error) {
    const loose = error instanceof UnpackError && error.code === "INVALID_VALUE" ? loadWith(false) : undefined;
    if (loose?.discarded) return loose;
    throw error;
  }
}

export function loadAs(format: FormatName, bytes: Uint8Array, { strings }: Clues = {}): Loaded {
  try {
    return loadNoting((exact) => formatCoder(format, exact, strings).load(bytes));
  } catch (error) {
    if (format !== "yaml" || !(error instanceof UnpackError)) throw error;
    const documents = loadNoting((exact) => (formatCoder(format, exact) as YamlCoder).loadAll(bytes));
    if ((documents.value as unknown[]).length < 2) throw error;
    return { ...documents, hasDocuments: true };
  }
}
