// Printed code is built together with the value that it stands for, so that the command can run what it prints.

import * as adapters from "../../adapters/index.js";
import * as cache from "../../cache/index.js";
import type { Coder } from "../../core/coder.js";
import * as crypto from "../../crypto/index.js";
import * as bytepack from "../../formats/bytepack/index.js";
import * as jsonish from "../../formats/jsonish/index.js";
import * as marshal from "../../formats/marshal/index.js";
import * as plist from "../../formats/plist/index.js";
import * as root from "../../index.js";
import * as rails from "../../rails/index.js";
import * as ruby from "../../ruby/index.js";
import { printable } from "../terminal.js";

export type Import = readonly [name: string, from: string];

export interface Expression {
  readonly text: string;
  /** Builds the value on first use. */
  readonly value: () => unknown;
  readonly imports: readonly Import[];
  /** The statements that must come before it. */
  readonly declarations: readonly string[];
  /** Set if it is nothing but a name that the package exports. */
  readonly exportName?: string;
  /** It stands for several items of a list. */
  readonly isSpread?: boolean;
  /** The links, if it is a chain. */
  readonly links?: readonly Expression[];
}

/** Options whose value is undefined are left out. */
export type Options = Readonly<Record<string, Expression | string | number | boolean | undefined>>;

/** A name is imported from the first of these that has it. */
const ENTRY_POINTS: Record<string, Readonly<Record<string, unknown>>> = {
  "packrail/ruby": ruby,
  packrail: root,
  "packrail/adapters": adapters,
  "packrail/bytepack": bytepack,
  "packrail/cache": cache,
  "packrail/crypto": crypto,
  "packrail/jsonish": jsonish,
  "packrail/marshal": marshal,
  "packrail/plist": plist,
  "packrail/rails": rails,
};

const WIDTH = 88;

/** An expression of any text. It needs whatever its `parts` need. */
export function written(text: string, build: () => unknown, parts: readonly Partial<Expression>[] = []): Expression {
  let built: [unknown] | undefined;
  return {
    text,
    value() {
      built ??= [build()];
      return built[0];
    },
    imports: parts.flatMap((part) => part.imports ?? []),
    declarations: parts.flatMap((part) => part.declarations ?? []),
  };
}

export const coderOf = (expression: Expression): Coder<unknown, unknown> => expression.value() as never;

/** A name that the package exports. */
export function exported(name: string): Expression {
  const from = Object.keys(ENTRY_POINTS).find((entry) => name in ENTRY_POINTS[entry]);
  if (!from) throw new TypeError(`Packrail does not export ${name}`);
  return { ...written(name, () => ENTRY_POINTS[from][name], [{ imports: [[name, from]] }]), exportName: name };
}

/** Text from a payload or a path gets into code only through this. */
export function literal(value: string | number | boolean): Expression {
  return written(printable(JSON.stringify(value)), () => value);
}

/** On one line if they fit, and else one a line. */
function bracketed(open: string, items: readonly string[], close: string): string {
  const line = items.join(", ");
  if (line.length <= WIDTH && !line.includes("\n")) return open + line + close;
  return `${open.trim()}\n${items.map((item) => `${item.replace(/^/gm, "  ")},\n`).join("")}${close.trim()}`;
}

const texts = (items: readonly Expression[]): string[] => items.map(({ text }) => text);
const values = (items: readonly Expression[]): unknown[] => items.map(({ value }) => value());

export function spread(items: Expression): Expression {
  return { ...written(`...${items.text}`, items.value, [items]), isSpread: true };
}

export function list(items: readonly Expression[]): Expression {
  const build = (): unknown[] => items.flatMap(({ isSpread, value }) => (isSpread ? value() : [value()]));
  return written(bracketed("[", texts(items), "]"), build, items);
}

/** The object, or no argument at all if it would be empty. */
export function options(given: Options): Expression[] {
  const names = Object.keys(given).filter((name) => given[name] !== undefined);
  if (names.length === 0) return [];
  const items = names.map((name) => given[name]).map((item) => (typeof item === "object" ? item : literal(item ?? "")));
  const pairs = items.map(({ text }, i) => (text === names[i] ? text : `${names[i]}: ${text}`));
  const build = (): object => Object.fromEntries(items.map(({ value }, i) => [names[i], value()]));
  return [written(bracketed("{ ", pairs, " }"), build, items)];
}

function applied(callee: string, parameters: readonly Expression[]): string {
  // A lone list or object breaks its own lines.
  const isLone = parameters.length === 1 && /^[[{]/.test(parameters[0].text);
  return callee + (isLone ? `(${parameters[0].text})` : bracketed("(", texts(parameters), ")"));
}

type Callable = (...parameters: unknown[]) => unknown;

export function call(name: string, ...parameters: Expression[]): Expression {
  const callee = exported(name);
  const build = (): unknown => (callee.value() as Callable)(...values(parameters));
  return written(applied(name, parameters), build, [callee, ...parameters]);
}

export function construct(name: string, ...parameters: Expression[]): Expression {
  const callee = exported(name);
  const build = (): unknown => Reflect.construct(callee.value() as Callable, values(parameters));
  return written(applied(`new ${name}`, parameters), build, [callee, ...parameters]);
}

export function method(target: Expression, name: string, ...parameters: Expression[]): Expression {
  const build = (): unknown => (target.value() as Record<string, Callable>)[name](...values(parameters));
  return written(applied(`${target.text}.${name}`, parameters), build, [target, ...parameters]);
}

/** A format, with `.with` if there are options. */
export function configured(name: string, given: Options): Expression {
  const parameters = options(given);
  return parameters.length > 0 ? method(exported(name), "with", ...parameters) : exported(name);
}

/** The options that name each dictionary in use. The first is for writing. */
export function dictionaryOptions(uses: readonly { readonly dictionary?: Expression }[]): Options {
  const [dictionary, ...earlier] = new Set(uses.flatMap((use) => use.dictionary ?? []));
  return { dictionary, earlierDictionaries: earlier.length > 0 ? list(earlier) : undefined };
}

/** Links, from the value outwards, as one coder. */
export function chained(...given: Expression[]): Expression {
  const links = given.flatMap((link) => link.links ?? [link]);
  return links.length === 1 ? links[0] : { ...call("chain", ...links), links };
}

/** The expression under a name of its own. */
export function declared(name: string, expression: Expression): Expression {
  return written(name, expression.value, [expression, { declarations: [`const ${name} = ${expression.text};`] }]);
}

/** The module that imports and declares all that these expressions need. */
export function moduleText(expressions: readonly Expression[]): string {
  const imports = expressions.flatMap((expression) => expression.imports);
  const importLines = [...new Set(imports.map(([, from]) => from))].sort().map((entry) => {
    const names = new Set(imports.filter(([, from]) => from === entry).map(([name]) => name));
    return `import ${bracketed("{ ", [...names].sort(), " }")} from "${entry}";`;
  });
  return [...importLines, ...new Set(expressions.flatMap(({ declarations }) => declarations))].join("\n");
}
