// Every kind of layer. The command decides by a layer's kind and traits; its name is only for people to read.

interface Traits {
  readonly name: string;
  readonly compresses?: boolean;
  /** The user chose it around the value's coder, so advice leaves it in place. */
  readonly encloses?: boolean;
  /** It has an expiry and a version. */
  readonly isEntry?: boolean;
  /** It is a sign that Ruby wrote the payload. */
  readonly isRuby?: boolean;
}

const LAYERS = {
  unknown: { name: "Unknown bytes" },
  bytes: { name: "Bytes" },
  text: { name: "Text" },
  raw: { name: "Raw value" },
  module: { name: "Your module" },

  json: { name: "JSON" },
  richJson: { name: "RichJson" },
  compact: { name: "Compact" },
  messagePack: { name: "MessagePack" },
  yaml: { name: "YAML" },
  bytepack: { name: "bytepack" },
  plist: { name: "Property list" },
  xmlPlist: { name: "XML property list" },
  asciiPlist: { name: "ASCII property list" },
  binaryPlist: { name: "Binary property list" },
  signedPlist: { name: "Signed property list" },
  marshal: { name: "Marshal", isRuby: true },
  jsonish: { name: "JSONish", isRuby: true },
  railsMessagePack: { name: "Rails' MessagePack", isRuby: true },

  version: { name: "Version prefix" },
  comment: { name: "Comment prefix" },
  bypass: { name: "String bypass", isRuby: true },
  flag: { name: "Compression flag" },
  zlib: { name: "zlib", compresses: true },
  gzip: { name: "gzip", compresses: true },
  zstd: { name: "zstd", compresses: true },
  lz4: { name: "LZ4", compresses: true },
  brotli: { name: "Brotli", compresses: true },

  cacheEntry: { name: "Packrail cache entry", encloses: true, isEntry: true },
  cacheLease: { name: "Packrail cache lease", encloses: true },
  cacheRecord: { name: "Packrail tag record", encloses: true },
  rails61Entry: { name: "Rails 6.1 cache entry", encloses: true, isEntry: true, isRuby: true },
  rails70Entry: { name: "Rails 7.0 cache entry", encloses: true, isEntry: true, isRuby: true },
  rails71Entry: { name: "Rails 7.1 cache entry", encloses: true, isEntry: true, isRuby: true },
  flatEntry: { name: "Flat cache entry", encloses: true, isEntry: true, isRuby: true },
  entryArray: { name: "Cache entry array" },
  keyv: { name: "Keyv envelope", encloses: true },
  session: { name: "express-session envelope", encloses: true },
  bentocache: { name: "bentocache envelope", encloses: true },

  encrypted: { name: "Encrypted", encloses: true },
  signed: { name: "Signed", encloses: true },
  railsColumn: { name: "Rails encrypted column", encloses: true, isRuby: true },
  railsEncryptedMessage: { name: "Rails encrypted message", encloses: true, isRuby: true },
  railsEncryptedCookie: { name: "Rails encrypted cookie", encloses: true, isRuby: true },
  railsSignedMessage: { name: "Rails signed message", encloses: true, isRuby: true },
  railsSignedCookie: { name: "Rails signed cookie", encloses: true, isRuby: true },
} satisfies Record<string, Traits>;

export type LayerKind = keyof typeof LAYERS;

interface Remarks {
  readonly detail?: string;
  /** Nothing in the bytes proves it. */
  readonly guess?: boolean;
}

export interface Layer extends Traits, Remarks {
  readonly kind: LayerKind;
  /** The size of this layer with all that it holds. */
  readonly bytes: number;
}

export function layerOf(kind: LayerKind, { length }: { readonly length: number }, remarks: Remarks = {}): Layer {
  return { kind, ...LAYERS[kind], bytes: length, ...remarks };
}
