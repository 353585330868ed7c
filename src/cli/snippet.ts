/** Where each name that the command can print comes from. */
const ENTRY_POINTS: Record<string, string> = {
  packrail:
    "CalendarDate CodecFactory CommentPrefixVersion ConditionalCompressor DateTime Decimal Gzip IndifferentHash Json MessagePack " +
    "SingleBytePrefixVersion SingleBytePrefixVersionWithStringBypass Time TimeWithZone Utf8 Yaml Zlib chain javascriptTypes rubyTypes",
  "packrail/bytepack": "Bytepack",
  "packrail/jsonish": "Jsonish",
  "packrail/marshal": "Marshal",
  "packrail/plist": "Plist",
  "packrail/rails": "ActiveRecordCoder CacheEntryCoder FlatCacheEntryCoder RailsCacheCoder RailsMessagePack",
};

/** Links, from the value outwards, as one expression. */
export function chained(links: readonly string[]): string {
  return links.length === 1 ? links[0] : `chain(${links.join(", ")})`;
}

/** A module that defines `coder` as this expression. */
export function snippet(expression: string): string {
  const words = new Set(expression.replace(/\/\*.*?\*\//g, "").match(/\w+/g));
  const imports = Object.entries(ENTRY_POINTS).flatMap(([entry, names]) => {
    const used = names.split(" ").filter((name) => words.has(name));
    return used.length > 0 ? [`import { ${used.join(", ")} } from "${entry}";`] : [];
  });
  return [...imports, `const coder = ${expression};`].join("\n");
}
