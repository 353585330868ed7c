import { UnpackError } from "../core/errors.js";

/** One error for every payload that no key vouches for, since the reason would only help a forger. */
export function notAuthentic(): UnpackError {
  return new UnpackError("The payload was changed or cut, or was written with another key or other settings", {
    code: "NOT_AUTHENTIC",
  });
}
