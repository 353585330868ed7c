import { equal } from "../../values/equality/equal.js";
import { type Fields, isPlainObject } from "../../values/hash.js";

export interface LockedSchema {
  /** The library. Two of them spell one schema differently. */
  readonly vendor: string;
  readonly schema: unknown;
}

interface StandardJsonSchema {
  readonly vendor?: string;
  readonly jsonSchema?: { input(options: { target: string; libraryOptions?: object }): unknown };
}

/** How each library is told to pass over what JSON Schema cannot say, such as a Date, and to export the rest. */
const LENIENT: Readonly<Record<string, object>> = {
  zod: { unrepresentable: "any" },
  valibot: { errorMode: "ignore" },
  arktype: { fallback: ({ base }: { base: unknown }) => base },
};

/** Keywords that refuse no value. A default may also be new each time. */
const NOTES = "$schema $comment title description default examples deprecated readOnly writeOnly".split(" ");
const SCHEMAS_BY_NAME = ["properties", "patternProperties", "dependentSchemas", "$defs"];
const UNORDERED = ["required", "enum", "type", "anyOf", "oneOf", "allOf"];

const inOrder = <Item>(items: readonly Item[], textOf: (item: Item) => string): Item[] =>
  [...items].sort((a, b) => (textOf(a) < textOf(b) ? -1 : 1));

const mapMembers = (fields: Fields, change: (value: unknown, key: string) => unknown): Fields =>
  Object.fromEntries(inOrder(Object.keys(fields), String).map((key) => [key, change(fields[key], key)]));

/** Only what decides which values pass, in one order. */
function essence(schema: unknown): unknown {
  if (Array.isArray(schema)) return schema.map(essence);
  if (!isPlainObject(schema)) return schema;
  // Libraries keep improving the patterns behind formats such as `email`.
  const isStandardFormat = /^(email|uuid|ur[il]|date|time|date-time|duration|ipv[46])$/.test(String(schema.format));
  const isNote = (key: string): boolean => NOTES.includes(key) || (key === "pattern" && isStandardFormat);
  return mapMembers(Object.fromEntries(Object.entries(schema).filter(([key]) => !isNote(key))), (value, key) => {
    if (SCHEMAS_BY_NAME.includes(key)) return mapMembers(value as Fields, essence);
    const inner = key === "const" || key === "enum" ? value : essence(value);
    return UNORDERED.includes(key) && Array.isArray(inner) ? inOrder(inner, JSON.stringify) : inner;
  });
}

/** Undefined where the schema's library cannot export it. */
export function exportSchema(schema: unknown): LockedSchema | undefined {
  const { vendor = "", jsonSchema } = Object(Object(schema)["~standard"]) as StandardJsonSchema;
  try {
    const exported = jsonSchema?.input({ target: "draft-2020-12", libraryOptions: LENIENT[vendor] });
    return exported ? { vendor, schema: essence(JSON.parse(JSON.stringify(exported))) } : undefined;
  } catch {
    return undefined;
  }
}

/** Where two unequal schemas first differ, and how. */
export function schemaChange(before: unknown, after: unknown, path: readonly string[] = []): string {
  if (isPlainObject(before) && isPlainObject(after)) {
    const own = (fields: Fields, key: string): unknown => (Object.hasOwn(fields, key) ? fields[key] : undefined);
    const key = Object.keys({ ...before, ...after }).find((name) => !equal(own(before, name), own(after, name)));
    if (key !== undefined) return schemaChange(own(before, key), own(after, key), [...path, key]);
  }
  const [was, is] = [before, after].map((part) => JSON.stringify(part) ?? "absent");
  return `${path.join(".") || "it"} was ${was}, and is now ${is}`;
}
