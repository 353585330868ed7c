import { EncryptedColumn, MessageEncryptor, MessageVerifier, RailsCookies } from "packrail/rails";
import * as pako from "pako";
import { onTestFinished, vi } from "vitest";
import { valueFrom, vectors } from "../../support/vectors.js";

export const rowsOf = (...kinds: string[]): any[] => vectors("messages").filter(({ kind }) => kinds.includes(kind));

export const named = (rows: any[]) =>
  rows.map((row): [string, any] => [`${row.kind}, Rails ${row.rails}: ${row.name}`, row]);

export function setClock(seconds: number) {
  vi.useFakeTimers({ now: seconds * 1000, toFake: ["Date"] });
  onTestFinished(() => void vi.useRealTimers());
}

/** A row's settings, with the notation of its secrets decoded. */
function settingsOf(config: any): any {
  const decode = ([name, value]: [string, any]) => [
    name,
    name === "rotations" ? value.map(settingsOf) : valueFrom(value),
  ];
  return Object.fromEntries(Object.entries(config).map(decode));
}

const snakeCase = (model: string) =>
  model
    .replaceAll("::", "/")
    .replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, "_")
    .toLowerCase();

/** The coder that the Rails app of a recorded row had. */
export function coderFor(row: any): any {
  const { jar, name, model, expiresIn, passwordDigest: _, ...settings } = settingsOf(row.config);
  const { defaults, purpose, expiresAt } = row;
  const secret = valueFrom(row.secret);
  const options = { ...settings, defaults };
  switch (row.kind) {
    case "verifier":
      return new MessageVerifier(secret, { ...options, purpose, expiresAt });
    case "encryptor":
      return new MessageEncryptor(secret, { ...options, purpose, expiresAt });
    case "cookie":
    case "session":
      return new RailsCookies(secret, options)[jar](name, { expiresAt });
    case "signedId": {
      const full = [snakeCase(model), purpose].filter(Boolean).join("/");
      return new MessageVerifier(secret, { ...options, salt: "active_record/signed_id", purpose: full, expiresAt });
    }
    case "token": {
      const full = [model, purpose, expiresIn].join("\n");
      return new MessageVerifier(secret, { ...options, salt: "active_record/token_for", purpose: full, expiresIn });
    }
    case "credentials":
      return new MessageEncryptor(Buffer.from(secret, "hex"), { cipher: "aes-128-gcm", serializer: "marshal" });
    default:
      return new EncryptedColumn(secret, { ...options, ...(options.deterministic && { compressor: pako }) });
  }
}
