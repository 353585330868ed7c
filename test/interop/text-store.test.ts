import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { Cache } from "packrail/cache";
import { RedisStore } from "packrail/stores";
import { storeContract } from "packrail/testing";
import { afterAll, describe, expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";
import { blocksIn } from "../support/snippets.js";
import { ioredis5 } from "./hosts/clients.js";
import { Upstash } from "./hosts/upstash.js";
import { HOST, startRedis } from "./servers.js";

const server = await startRedis();
const redis = new ioredis5({ host: HOST, port: server.port });

/** Upstash's REST protocol, in front of that Redis. */
const rest = createServer(async (request, response) => {
  const inBase64 = request.headers["upstash-encoding"] === "base64";
  const answer = async ([name, ...parameters]) => {
    const reply = await redis.callBuffer(name, ...parameters);
    const isPlain = !inBase64 || String(reply) === "OK";
    return { result: Buffer.isBuffer(reply) ? reply.toString(isPlain ? "utf8" : "base64") : reply };
  };
  const body: any = await json(request);
  response.end(JSON.stringify(await (request.url === "/pipeline" ? Promise.all(body.map(answer)) : answer(body))));
}).listen(0, HOST);
await once(rest, "listening");

afterAll(async () => {
  rest.close().closeAllConnections();
  redis.disconnect();
  await server.stop();
});

const folder = join(projectRoot, "test/interop/hosts/generated/text-store");
mkdirSync(folder, { recursive: true });
const recipe = blocksIn("docs/reference/stores.md", "ts").find((code) => code.startsWith("// upstash-store.ts"));
writeFileSync(join(folder, "upstash-store.ts"), recipe as string);
const { upstashStore } = await import(join(folder, "upstash-store.ts"));

describe.each([{}, { enableAutoPipelining: false, automaticDeserialization: false }])("Upstash with %o", (options) => {
  const url = `http://${HOST}:${(rest.address() as AddressInfo).port}`;
  const client = new Upstash({ url, token: "none", enableTelemetry: false, ...options });

  test("a RedisStore says why it cannot use the client", () => {
    expect(() => new RedisStore(client as any)).toThrow("sends only text");
  });

  for (const { name, run } of storeContract(() => upstashStore(client))) test(`the docs' store: ${name}`, run);

  test("the docs' store serves a cache, and its keys expire on the server", async () => {
    const cache = new Cache(upstashStore(client), { expiresIn: 100, timeout: 30 });
    await cache.write("k", new Map([[1, new Date(5)]]));
    expect(await cache.read("k")).toEqual(new Map([[1, new Date(5)]]));
    expect(await redis.ttl("k")).toBeCloseTo(100, -2);
  });
});
