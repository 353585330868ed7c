// This folder holds the part of the build that follows the compiler.

/** The module of src, without its extension, behind each name that a user can import. */
export const ENTRIES = {
  packrail: "index",
  "packrail/cache": "cache/index",
  "packrail/crypto": "crypto/index",
  "packrail/ruby": "ruby/index",
  "packrail/rails": "rails/index",
  "packrail/stores": "stores/index",
  "packrail/adapters": "adapters/index",
  "packrail/testing": "testing/index",
  "packrail/marshal": "formats/marshal/index",
  "packrail/plist": "formats/plist/index",
  "packrail/bytepack": "formats/bytepack/index",
  "packrail/jsonish": "formats/jsonish/index",
};
