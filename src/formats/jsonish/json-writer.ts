import { PackError } from "../../core/errors.js";
import { tooLarge, within } from "../../core/failures.js";
import type { Fields } from "../../values/hash.js";
import { Writer } from "./writer.js";

/** About this many characters are encoded at a time. */
const BATCH_SIZE = 1 << 11;

/** Stands for plain data that is JSON already. Whatever holds one is past `BATCH_SIZE`, and becomes one too. */
class Encoded {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** For the default encoder. Plain data takes several times the memory of its JSON, so it is encoded as it grows. */
export class JsonWriter extends Writer {
  document(value: unknown): string {
    const result = this.convert(value);
    if (!(result instanceof Encoded)) return this.settings.encoder.dump(result) as string;
    // The encoder has seen only a batch at a time, so the separators and wide integers of the whole are counted here.
    this.spend(this.extraSize);
    return result.text;
  }

  override convert(value: unknown): unknown {
    const result = super.convert(value);
    if (typeof result === "bigint") this.extraSize += result.toString(16).length;
    return result;
  }

  protected override items(items: readonly unknown[]): unknown {
    this.extraSize += items.length;
    let text = "";
    let batch: unknown[] = [];
    let start = this.size;
    for (let i = 0; i < items.length; i++) {
      try {
        batch.push(this.convert(items[i]));
      } catch (error) {
        throw within(error, i);
      }
      if (this.size - start + batch.length <= BATCH_SIZE && (text === "" || i < items.length - 1)) continue;
      text += (text && ",") + this.itemsText(batch);
      batch = [];
      start = this.size;
    }
    return text === "" ? batch : new Encoded(`[${text}]`);
  }

  private itemsText(batch: unknown[]): string {
    const last = batch.at(-1);
    if (!(last instanceof Encoded)) return this.encode(batch).slice(1, -1);
    return batch.length === 1 ? last.text : `${this.itemsText(batch.slice(0, -1))},${last.text}`;
  }

  protected override member(value: unknown, start: number): unknown {
    this.extraSize++;
    const isLate = this.size - start > BATCH_SIZE;
    const result = this.convert(value);
    return isLate && typeof result === "object" && result !== null ? new Encoded(this.encode(result)) : result;
  }

  protected override container(source: object, convert: () => unknown): unknown {
    return super.container(source, () => {
      const start = this.size;
      const result = convert();
      if (this.size - start <= BATCH_SIZE || result instanceof Encoded) return result;
      return new Encoded(this.hashText(result as Fields));
    });
  }

  private hashText(hash: Fields): string {
    const keys = Object.keys(hash);
    if (!keys.some((key) => hash[key] instanceof Encoded)) return this.encode(hash);
    let text = "";
    for (const key of keys) text += `${text && ","}${JSON.stringify(key)}:${this.encode(hash[key])}`;
    return `{${text}}`;
  }

  private encode(data: unknown): string {
    if (data instanceof Encoded) return data.text;
    try {
      return this.settings.encoder.dump(data) as string;
    } catch (error) {
      // Size is all that is left to refuse, and a path within a batch would mislead.
      throw error instanceof PackError && error.code === "TOO_LARGE" ? tooLarge(PackError) : error;
    }
  }

  /** A remembered container keeps its plain data alive, so only those that span a multiple of the batch size are. */
  protected override isRemembered(start: number): boolean {
    return Math.floor(start / BATCH_SIZE) < Math.floor(this.size / BATCH_SIZE) && super.isRemembered(start);
  }
}
