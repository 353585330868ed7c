// What Rails signs and encrypts: messages, cookies and columns.
export { EncryptedColumn } from "./column/encrypted-column.js";
export type { EncryptedColumnOptions } from "./column/schemes.js";
export { RailsCookies, type RailsCookiesOptions } from "./cookies.js";
export { MessageEncryptor, type MessageEncryptorOptions } from "./encryptor.js";
export { type DeriveKeyOptions, deriveKey } from "./keys.js";
export type { ExpiryOptions } from "./metadata.js";
export { MessageVerifier, type MessageVerifierOptions } from "./verifier.js";
