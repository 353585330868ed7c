import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";

export const HOST = "127.0.0.1";

export async function startRedis() {
  const probe = createServer().listen(0, HOST);
  await once(probe, "listening");
  const { port } = probe.address();
  await new Promise((resolve) => probe.close(resolve));
  const server = spawn("redis-server", ["--bind", HOST, "--port", String(port), "--save", ""]);
  await new Promise((resolve) => server.stdout.on("data", (text) => /Ready/.test(text) && resolve()));
  return { server, port, url: `redis://${HOST}:${port}` };
}
