import { once } from "node:events";
import { inspect } from "node:util";
import { bentocacheSerializer, sessionSerializer } from "packrail/adapters";
import { afterAll, expect, test, vi } from "vitest";
import {
  BentoCache,
  bentostore,
  express,
  memoryDriver,
  redisDriver,
  SessionStore,
  SessionStore11,
  session,
} from "./hosts/caches.js";
import { createClient } from "./hosts/clients.js";
import { closing, HOST, startRedis } from "./servers.js";

const redis = await startRedis();
const client = await createClient({ url: `redis://${HOST}:${redis.port}` }).connect();
afterAll(() => {
  client.destroy();
  return redis.stop();
});

class Money {
  cents = 5;
}
const rich = { at: new Date(5), tags: new Map([["k", new Set([1])]]) };

/** An app that stores one of these values in the session, and shows what the session holds. */
async function sessionApp(serializer?) {
  const values = { plain: { id: 7 }, rich, instance: new Money() };
  const store = new SessionStore({ client, serializer });
  const app = express()
    .use(session({ store, secret: "test", resave: false, saveUninitialized: false, cookie: { maxAge: 60_000 } }))
    .get("/:name", (request, response) => {
      if (request.params.name in values) request.session[request.params.name] = values[request.params.name];
      const { cookie, ...data } = request.session;
      response.send(cookie.maxAge > 0 && inspect(data, { depth: null }));
    });
  const server = closing(app.listen(0, HOST), (open) => open.close());
  await once(server, "listening");
  return async (name, jar) => {
    const response = await fetch(`http://${HOST}:${server.address().port}/${name}`, { headers: jar });
    jar.cookie = response.headers.get("set-cookie")?.split(";")[0] ?? jar.cookie;
    return response.text();
  };
}
const shown = (data) => inspect(data, { depth: null });

test("express-session with connect-redis: old sessions stay, and new values keep their types", async () => {
  const onUnreadable = vi.fn();
  const before = await sessionApp();
  const during = await sessionApp(sessionSerializer(undefined, { writeLegacy: true }));
  const after = await sessionApp(sessionSerializer(undefined, { onUnreadable }));
  const jar = {};
  await before("plain", jar);
  await during("instance", jar);
  const json = { plain: { id: 7 }, instance: { cents: 5 } };
  expect(await before("show", jar)).toBe(shown(json));
  await after("rich", jar);
  for (const app of [during, after]) expect(await app("show", jar)).toBe(shown({ ...json, rich }));

  const [key] = await client.keys("sess:*");
  expect(await client.ttl(key)).toBeGreaterThan(30);
  await client.set(key, '{"cookie":{},"packrail":"wQ=="}');
  expect([await after("show", jar), onUnreadable.mock.calls.length]).toEqual(["{}", 1]);
  const another = {};
  await after("instance", another);
  expect(await after("show", another)).toBe(shown({ instance: { cents: 5 } }));
});

test.each([
  [9, SessionStore],
  [11, SessionStore11],
])("connect-redis %i lists the other sessions beside one that is unreadable", async (version, Store: any) => {
  const prefix = `listed${version}:`;
  const store = new Store({ client, prefix, serializer: sessionSerializer() });
  await store.set("good", { cookie: {}, ...rich });
  await client.set(`${prefix}bad`, '{"cookie":{},"packrail":"wQ=="}');
  const { stringify, parse } = sessionSerializer();
  const listing = new Store({ client, prefix, serializer: { stringify, parse: (text) => parse(text) ?? {} } });
  expect((await listing.all()).filter(({ cookie }) => cookie)).toEqual([{ id: "good", cookie: {}, ...rich }]);
  // Not every caller awaits it, and one that took an object for the session would lose the cookie's settings.
  expect(parse("damaged")).toBeNull();
  expect(await store.get("bad")).toBeNull();
});

function bento(options = {}, store = bentostore()) {
  const driver = redisDriver({ connection: { host: HOST, port: redis.port } });
  const cache = new BentoCache({ default: "main", stores: { main: store.useL2Layer(driver) }, ...options });
  return closing(cache, () => cache.disconnectAll());
}

test("bentocache: old entries stay, new values keep their types, and tags and expiry work", async () => {
  const before = bento();
  const during = bento({ serializer: bentocacheSerializer(undefined, { writeLegacy: true }) });
  const after = bento({ serializer: bentocacheSerializer() }, bentostore().useL1Layer(memoryDriver()));
  await during.set({ key: "old", value: [{ id: 7 }] });
  for (const cache of [before, after]) expect(await cache.get({ key: "old" })).toEqual([{ id: 7 }]);
  await after.set({ key: "new", value: { ...rich, id: 12n, money: new Money() }, tags: ["t"], ttl: "1m" });
  for (const cache of [during, after])
    expect(await cache.get({ key: "new" })).toStrictEqual({ ...rich, id: 12n, money: { cents: 5 } });
  await after.deleteByTag({ tags: ["t"] });
  await after.expire({ key: "old" });
  const other = bento({ serializer: bentocacheSerializer() });
  expect([await other.get({ key: "new" }), await other.get({ key: "old" })]).toEqual([undefined, undefined]);
});

test("bentocache: an unreadable entry is never served, not even in a grace period", async () => {
  const cache = bento({ serializer: bentocacheSerializer(), suppressL2Errors: true, grace: "1h" });
  await cache.set({ key: "damaged", value: 1 });
  const [key] = await client.keys("*damaged");
  await client.set(key, '{"packrail":"wQ==","logicalExpiration":9e15}');
  expect(await cache.getOrSet({ key: "damaged", factory: () => 2 })).toBe(2);
});
