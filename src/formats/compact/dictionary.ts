import { encodeNames, Shape, shapeKey } from "./shape.js";

/** A dictionary's bytes are a payload, with no dictionary, of this value. */
export type DictionaryContent = [shapes: (readonly string[])[], strings: string[]];

/** The shapes and strings that have their numbers before a payload begins. */
export class Dictionary {
  readonly shapes: readonly Shape[];
  readonly strings: readonly string[];
  readonly shapeNumbers: ReadonlyMap<string, number>;
  readonly stringNumbers: ReadonlyMap<string, number>;

  /** Only the empty one has no id. */
  constructor(
    readonly id?: number,
    [shapes, strings]: DictionaryContent = [[], []],
  ) {
    this.shapes = shapes.map((names) => new Shape(names, encodeNames(names)?.length));
    this.strings = strings;
    this.shapeNumbers = new Map(shapes.map((names, number) => [shapeKey(names), number]));
    this.stringNumbers = new Map(strings.map((text, number) => [text, number]));
  }
}

function isListOf<Item>(list: unknown, isItem: (item: unknown) => item is Item): list is Item[] {
  // Unlike `every`, `findIndex` visits holes.
  return Array.isArray(list) && list.findIndex((item) => !isItem(item)) < 0;
}

const isStrings = (list: unknown): list is string[] => isListOf(list, (item) => typeof item === "string");
const isShape = (names: unknown): names is string[] => isStrings(names) && encodeNames(names) !== undefined;

export function parseDictionary(id: number, bytes: Uint8Array, load: (bytes: Uint8Array) => unknown): Dictionary {
  const problem = "A dictionary for Compact must come from Compact.train";
  try {
    const content = load(bytes);
    if (Array.isArray(content) && content.length === 2 && isListOf(content[0], isShape) && isStrings(content[1]))
      return new Dictionary(id, [content[0], content[1]]);
  } catch (cause) {
    throw new TypeError(problem, { cause });
  }
  throw new TypeError(problem);
}
