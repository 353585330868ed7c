import type { Description } from "../../core/description.js";
import type { SerializerOption } from "./serializers.js";

interface Settings {
  readonly serializer?: SerializerOption;
  readonly rotations?: readonly { readonly serializer?: SerializerOption }[];
}

/** The inner coders are the serializers that are coders: the message's own, then those of its rotations. */
export function describeMessages<Options extends Settings>(
  name: string,
  options: Options,
  rebuild: (options: Options) => object,
): Description {
  const all = [options, ...(options.rotations ?? [])];
  const withCoders = all.filter(({ serializer }) => serializer !== undefined && typeof serializer !== "string");
  if (withCoders.length === 0) return { name };
  return {
    name,
    // What is sealed shows only in a load of the message.
    inner: withCoders.map((settings) => ({
      coder: settings.serializer as object,
      onlyReads: settings !== options,
      payloadIn: () => undefined,
    })),
    withInner(coders) {
      const [own, ...rotations] = all.map((settings) =>
        withCoders.includes(settings) ? { ...settings, serializer: coders[withCoders.indexOf(settings)] } : settings,
      );
      return rebuild({ ...own, rotations } as never) as never;
    },
  };
}
