// What redis-cli prints in place of a payload, and around several.

export const ABSENT = "(nil)";

/** Without `--no-raw`, an error is printed bare. These are the ones that a read can meet. */
const BARE_ERROR =
  /^(?:WRONGTYPE Operation|NOAUTH Authentication|NOPERM \w+|ERR (?:unknown|wrong)|LOADING Redis|CLUSTERDOWN \w+|(?:MOVED|ASK) \d+) .*$/;

/** Why this text is a reply of redis-cli that holds no payload, if it is one. */
export function emptyReply(text: string): string | undefined {
  if (text === ABSENT) return "The key is absent: redis-cli printed (nil)";
  if (/^\(empty (array|list or set|hash|set)\)$/.test(text)) return `There is no payload: redis-cli printed ${text}`;
  const error = /^\(error\) (.*)$/.exec(text)?.[1] ?? BARE_ERROR.exec(text)?.[0];
  return error && `Redis answered with an error: ${error}`;
}

const ITEM = /^ *(\d+)\) (".*"|\(nil\))$/;

/** The items of a numbered reply, such as that of `redis-cli --no-raw mget`. */
export function replyItems(text: string): string[] | undefined {
  if (!/^ *1\) /.test(text)) return undefined;
  const items = text
    .trimEnd()
    .split(/\r\n?|\n/)
    .map((line) => ITEM.exec(line.trimEnd())?.[2]);
  return items.every((item) => item !== undefined) ? items : undefined;
}
