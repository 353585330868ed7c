import { vectors } from "../../support/vectors.js";

/** A payload from its body, written as Ruby prints it. */
export const payload = (body: string) => Uint8Array.from(`\x04\b${body}`, (char) => char.charCodeAt(0));
export const bodyOf = (bytes: Uint8Array) =>
  Array.from(bytes.subarray(2), (byte) => String.fromCharCode(byte)).join("");

/** A length or index below 2 ** 31, in a form that Ruby reads. */
export const long = (value: number) =>
  value < 123
    ? String.fromCharCode(value && value + 5)
    : String.fromCharCode(4, value & 255, (value >> 8) & 255, (value >> 16) & 255, value >> 24);
export const sized = (text: string) => long(text.length) + text;
export const sym = (name: string) => `:${sized(name)}`;

/** Every Marshal payload that was recorded from Ruby, as hex. */
export const recorded: { name: string; hex: string }[] = [
  ...vectors("values").map((row) => ({ name: row.name, hex: row.marshal })),
  ...vectors("marshal").map((row) => ({ name: row.name, hex: row.payload })),
  ...vectors("active-record").flatMap((row) => [
    { name: `${row.name}, Rails 6.1`, hex: row.marshal61 },
    { name: `${row.name}, Rails 7.1`, hex: row.marshal71 },
  ]),
].filter(({ hex }) => hex);
