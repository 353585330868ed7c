import { isFormat, type StoredFormat } from "../../testing/check/formats.js";
import { isPlainObject } from "../../values/hash.js";
import { type Flag, type Flags, UsageError } from "../command.js";
import { type Exports, importModule } from "./loader.js";

export type AppFormat = Partial<StoredFormat>;

export interface App {
  readonly formats: Readonly<Record<string, AppFormat>>;
  /** How many payloads there are, for the progress bar. */
  readonly total?: number;
}

export const NAME_FLAG: Record<string, Flag> = {
  name: { value: "NAME", help: "the one of the module's formats to use" },
};

/** The name of the format of a module that exports its parts one by one. */
export const ONLY_FORMAT = "default";

function formatsIn(exports: Exports): App["formats"] {
  const { coder, cache, source, samples } = exports as AppFormat;
  const table = isPlainObject(exports.default) ? Object.values(exports.default) : [];
  // A coder, which may be the default export too, has functions.
  if (table.some(isFormat) && !table.some((member) => typeof member === "function"))
    return exports.default as App["formats"];
  return { [ONLY_FORMAT]: { coder: coder ?? exports.default, cache, source, samples } as AppFormat };
}

/** Runs an action with the module's formats, and then calls the module's `close`. */
export async function withApp<Result>(file: string, action: (app: App) => Promise<Result>): Promise<Result> {
  const exports = await importModule(file);
  try {
    return await action({ formats: formatsIn(exports), total: exports.total as number | undefined });
  } finally {
    await (exports.close as (() => unknown) | undefined)?.();
  }
}

/** The format that `--name` picks, or else all of them. */
export function chosenFormats({ formats }: App, { name }: Flags): [name: string, format: AppFormat][] {
  if (typeof name !== "string") return Object.entries(formats);
  if (Object.hasOwn(formats, name)) return [[name, formats[name]]];
  throw new UsageError(`--name must be one of ${Object.keys(formats).join(", ")}`);
}
