// Apple's and GNUstep's property lists, as XML, binary or ASCII.
export type { PlistOptions } from "./options.js";
export { Plist, type PlistCoder } from "./plist.js";
export { OrderedSet, Uid, Url, Uuid } from "./values.js";
