// Secrets come from the environment, and printed code reads them from there too. Nothing here puts one into text.

import { type Expression, written } from "./code/expression.js";

export const SECRET_VARIABLE = "PACKRAIL_SECRET";
export const SALT_VARIABLE = "PACKRAIL_SALT";

export type Environment = Readonly<Record<string, string | undefined>>;

function variable(name: string, environment: Environment): Expression {
  return written(`process.env.${name} ?? ""`, () => environment[name]);
}

/** `PACKRAIL_SECRET`, and any more such as `PACKRAIL_SECRET_OLD`, as text. */
export function secretsIn(environment: Environment): Expression[] {
  const isSecret = (name: string): boolean => new RegExp(`^${SECRET_VARIABLE}(_\\w+)?$`).test(name);
  const names = Object.keys(environment).filter((name) => isSecret(name) && environment[name]);
  return names.sort().map((name) => variable(name, environment));
}

export function saltIn(environment: Environment): Expression | undefined {
  return environment[SALT_VARIABLE] ? variable(SALT_VARIABLE, environment) : undefined;
}

/** Each way to decode a secret that gives a key of this size. */
export function keysOf(secret: Expression, size: number): Expression[] {
  return (["hex", "base64", "utf8"] as const).flatMap((encoding) => {
    const key = Buffer.from(secret.value() as string, encoding);
    return key.length === size ? [written(`Buffer.from(${secret.text}, "${encoding}")`, () => key)] : [];
  });
}
