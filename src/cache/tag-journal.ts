import { valueBytes } from "../core/bytes/arrays.js";
import { crc32 } from "../core/bytes/checksums.js";
import { type Backend, deleteAll, getOne } from "./backend.js";
import { agreeOnRecord, newToken, putRecord, recordIn, recordKey } from "./records.js";

// Tags that come from a value are not known until it is computed, so their tokens cannot be read beforehand. The
// journal tells such a fetch which tags were invalidated meanwhile. It is one record a namespace: a token, the count
// of tags invalidated since it was made, and checksums of the latest. Wherever it cannot tell, it says "any of them".

const LATEST = 500;
const SECONDS = 3600;
const ATTEMPTS = 4;

export interface Journal {
  readonly token: string;
  readonly count: number;
  readonly latest: readonly string[];
}

const journalKey = (prefix: string): string => recordKey(prefix, "invalidated");
const checksum = (tag: string): string => crc32(valueBytes(tag)).toString(36);

function parse(text: string): Journal {
  const [token, count, ...latest] = text.split(" ");
  return { token, count: Number(count), latest };
}

/** The journal as it is before a compute. */
export async function openJournal(backend: Backend, prefix: string): Promise<Journal> {
  const key = journalKey(prefix);
  const seen = await getOne(backend, key);
  return parse(recordIn(seen)?.text ?? (await agreeOnRecord(backend, key, seen, `${newToken()} 0`, SECONDS)));
}

/** Gives a test of whether a tag may have been invalidated since `start`. */
export async function invalidatedSince(
  backend: Backend,
  prefix: string,
  start: Journal,
): Promise<(tag: string) => boolean> {
  const { token, count, latest } = parse(recordIn(await getOne(backend, journalKey(prefix)))?.text ?? "");
  const added = count - start.count;
  if (token !== start.token || !(added >= 0 && added <= latest.length)) return () => true;
  const since = new Set(latest.slice(latest.length - added));
  return (tag) => since.has(checksum(tag));
}

export async function noteInvalidation(backend: Backend, prefix: string, tags: readonly string[]): Promise<void> {
  const key = journalKey(prefix);
  for (let attempt = 0; backend.store.swap && attempt < ATTEMPTS; attempt++) {
    const seen = await getOne(backend, key);
    const record = recordIn(seen);
    // No compute that is under way will find the journal that it opened.
    if (!record) return;
    const { token, count, latest } = parse(record.text);
    const text = [token, count + tags.length, ...latest.concat(tags.map(checksum)).slice(-LATEST)].join(" ");
    if (await putRecord(backend, key, seen, text, SECONDS)) return;
  }
  await deleteAll(backend, [key]);
}
