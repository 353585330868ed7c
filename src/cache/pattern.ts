/** Which keys `deleteMatched` takes. */
export interface Pattern {
  /** What every match starts with, so that a store need look at no other keys. */
  readonly lead: string;
  readonly matches: (name: string) => boolean;
}

const TOKEN = /\\.|\[(?:\\.|[^\\\]])+\]|./gsu;

const isWildcard = (token: string): boolean => token === "*" || token === "?" || /^\[./s.test(token);
const unescaped = (token: string): string => token.replace(/^\\(?=.)/s, "");
const literal = (token: string): string => `\\u{${unescaped(token).codePointAt(0)?.toString(16)}}`;

function sourceOf(token: string): string {
  if (!isWildcard(token)) return literal(token);
  if (token.length === 1) return token === "*" ? ".*" : ".";
  const members = token
    .slice(1, -1)
    .replace(/\\.|./gsu, (member, at) => (member === "-" || (member === "^" && at === 0) ? member : literal(member)));
  return `[${members}]`;
}

/** Reads Redis' glob syntax (`*`, `?`, `[a-c]` and a backslash), or a regular expression, for every store alike. */
export function patternOf(pattern: string | RegExp): Pattern {
  if (typeof pattern === "string") {
    const tokens: string[] = pattern.match(TOKEN) ?? [];
    const whole = new RegExp(`^${tokens.map(sourceOf).join("")}$`, "su");
    const lead = tokens.slice(0, tokens.some(isWildcard) ? tokens.findIndex(isWildcard) : undefined);
    return { lead: lead.map(unescaped).join(""), matches: (name) => whole.test(name) };
  }
  if (typeof pattern?.test !== "function") throw new TypeError("deleteMatched takes a glob pattern or a RegExp");
  // Unlike `test`, `search` keeps no position between keys.
  return { lead: "", matches: (name) => name.search(pattern) >= 0 };
}
