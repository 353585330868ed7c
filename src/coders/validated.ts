import { type CoderLike, castUnknown, type InputOf, type PayloadOf } from "../core/cast.js";
import type { Coder } from "../core/coder.js";
import { around, described, type Versioned } from "../core/description.js";
import type { StandardSchema } from "../values/struct/field.js";
import { schemaCoder } from "./schema.js";

/**
 * Checks what a coder loads against a Standard Schema, and gives the coder that type. A load returns the schema's
 * output. A dump takes only a value that the schema leaves as it is, so that what loads is what was dumped.
 *
 * @example
 * ```ts
 * import { Json, validated } from "packrail";
 * import { z } from "zod";
 *
 * const users = validated(z.object({ id: z.number() }), Json);
 * users.load('{"id":7}').id; // => 7
 * ```
 */
export function validated<Value, Inner extends CoderLike>(
  schema: StandardSchema<unknown, Value>,
  coder: Inner,
): Coder<Value, PayloadOf<Inner>, Value, InputOf<Inner>> & (Inner extends Versioned ? Versioned : unknown) {
  const checks = schemaCoder(schema, "validated");
  const { dump, load } = castUnknown(coder);
  const { currentVersion, versionOf } = coder as Partial<Versioned>;
  const checked: Coder<Value, unknown> = {
    dump: (value) => dump(checks.dump(value)),
    load: (payload) => checks.load(load(payload)),
    ...(versionOf && { currentVersion, versionOf: versionOf.bind(coder) }),
  };
  return described(
    checked,
    around("validated", coder, (other) => validated(schema, other)),
  ) as never;
}
