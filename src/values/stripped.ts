import { quote } from "../core/failures.js";
import { isWatched, noteLoss } from "../core/load-notes.js";
import { equal } from "./equality/equal.js";
import { isHash } from "./hash.js";

type Members = Map<unknown, unknown>;

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
const isContainer = (value: unknown): boolean =>
  Array.isArray(value) || value instanceof Map || value instanceof Set || isHash(value);

function membersOf(value: unknown): Members {
  if (value instanceof Map) return new Map(value);
  if (value instanceof Set || Array.isArray(value)) return new Map([...value].entries());
  return new Map(isObject(value) ? Reflect.ownKeys(value).map((key) => [key, Reflect.get(value, key)]) : []);
}

/** The members of every container in a value, taken before a schema runs, since some schemas change their input. */
function snapshot(value: unknown): Map<unknown, Members> {
  const containers = new Map<unknown, Members>();
  const add = (item: unknown): unknown =>
    isContainer(item) && !containers.has(item) && containers.set(item, membersOf(item));
  add(value);
  for (const members of containers.values()) members.forEach(add);
  return containers;
}

/** A day, or a time with its offset. Without one, the sweeping process's own zone would decide. */
const ISO_TIME =
  /^((?:[+-]\d\d)?\d{4}-\d\d-\d\d)(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,3}0*)?)? ?(?:Z|[+-]\d\d(?::?\d\d)?))?$/;

/** `Date.parse` also finds a date in "Room 12", moves 30 February to March, and drops microseconds. */
function isTextOf(date: Date, text: string): boolean {
  const day = ISO_TIME.exec(text)?.[1];
  const isExact = day ? new Date(day).toJSON()?.startsWith(day) : text === date.toUTCString();
  return Boolean(isExact) && Date.parse(text) === +date;
}

/** Whether an instance of a class still shows the text or number that it was made from. */
function shows(instance: object, input: unknown): boolean {
  if (instance instanceof Date) return typeof input === "string" ? isTextOf(instance, input) : input === +instance;
  if (instance instanceof URL) return URL.canParse(String(input)) && new URL(String(input)).href === instance.href;
  const json = (instance as { toJSON?(): unknown }).toJSON?.();
  return [instance.toString?.(), json, ...Object.values(instance)].some(
    (form) => !isObject(form) && String(form) === String(input),
  );
}

/** Whether `output` is `input`, or the same thing as another type: `"5"` as 5, or a text as a `Date` or a `URL`. */
function isKept(input: unknown, output: unknown): boolean {
  if (input === undefined || equal(input, output)) return true;
  if (input === null) return output === undefined;
  if (isObject(input) || output === undefined || output === null || isContainer(output)) return false;
  return isObject(output) ? shows(output, input) : String(input) === String(output);
}

function firstLoss(input: unknown, output: unknown, containers: Map<unknown, Members>): string | undefined {
  const compared = new Map<unknown, Set<unknown>>();
  const pairs: [before: unknown, after: unknown, path: string][] = [[input, output, ""]];
  for (const [before, after, path] of pairs) {
    const members = containers.get(before);
    if (members ? !isObject(after) : !isKept(before, after))
      return `${path ? `the stored value of ${quote(path)}` : "the stored value"} (the schema changes it)`;
    if (!members || compared.get(before)?.has(after)) continue;
    compared.set(before, (compared.get(before) ?? new Set()).add(after));
    const kept = membersOf(after);
    for (const [key, value] of members) {
      const name = isObject(key) ? "?" : String(key);
      const step = typeof key === "number" ? `${path}[${key}]` : path ? `${path}.${name}` : name;
      if (kept.has(key)) pairs.push([value, kept.get(key), step]);
      else if (value !== undefined) return `the member ${quote(step)} (the schema leaves it out)`;
    }
  }
  return undefined;
}

/**
 * Runs a schema, and notes as a loss the first member that its output lacks or holds with another value. A renamed
 * member counts too, because it looks just like one that was stripped beside one that got a default.
 */
export function notingStripped<Output>(parse: (data: unknown) => Output, data: unknown): Output {
  if (!isWatched()) return parse(data);
  const containers = snapshot(data);
  const output = parse(data);
  const loss = firstLoss(data, output, containers);
  if (loss) noteLoss(loss);
  return output;
}
