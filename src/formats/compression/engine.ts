export interface DeflateSettings {
  readonly gzip: boolean;
  readonly level: number;
  readonly dictionary: Uint8Array | undefined;
  readonly maxBytes: number;
}

/** The output and how much input made it, or what stopped it. */
export type Inflated =
  | { readonly bytes: Uint8Array<ArrayBuffer>; readonly consumed: number }
  | "too large"
  | "truncated"
  | "dictionary"
  | "corrupt";
