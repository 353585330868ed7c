import type { InnerCoder } from "../coders/versions.js";
import type { UnpackError } from "../core/errors.js";
import { asUnpackError, isProgramFault } from "../core/failures.js";
import { checkOptionNames } from "../core/options.js";
import { base64Coder, parseEnvelope } from "./envelope.js";

export interface SessionSerializerOptions {
  /** Goes on writing plain JSON, for the deploy in which some processes cannot read anything else yet. */
  readonly writeLegacy?: boolean;
  /** Is called for each session that could not be read, and so was taken for none. */
  readonly onUnreadable?: (error: UnpackError) => void;
}

export interface SessionSerializer {
  readonly stringify: (session: object) => string;
  readonly parse: <Session>(text: string) => Session;
}

/**
 * The `serializer` of connect-redis, which stores express-session's data through a coder. It also reads plain JSON.
 *
 * @example
 * ```ts
 * import { sessionSerializer } from "packrail/adapters";
 *
 * const serializer = sessionSerializer(); // For `new RedisStore({ client, serializer })`.
 * serializer.parse(serializer.stringify({ cookie: {}, seenAt: new Date(5) })); // => { cookie: {}, seenAt: new Date(5) }
 * ```
 */
export function sessionSerializer(coder?: InnerCoder, options: SessionSerializerOptions = {}): SessionSerializer {
  checkOptionNames(options, ["writeLegacy", "onUnreadable"]);
  const { dump, load } = base64Coder(coder);
  return {
    stringify(session) {
      if (options.writeLegacy) return JSON.stringify(session);
      // The cookie's settings stay JSON, since express-session throws on a session without them.
      const { cookie, ...data } = session as { cookie?: unknown };
      return JSON.stringify({ cookie, packrail: dump(data) });
    },
    parse(text) {
      try {
        const { cookie, packrail, ...plain } = parseEnvelope(text);
        // A process without this serializer has written since, if there is data beside the payload.
        const isCurrent = packrail !== undefined && Object.keys(plain).length === 0;
        return { cookie, ...(isCurrent ? (load(packrail) as object) : plain) } as never;
      } catch (error) {
        if (isProgramFault(error)) throw error;
        options.onUnreadable?.(asUnpackError(error));
        return null as never;
      }
    },
  };
}
