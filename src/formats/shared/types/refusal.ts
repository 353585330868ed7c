// Why a value cannot be written, and the one change that makes it dump.

import { cannotDump } from "../../../core/failures.js";
import { localPrototype, tagOf } from "../../../core/realm.js";
import { isInspectHook } from "../../../values/symbol.js";
import { conversionAdvice, whyOpaque } from "../instances.js";
import { hasPrivateFields } from "../private-state.js";
import type { Class } from "../ruby-options.js";
import { isPackable } from "./packable.js";

/** How a coder's messages name it and its options. */
export interface Wording {
  readonly coder: string;
  /** Where its types are listed. */
  readonly list: string;
  /** The advice to list a type. */
  readonly add: (name: string) => string;
  /** The advice to store instances as plain data. */
  readonly setUnlisted: string;
}

/** Why listing its class would not bring an instance back, to follow its name in a message. */
export function whyNotPlain(instance: object): string | undefined {
  if (tagOf(instance) !== "Error") return whyOpaque(instance) ?? whyIncomplete(instance);
  return hasPrivateFields(Object.getPrototypeOf(instance)) ? ", which has private fields" : undefined;
}

/** The part of `whyNotPlain` that can differ between instances of one class. */
export function whyIncomplete(instance: object): string | undefined {
  const values = Object.values(instance);
  const keys = Reflect.ownKeys(instance);
  if (values.length !== keys.length && values.length !== keys.filter((key) => !isInspectHook(instance, key)).length)
    return ", which has hidden or symbol properties";
  return values.some((value) => typeof value === "function") ? ", which has a function as a property" : undefined;
}

/** For a value that no type of the coder takes, and that is not built in. */
export function refuseUnlisted(value: unknown, { coder, list, add, setUnlisted }: Wording): Error {
  const advise = (advice: string): Error => cannotDump(coder, value, advice);
  if (typeof value === "function") return advise('; remove it, or set unlisted: "plain" to leave functions out');
  const prototype = localPrototype(value as object);
  const type = prototype?.constructor as Class | undefined;
  if ((type as unknown) === Symbol) return advise(" in its box");
  if (type && isPackable(type)) return advise(`; ${add(type.name)}`);
  // Libraries return such arrays without exporting their class, so hooks may be out of reach.
  if (Array.isArray(value))
    return advise(
      `, which is a subclass of Array; copy it with Array.from or, to store all such as arrays, ${setUnlisted}`,
    );
  const reason = whyNotPlain(value as object);
  if (reason) return advise(reason + conversionAdvice(value as object, list));
  return advise(`; ${type?.prototype === prototype && type.name ? add(type.name) : setUnlisted}`);
}
