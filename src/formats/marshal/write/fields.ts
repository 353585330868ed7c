import { PackError } from "../../../core/errors.js";
import { type Fields, isHash } from "../../../values/hash.js";
import type { RubyObject } from "../../../values/inert.js";
import type { RubyTraits } from "../../../values/ruby-traits.js";
import { checkFieldNames } from "../../shared/instances.js";
import { EXTENDED, VARIABLES } from "../codes.js";
import type { Writer } from "./writer.js";

export type Variable = readonly [field: string, value: unknown, isBare: boolean];

/** The instance variables that fields stand for. Undefined ones are left out. */
export function variablesOf(fields: object | undefined, bareFields?: readonly string[] | "all"): Variable[] {
  const variables: Variable[] = [];
  if (fields === undefined) return variables;
  checkFieldNames("Marshal", fields);
  const bare = Array.isArray(bareFields) ? new Set(bareFields) : undefined;
  for (const name of Object.keys(fields)) {
    const value = (fields as Fields)[name];
    if (value !== undefined) variables.push([name, value, bareFields === "all" || (bare?.has(name) ?? false)]);
  }
  return variables;
}

/** Refuses what YAML writes as an object, but Ruby's Marshal reads only in another form. */
export function checkObjectForm({ className, fields }: RubyObject): void {
  switch (className) {
    case "OpenStruct":
      // Older Rubies wrote its real variables.
      if (isHash(fields.table) && Object.keys(fields).every((name) => name === "table" || name === "modifiable"))
        return;
      break;
    case "Encoding":
    case "ActiveSupport::OrderedOptions":
    case "ActiveSupport::InheritableOptions":
      break;
    default:
      return;
  }
  throw new PackError(`Ruby's Marshal would misread ${className} as a plain object`, { code: "UNSUPPORTED_TYPE" });
}

/** The variables that Ruby hung on a value with no place for them. */
export function hungVariables(traits: RubyTraits | undefined): Variable[] {
  return variablesOf(traits?.fields, traits?.bareFields);
}

/** A count, then each name and value. */
export function writeVariables(writer: Writer, variables: readonly Variable[], encoding?: string): void {
  writer.long(variables.length + (encoding === undefined ? 0 : 1));
  if (encoding !== undefined) writer.encoding(encoding);
  writeNamed(writer, variables);
}

export function writeNamed(writer: Writer, variables: readonly Variable[]): void {
  for (const [name, value, isBare] of variables) {
    if (isBare) writer.symbol(name);
    else writer.variable(name);
    writer.part(name, value);
  }
}

/** Writes a value with what goes around it: `I` and its modules before, its encoding and variables after. */
export function decorate(
  writer: Writer,
  traits: RubyTraits | undefined,
  variables: readonly Variable[],
  encoding: string | undefined,
  writeValue: () => void,
): void {
  const hasVariables = variables.length > 0 || encoding !== undefined;
  if (hasVariables) writer.uint8(VARIABLES);
  for (const name of traits?.extendedBy ?? []) {
    writer.uint8(EXTENDED);
    writer.symbol(name);
  }
  writeValue();
  if (hasVariables) writeVariables(writer, variables, encoding);
}
