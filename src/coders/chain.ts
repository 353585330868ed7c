// This folder holds coders that are made of other coders, one a file. They know no format.

import {
  type CoderLike,
  castUnknown,
  type InputOf,
  type LoadedOf,
  type PayloadOf,
  type ValueOf,
} from "../core/cast.js";
import type { Coder, Refuses } from "../core/coder.js";
import { described } from "../core/description.js";

type Links = readonly [CoderLike, ...CoderLike[]];
type Last<List> = List extends readonly [...unknown[], infer Item] ? Item : never;
type Refused<Link> = Link extends Refuses<infer Value> ? (unknown extends Value ? never : Value) : never;

/** A format that loads `unknown` gives back what it was given, so it fits whatever it can dump. */
// biome-ignore format: one condition a line
type Fits<Previous, Next> =
  [PayloadOf<Previous>] extends [Refused<Next>] ? false
  : [PayloadOf<Previous>] extends [ValueOf<Next>]
    ? unknown extends LoadedOf<Next> ? true
    : [LoadedOf<Next>] extends [InputOf<Previous>] ? true : false
  : false;

/** The links, with each one that does not fit replaced by a type that explains the compiler's error. */
type Checked<List> = List extends readonly [infer Previous, infer Next, ...infer Rest]
  ? Fits<Previous, Next> extends true
    ? [Previous, ...Checked<[Next, ...Rest]>]
    : [Previous, { "this link cannot take the previous link's payload": PayloadOf<Previous> }, ...Rest]
  : List extends readonly [infer Only]
    ? [Only]
    : [];

function loadThrough(links: readonly Coder<unknown, unknown>[], payload: unknown): unknown {
  return links.reduceRight((data, link) => link.load(data), payload);
}

/**
 * Dumps through each coder in turn, and loads through them in reverse.
 *
 * @example
 * ```ts
 * import { Base64, CoderChain, Json } from "packrail";
 *
 * const coder = new CoderChain(Json, Base64);
 * coder.load(coder.dump([1])); // => [1]
 * ```
 */
export class CoderChain<List extends Links>
  implements Coder<ValueOf<List[0]>, PayloadOf<Last<List>>, LoadedOf<List[0]>, InputOf<Last<List>>>
{
  declare readonly dump: (value: ValueOf<List[0]>) => PayloadOf<Last<List>>;
  declare readonly load: (payload: InputOf<Last<List>>) => LoadedOf<List[0]>;

  constructor(...coders: List & NoInfer<Checked<List>>) {
    if (!coders.length) throw new TypeError("Expected a coder");
    const links = coders.map(castUnknown);
    this.dump = (value) => links.reduce<unknown>((data, link) => link.dump(data), value) as never;
    this.load = (payload) => loadThrough(links, payload) as never;
    described(this, () => ({
      name: "chain",
      inner: coders.map((coder, i) => ({
        coder,
        payloadIn: i === links.length - 1 ? undefined : (payload) => loadThrough(links.slice(i + 1), payload),
      })),
      withInner: (others) => new CoderChain(...(others as [never])) as never,
    }));
  }
}

/**
 * Joins coders into one. A link that cannot take its neighbour's output is a compile error.
 *
 * @example
 * ```ts
 * import { Base64, chain, Json } from "packrail";
 *
 * chain(Json, Base64).dump([1]); // => "WzFd"
 * ```
 */
export function chain<List extends Links>(...coders: List & NoInfer<Checked<List>>): CoderChain<List> {
  return new CoderChain<List>(...coders);
}
