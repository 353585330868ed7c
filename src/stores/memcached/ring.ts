import { createHash } from "node:crypto";
import { crc32 } from "../../core/bytes/checksums.js";

const POINTS_A_SERVER = 160;

/** Picks the index of a key's server as Dalli does, given each server's `host:port`. */
export function ringOf(servers: readonly string[]): (key: string) => number {
  const points = servers
    .flatMap((name, server) =>
      Array.from({ length: POINTS_A_SERVER }, (_, i) => ({
        at: createHash("sha1").update(`${name}:${i}`).digest().readUInt32BE(),
        server,
      })),
    )
    .sort((a, b) => a.at - b.at);
  return (key) => {
    const hash = crc32(Buffer.from(key));
    return (points.findLast(({ at }) => at <= hash) ?? points[points.length - 1]).server;
  };
}
