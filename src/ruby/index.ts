// The values that Ruby has and JavaScript lacks, for data that is shared with Ruby.
export { rubyTypes } from "../formats/message-pack/codec-factory.js";
export type { RubyOptions } from "../formats/shared/ruby-options.js";
export { CalendarDate } from "../values/calendar-date.js";
export { Complex } from "../values/complex.js";
export { Decimal } from "../values/decimal.js";
export { EncodedString } from "../values/encoded-string.js";
export { Float } from "../values/float.js";
export { IndifferentHash, StringHash, SymbolHash } from "../values/hash.js";
export { RubyClass, RubyDataStruct, RubyModule, RubyObject, RubyStruct, RubySubclass } from "../values/inert.js";
export { Range } from "../values/range.js";
export { Rational } from "../values/rational.js";
export { RubyRegexp } from "../values/regexp.js";
export { DateTime, Time } from "../values/time.js";
export { TimeWithZone } from "../values/time-with-zone.js";
