import { stripVTControlCharacters, styleText } from "node:util";

type Style = Parameters<typeof styleText>[0];

/** Colour only on a terminal, and never under NO_COLOR. */
export function paint(style: Style, text: string): string {
  const colourful = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== "dumb";
  return colourful ? styleText(style, text) : text;
}

/** Control characters, and those that reorder or hide text. Joiners stay, since scripts and emoji need them. */
const UNSAFE = /(?![\u200c\u200d])[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

const escaped = (char: string): string =>
  char
    .split("")
    .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
    .join("");

/** Text from a payload or a path, made unable to act on the terminal. Inside JSON it keeps its meaning. */
export function printable(text: string, kept = ""): string {
  return text.replace(UNSAFE, (char) => (kept.includes(char) ? char : escaped(char)));
}

export function print(lines: readonly string[]): void {
  process.stdout.write(`${lines.join("\n")}\n`);
}

export function printJson(value: unknown): void {
  print([printable(JSON.stringify(value, null, 2), "\n")]);
}

export function warn(line: string): void {
  process.stderr.write(`packrail: ${line}\n`);
}

/** Rows as aligned lines. The columns whose numbers are in `right` are aligned to the right. */
export function columns(rows: readonly (readonly string[])[], right: readonly number[] = []): string[] {
  const widthOf = (cell = ""): number => stripVTControlCharacters(cell).length;
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, widthOf(row[column])), 0),
  );
  const padded = (cell: string, column: number): string => {
    const padding = " ".repeat(widths[column] - widthOf(cell));
    return right.includes(column) ? padding + cell : cell + padding;
  };
  return rows.map((row) => row.map(padded).join("  ").trimEnd());
}

export function bar(share: number, width: number): string {
  const eighths = Math.max(1, Math.round(share * width * 8));
  return "█".repeat(eighths >> 3) + (eighths % 8 ? "▏▎▍▌▋▊▉"[(eighths % 8) - 1] : "");
}

export const counted = (count: number): string => count.toLocaleString("en-US");
export const byteCount = (count: number): string => `${counted(count)} B`;
