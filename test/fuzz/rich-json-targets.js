import { readFileSync } from "node:fs";
import { JsonSafe, RichJson, Struct, UnpackError } from "packrail";

const pinned = JSON.parse(readFileSync(new URL("../fixtures/rich-json.json", import.meta.url), "utf8"));

class Cart {}
class HttpError extends Error {}
class Pair extends Struct("Pair", ["left", "right"]) {}
class Order extends Struct("Order", ["id"], { named: true }) {}
class Sealed {
  asPack() {
    return this.content;
  }
  static fromPack(content) {
    return Object.assign(new Sealed(), { content });
  }
}

const options = { types: [Cart, HttpError, Pair, Order, Sealed], limits: { maxDepth: 64 } };
const [rich, safe] = [RichJson.with(options), JsonSafe.with(options)];
const prototypes = [Object, Array, Error, Cart].map(({ prototype }) => prototype);
const countProperties = () => prototypes.flatMap((prototype) => Reflect.ownKeys(prototype)).length;

function parse(bytes) {
  try {
    return JSON.parse(bytes);
  } catch (cause) {
    throw new UnpackError("Not JSON", { cause });
  }
}

/** Edits of bytes seldom give a value another type's note, so each note is also paired with each kind of value. */
function mismatches() {
  const wrapped = Object.values(pinned).filter((data) => data?.$packrail?.[0] === "wrapper");
  return wrapped.flatMap(({ $packrail }, i) =>
    [1, 7, 13].map((step) => ({ value: wrapped[(i + step) % wrapped.length].value, $packrail })),
  );
}

export const RICH_JSON_TARGETS = {
  "rich-json": () => {
    const properties = countProperties();
    const leavesPrototypes = (bytes) => {
      safe.load(parse(bytes));
      if (countProperties() !== properties) throw new Error("A load changed a prototype");
    };
    return {
      samples: [...Object.values(pinned), ...mismatches()].map((data) => Buffer.from(JSON.stringify(data))),
      exact: rich,
      readers: [rich.load, leavesPrototypes],
    };
  },
};
