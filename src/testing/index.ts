// Tests for users to run: of the formats that their app stores, and of a store that they wrote.
export type { FormatFinding } from "./check/finding.js";
export type { StoredFormat, StoredFormats } from "./check/formats.js";
export { type CheckOptions, checkFormats } from "./check/index.js";
export { type StoreCheck, type StoreContractOptions, storeContract } from "./store-contract.js";
