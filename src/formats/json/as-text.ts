import { castUnknown } from "../../core/cast.js";
import type { Coder } from "../../core/coder.js";
import { described, descriptionOf } from "../../core/description.js";
import { PackError } from "../../core/errors.js";
import { Json } from "./index.js";

/** The name of the last coder that a dump goes through. It is empty for a coder of the user's own. */
export function lastCoderName(coder: object): string {
  const description = descriptionOf(coder);
  const last = description?.inner?.findLast(({ onlyReads }) => !onlyReads);
  return last ? lastCoderName(last.coder) : (description?.name ?? "");
}

/** A coder of JSON text or of plain data, as one of JSON text. A null payload passes through. */
export function asJsonText(coder: object): Coder<unknown, string | null, unknown, string | null> {
  const { dump, load } = castUnknown(coder);
  // A payload cannot tell, since plain data may be a string.
  const isPlainData = ["JsonSafe", "evolving"].includes(lastCoderName(coder));
  const payloadIn = (text: unknown): unknown => (isPlainData && text !== null ? Json.load(text as string) : text);
  const column: Coder<unknown, string | null, unknown, string | null> = {
    dump(value) {
      const payload = dump(value);
      if (payload === null) return null;
      if (isPlainData) return Json.dump(payload);
      if (typeof payload === "string") return payload;
      throw new PackError('The storage "json" needs a coder that ends in Json, RichJson or JsonSafe');
    },
    load: (text) => load(payloadIn(text)),
  };
  return described(column, () => ({
    name: "asJsonText",
    inner: [{ coder, payloadIn }],
    withInner: ([other]) => asJsonText(other) as never,
  }));
}
