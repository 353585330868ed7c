import { quote } from "../../core/failures.js";
import { UnsupportedType } from "../../core/type-errors.js";
import type { Table } from "../../formats/message-pack/table.js";
import type { Writer } from "../../formats/message-pack/writer.js";
import { PackedObject } from "./values.js";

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

/** Code 127: which loader, the class name, and the data. */
export function installObjects(table: Table): void {
  const { classByName, nameByPrototype } = table.settings;
  for (const type of classByName.values()) {
    const protocol = PROTOCOLS.find(({ dump, load }) => type.prototype[dump] && load in type);
    const name = nameByPrototype.get(type.prototype) as string;
    // A class without these methods may be listed for Marshal's sake, and is refused only if it is dumped.
    if (protocol)
      table.write<Methods>(type, 127, (writer, value) =>
        writeObject(writer, protocol.loader, name, value[protocol.dump]?.()),
      );
  }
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
    const protocol = PROTOCOLS.find((known) => known.loader === loader && known.load in type);
    if (!protocol) throw new UnsupportedType(`The class ${quote(name)} has no counterpart of ${LOADERS[loader]}`);
    return type[protocol.load]?.(data);
  });
}
