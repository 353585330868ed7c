import type { PackError } from "../../core/errors.js";
import { cannotDump, quote } from "../../core/failures.js";
import { localPrototype } from "../../core/realm.js";
import { UnsupportedType } from "../../core/type-errors.js";
import type { Table, WriteValue } from "../../formats/message-pack/table.js";
import type { Writer } from "../../formats/message-pack/writer.js";
import { conversionOf } from "../../formats/shared/conversion.js";
import { conversionAdvice } from "../../formats/shared/instances.js";
import type { Class } from "../../formats/shared/ruby-options.js";
import { Inert } from "../../values/inert.js";
import { PackedObject, RubyText } from "./values.js";

const LOADERS = ["from_msgpack_ext", "json_create"] as const;

/** The pairs of methods that a listed class may have, in order of preference, with the loader that each stands for. */
const PROTOCOLS = [
  { loader: 0, dump: "toMsgpackExt", load: "fromMsgpackExt" },
  { loader: 0, dump: "asPack", load: "fromPack" },
  { loader: 1, dump: "asJson", load: "jsonCreate" },
] as const;

type Methods = Record<string, ((data?: unknown) => unknown) | undefined>;

function writeObject(writer: Writer, loader: number, className: string, data: unknown): void {
  writer.number(loader);
  writer.string(className);
  writer.value(data);
}

/** No advice helps a value of the model's own that has no type here, or the wrong content. */
export function refusal(value: unknown): PackError {
  if (typeof value !== "object" || [Inert, RubyText, PackedObject].some((Class) => value instanceof Class))
    return cannotDump("RailsMessagePack", value);
  const methods = ", or list a class that has toMsgpackExt() and a static fromMsgpackExt()";
  return cannotDump("RailsMessagePack", value, conversionAdvice(value as object) + methods);
}

/** Undefined for a class with no methods for it, which may be listed for Marshal's sake. */
function bodyWriter(type: Class, name: string): WriteValue<Methods> | undefined {
  const conversion = conversionOf(type);
  if (conversion) return (writer, value) => writeObject(writer, 0, name, conversion.pack(value));
  const protocol = PROTOCOLS.find(({ dump, load }) => type.prototype[dump] && load in type);
  return protocol && ((writer, value) => writeObject(writer, protocol.loader, name, value[protocol.dump]?.()));
}

/** Code 127: which loader, the class name, and the data. */
export function installObjects(table: Table): void {
  const { classByName, nameByPrototype } = table.settings;
  for (const [prototype, name] of nameByPrototype) {
    const write = bodyWriter(classByName.get(name) as Class, name);
    if (write) table.write({ prototype: prototype as Methods }, 127, write);
  }
  // A listed built-in, such as Error, has another prototype in another realm.
  table.writeOther = (writer, value) => {
    const prototype = value instanceof Object ? null : localPrototype(value as object);
    const write = prototype && nameByPrototype.has(prototype) ? table.writers.get(prototype) : undefined;
    write?.(writer, value as never);
    return write !== undefined;
  };
  table.write(PackedObject, 127, (writer, value) => {
    if (!LOADERS.includes(value.loader)) throw table.refuse(value);
    writeObject(writer, LOADERS.indexOf(value.loader), value.className, value.data);
  });
  table.read(127, (reader) => {
    const loader = reader.safeInteger();
    if (loader !== 0 && loader !== 1) throw reader.malformed("a known way to load its object");
    const name = reader.name();
    const data = reader.value();
    const type = classByName.get(name) as Methods | undefined;
    if (!type) return new PackedObject(name, data, LOADERS[loader]);
    const conversion = conversionOf(type);
    if (conversion) return conversion.unpack(data);
    const protocol = PROTOCOLS.find((known) => known.loader === loader && known.load in type);
    if (!protocol) throw new UnsupportedType(`The class ${quote(name)} has no counterpart of ${LOADERS[loader]}`);
    return type[protocol.load]?.(data);
  });
}
