import { paint } from "./terminal.js";

const WIDTH = 16;

/** The rows of bytes around an offset, with a mark under it. */
export function hexExcerpt(bytes: Uint8Array, offset: number): string[] {
  const markedRow = offset - (offset % WIDTH);
  const lines: string[] = [];
  for (let start = Math.max(0, markedRow - 2 * WIDTH); start <= markedRow + WIDTH; start += WIDTH) {
    const row = Buffer.from(bytes.subarray(start, start + WIDTH));
    if (row.length === 0 && start !== markedRow) break;
    const hex = row
      .toString("hex")
      .replace(/../g, "$& ")
      .padEnd(WIDTH * 3);
    lines.push(
      `${paint("dim", start.toString(16).padStart(8, "0"))}  ${hex} ${row.toString("latin1").replace(/[^ -~]/g, ".")}`.trimEnd(),
    );
    if (start === markedRow) lines.push(" ".repeat(10 + (offset % WIDTH) * 3) + paint("red", `^^ offset ${offset}`));
  }
  return lines;
}
