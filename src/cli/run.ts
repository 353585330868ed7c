// This folder is the `packrail` command: its command line, and its output on a terminal.

import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { type Command, type Flag, UsageError } from "./command.js";
import { advise } from "./commands/advise.js";
import { ast } from "./commands/ast.js";
import { check } from "./commands/check.js";
import { convert } from "./commands/convert.js";
import { inspect } from "./commands/inspect.js";
import { migrate } from "./commands/migrate.js";
import { tokens } from "./commands/tokens.js";
import { SECRET_VARIABLE } from "./secrets.js";
import { columns, paint, print, printable, warn } from "./terminal.js";

const COMMANDS: Record<string, Command> = { inspect, convert, tokens, ast, advise, check, migrate };

const COMMON_FLAGS: Record<string, Flag> = {
  json: { help: "print the result as JSON" },
  help: { short: "h", help: "show this help" },
};

const section = (title: string, lines: readonly string[]): string[] => [
  "",
  paint("bold", title),
  ...lines.map((line) => `  ${line}`),
];

function overview(): string[] {
  return [
    "Explains, converts and migrates stored payloads.",
    ...section("Usage", ["packrail COMMAND [options]", "packrail COMMAND --help", "packrail --version"]),
    ...section("Commands", columns(Object.entries(COMMANDS).map(([name, { summary }]) => [name, summary]))),
    ...section(
      "Examples",
      Object.values(COMMANDS).map(({ examples }) => examples[0]),
    ),
  ];
}

function help(name: string, { summary, usage, flags, environment, examples }: Command): string[] {
  const rows = Object.entries({ ...flags, ...COMMON_FLAGS }).map(([flag, { short, value, help }]) => [
    `${short ? `-${short},` : "   "} --${flag} ${value ?? ""}`,
    help,
  ]);
  return [
    `${summary}.`,
    ...section("Usage", [`packrail ${name} ${usage} [options]`]),
    ...section("Options", columns(rows)),
    ...(environment ? section("Environment", columns(Object.entries(environment))) : []),
    ...section("Examples", examples),
  ];
}

async function dispatch([name, ...args]: readonly string[]): Promise<number> {
  if (name === "--version" || name === "-v") {
    print([JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version]);
    return 0;
  }
  if (name === undefined || ["--help", "-h", "help"].includes(name)) {
    print(overview());
    return 0;
  }
  if (!Object.hasOwn(COMMANDS, name)) throw new UsageError(`Unknown command ${name}`);
  const command = COMMANDS[name];
  if (args.some((arg) => /^--(secret|key|password|salt)(=|$)/.test(arg)))
    throw new UsageError(`Others can see a command's arguments, so put a secret in ${SECRET_VARIABLE}`);
  const options = Object.entries({ ...command.flags, ...COMMON_FLAGS }).map(
    ([flag, { short, value, multiple = false }]) =>
      [flag, { type: value ? "string" : "boolean", multiple, ...(short && { short }) }] as const,
  );
  const { values, positionals } = parseArgs({ args, options: Object.fromEntries(options), allowPositionals: true });
  if (values.help) {
    print(help(name, command));
    return 0;
  }
  if (positionals.length > command.maxArguments)
    throw new UsageError(`Too many arguments: packrail ${name} ${command.usage}`);
  return command.run(positionals, values);
}

/** Runs a command line, and returns its exit status: 1 for a failure, 2 for a wrong command line. */
export async function run(args: readonly string[]): Promise<number> {
  try {
    return await dispatch(args);
  } catch (error) {
    const { message = String(error), code } = Object(error) as NodeJS.ErrnoException;
    const misused = error instanceof UsageError || String(code).startsWith("ERR_PARSE_ARGS");
    // The rest of parseArgs' message is advice on arguments that start with a dash.
    const line = misused ? `${message.split(/\. |\n/)[0]}; see --help` : message;
    warn(printable(line));
    return misused ? 2 : 1;
  }
}
