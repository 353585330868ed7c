// This folder opens the module in which an app names its own coders and caches.

import { existsSync, realpathSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, extname, join } from "node:path";
import { pathToFileURL } from "node:url";

export type Exports = Readonly<Record<string, unknown>>;

/** Node's codes for what only a TypeScript loader can import. */
const NEEDS_LOADER = [
  "ERR_UNKNOWN_FILE_EXTENSION",
  "ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX",
  "ERR_UNSUPPORTED_DIR_IMPORT",
  "ERR_MODULE_NOT_FOUND",
  "MODULE_NOT_FOUND",
];

/** A package as the module's own project has it, which may be apart from where the command is installed. */
export async function importBeside(file: string, name: string): Promise<Exports | undefined> {
  const require = createRequire(realpathSync(file));
  let entry: string;
  try {
    entry = require.resolve(name);
  } catch {
    return undefined;
  }
  // Under tsx, a CommonJS module gets a copy of its own.
  return require.cache[realpathSync(file)] ? require(name) : import(pathToFileURL(entry).href);
}

function nearestTsconfig(folder: string): string | undefined {
  const file = join(folder, "tsconfig.json");
  if (existsSync(file)) return file;
  return dirname(folder) === folder ? undefined : nearestTsconfig(dirname(folder));
}

/** Whether the project has tsx, which from then on loads every module. */
async function registerTsx(file: string): Promise<boolean> {
  // Left alone, tsx takes the path aliases of the current folder, which in a monorepo may be another package's.
  const tsconfig = nearestTsconfig(dirname(realpathSync(file)));
  if (tsconfig) process.env.TSX_TSCONFIG_PATH ??= tsconfig;
  return (await importBeside(file, "tsx")) !== undefined;
}

const needsLoader = (error: unknown): boolean =>
  NEEDS_LOADER.includes(Object(error).code) || error instanceof SyntaxError;

async function importOrRequire(file: string, lacksTsx: boolean): Promise<Exports> {
  try {
    const exports: Exports = await import(pathToFileURL(file).href);
    // In a CommonJS project, a compiled module's exports arrive as its default.
    return Object(exports.default).__esModule ? (exports.default as Exports) : exports;
  } catch (error) {
    // A loader such as ts-node/register hooks only `require`.
    const require = createRequire(realpathSync(file));
    if (lacksTsx && needsLoader(error) && extname(file) in require.extensions) return require(realpathSync(file));
    throw error;
  }
}

/** Imports JavaScript as Node does, and TypeScript with the project's tsx, or else with whatever loader Node runs with. */
export async function importModule(file: string): Promise<Exports> {
  if (!existsSync(file)) throw new Error(`Cannot read ${file}: no such file`);
  if (statSync(file).isDirectory()) throw new Error(`Cannot read ${file}: it is a folder`);
  const lacksLoader = /\.([cm]?ts|tsx)$/.test(file) && !(await registerTsx(file));
  try {
    return await importOrRequire(file, lacksLoader);
  } catch (cause) {
    const { message = String(cause) } = Object(cause) as Error;
    const advice =
      lacksLoader && needsLoader(cause)
        ? ". Its project has no tsx to load TypeScript: run npm install --save-dev tsx, or name your own loader in NODE_OPTIONS"
        : "";
    throw new Error(`Cannot load ${file}: ${message.replace(/\s*\n\s*/g, " ")}${advice}`, { cause });
  }
}
