import { isExactly } from "../../../core/realm.js";
import { RubyObject } from "../../../values/inert.js";
import { traitsOf, withTraits } from "../../../values/ruby-traits.js";
import type { Class } from "../../shared/ruby-options.js";
import { HASH, HASH_WITH_DEFAULT, SUBCLASS } from "../codes.js";
import { Open } from "./cycles.js";
import { Variables } from "./fields.js";
import { adopt, allocate, mismatch } from "./listed.js";
import { readName } from "./names.js";
import type { Reader } from "./reader.js";

/** A Set is an object whose `@hash` has the members as keys. */
export function readSet(reader: Reader, index: number, className: string, listed: Class | undefined): unknown {
  if (listed) reader.objects[index] = new Open(() => allocate(listed));
  const variables = new Variables();
  let members: Map<unknown, unknown> | undefined;
  reader.enter();
  const count = reader.count(2);
  for (let i = 0; i < count; i++) {
    const name = readName(reader);
    const type = reader.peek();
    const isHash = type === HASH || type === HASH_WITH_DEFAULT || type === SUBCLASS;
    if (name.text !== "@hash" || members || !isHash) {
      variables.add(name, reader.read());
      continue;
    }
    const hash = reader.readMembers();
    if (hash instanceof Map && isExactly(hash, Map)) members = hash;
    else variables.add(name, hash);
  }
  reader.leave();
  reader.checkNoRepeats(variables.fields, members ? count - 1 : count);
  if (!members) {
    if (listed) throw mismatch(listed, "extends Set, but the payload holds no members");
    return reader.settle(index, variables.mark(new RubyObject(className, variables.fields)));
  }
  const set = setOf(reader, members);
  return reader.settle(index, listed ? adopt(listed, set, variables) : variables.hangOn(set));
}

function setOf(reader: Reader, members: Map<unknown, unknown>): Set<unknown> {
  const { compareByIdentity, defaultValue } = traitsOf(members) ?? {};
  let holdsMore = Boolean(defaultValue);
  for (const mark of members.values()) holdsMore ||= mark !== true;
  if (holdsMore) reader.discard("the values of the hash inside a Set");
  const set = new Set(members.keys());
  return compareByIdentity ? withTraits(set, { compareByIdentity }) : set;
}
