// Coders that sign or encrypt bytes under numbered keys.
export { Encrypted } from "./encrypted.js";
export { Signed } from "./signed.js";
