import type { RubyOptions } from "../../formats/shared/ruby-options.js";

export interface RailsMessagePackOptions extends RubyOptions {
  /** The oldest Rails that must read what is written, from 7.1 on. Default 8.1. Every version's payloads are read. */
  readonly rails?: number;
}

/** A later version than this release knows has the latest rules. */
export function checkRailsVersion(rails: number, earliest: number): number {
  if (typeof rails === "number" && rails >= earliest) return rails;
  throw new RangeError(`rails must be a version number, ${earliest} or later`);
}
