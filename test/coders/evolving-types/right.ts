// Compiled, never run: each library's schemas type up and down with no cast.
import { type } from "arktype";
import { chain, evolving, Json, migrate } from "packrail";
import { Cache } from "packrail/cache";
import { MemoryStore } from "packrail/stores";
import * as v from "valibot";
import { expectTypeOf } from "vitest";
import { z } from "zod";

const User = evolving(z.object({ mail: z.string() }))
  .to(v.object({ email: v.string(), plan: v.optional(v.picklist(["free", "pro"]), "free") }), {
    up: ({ mail }) => ({ email: mail }),
    down: ({ email }) => ({ mail: email }),
  })
  .to(type({ emails: "string[]", plan: "'free' | 'pro' | 'team'" }), {
    up: ({ email, plan }) => ({ emails: [email], plan }),
    down: ({ emails }) => ({ email: emails[0], plan: "pro" }),
  });

type Newest = { emails: string[]; plan: "free" | "pro" | "team" };

expectTypeOf(chain(User, Json).load("")).toEqualTypeOf<Newest>();
expectTypeOf(chain(User.writing(1), Json).dump).toEqualTypeOf<(value: Newest) => string>();
expectTypeOf(new Cache(new MemoryStore(), { coder: chain(User, Json) }).read("")).toEqualTypeOf<
  Promise<Newest | undefined>
>();
migrate(new MemoryStore(), chain(User.writing(2), Json));
