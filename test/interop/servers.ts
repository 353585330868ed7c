import { execFileSync, type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished, vi } from "vitest";
import { copyMadeOnce } from "./made-once.js";

export const HOST = "127.0.0.1";

export interface Server {
  port: number;
  /** Sends the server a signal. After SIGKILL, its port is free. */
  signal(name: NodeJS.Signals): Promise<void>;
  stop(): Promise<void>;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, HOST);
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 60_000, interval: 100 });

/** Starts a server on loopback, in a folder of its own. */
async function start(
  launch: (port: string, folder: string) => [string, string[], SpawnOptions?],
  chosenPort?: number,
): Promise<Server> {
  const port = chosenPort ?? (await freePort());
  const folder = mkdtempSync(join(tmpdir(), "packrail-server-"));
  const [command, parameters, options] = launch(String(port), folder);
  const child = spawn(command, parameters, { cwd: folder, stdio: "ignore", ...options });
  await once(child, "spawn");
  const exited = once(child, "exit");
  const stop = async () => {
    child.kill(options?.killSignal ?? "SIGINT");
    await exited;
    rmSync(folder, { recursive: true, force: true });
  };
  await eventually(async () => {
    const socket = connect(port, HOST);
    await once(socket, "connect");
    socket.destroy();
  });
  const signal = async (name: NodeJS.Signals) => {
    child.kill(name);
    if (name === "SIGKILL") await exited;
  };
  return { port, signal, stop };
}

export const startRedisOn = (chosenPort: number | undefined, ...more: string[]) =>
  start((port) => ["redis-server", ["--bind", HOST, "--port", port, "--save", "", ...more]], chosenPort);

export const startRedis = (...more: string[]) => startRedisOn(undefined, ...more);

/** Watches a Redis, under the name `main`. */
export const startSentinel = (primary: Server) =>
  start((port, folder) => {
    writeFileSync(join(folder, "sentinel.conf"), `sentinel monitor main ${HOST} ${primary.port} 1\n`);
    return ["redis-server", ["sentinel.conf", "--sentinel", "--bind", HOST, "--port", port]];
  });

export async function startRedisCluster(): Promise<Omit<Server, "signal">> {
  const nodes: Server[] = [];
  for (const _ of [1, 2, 3])
    nodes.push(await startRedis("--cluster-enabled", "yes", "--cluster-port", String(await freePort())));
  execFileSync("redis-cli", ["--cluster", "create", ...nodes.map(({ port }) => `${HOST}:${port}`), "--cluster-yes"]);
  for (const { port } of nodes) {
    await eventually(() => {
      if (!execFileSync("redis-cli", ["-p", String(port), "cluster", "info"]).includes("cluster_state:ok"))
        throw new Error("The cluster is not up");
    });
  }
  return { port: nodes[0].port, stop: async () => void (await Promise.all(nodes.map((node) => node.stop()))) };
}

const isRoot = process.getuid?.() === 0;

export const startMemcached = () =>
  start((port) => ["memcached", ["-l", HOST, "-p", port, "-U", "0", ...(isRoot ? ["-u", "nobody"] : [])]]);

export async function startPostgres(): Promise<Server & { url: string }> {
  // Debian keeps the server's programs off the PATH.
  const debian = "/usr/lib/postgresql";
  const program = (name: string) => (existsSync(debian) ? join(debian, readdirSync(debian)[0], "bin", name) : name);
  // PostgreSQL refuses to run as root.
  const [uid, gid] = ["-u", "-g"].map((flag) => (isRoot ? Number(execFileSync("id", [flag, "postgres"])) : undefined));
  const server = await start((port, folder) => {
    if (uid && gid) chownSync(folder, uid, gid);
    execFileSync(
      program("initdb"),
      ["-D", "data", "-U", "test", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"],
      { cwd: folder, uid, gid },
    );
    // A pool's end() resolves before its connections close. SIGTERM waits for them, where SIGINT sends them an error.
    const options: SpawnOptions = { uid, gid, killSignal: "SIGTERM" };
    return [program("postgres"), ["-D", "data", "-h", HOST, "-p", port, "-k", "", "-F"], options];
  });
  await eventually(() =>
    execFileSync(program("pg_isready"), ["-h", HOST, "-p", String(server.port), "-U", "test", "-d", "postgres"]),
  );
  return { ...server, url: `postgresql://test@${HOST}:${server.port}/postgres` };
}

/** MySQL and MariaDB start alike, and each gets an empty database called `test`. */
async function startMysqlServer(
  program: string,
  ownSettings: string[],
  initialise: (settings: string[]) => unknown,
): Promise<Server & { url: string }> {
  const settings = (data: string) => [
    "--no-defaults",
    `--datadir=${data}`,
    ...(isRoot ? ["--user=root"] : []),
    ...["--innodb-flush-log-at-trx-commit=0", "--innodb-doublewrite=0", "--character-set-server=utf8mb4"],
    ...ownSettings,
  ];
  const server = await start((port, folder) => {
    const data = join(folder, "data");
    const release = execFileSync(program, ["--version"], { encoding: "utf8" });
    copyMadeOnce(release, data, (draft) => initialise(settings(draft)));
    const listen = [`--bind-address=${HOST}`, `--port=${port}`, `--socket=${folder}/socket`];
    return [program, [...settings(data), ...listen], { killSignal: "SIGKILL" }];
  });
  const login = ["--no-defaults", "--skip-ssl", "-h", HOST, "-P", String(server.port), "-u", "root"];
  const create = "DROP DATABASE IF EXISTS test; CREATE DATABASE test CHARACTER SET utf8mb4";
  await eventually(() => execFileSync("mariadb", [...login, "-e", create], { stdio: "pipe" }));
  return { ...server, url: `mysql://root@${HOST}:${server.port}/test` };
}

export const startMariadb = () =>
  startMysqlServer("/usr/sbin/mariadbd", ["--innodb-log-file-size=16M"], (settings) =>
    execFileSync("mariadb-install-db", [...settings, "--auth-root-authentication-method=normal"], { stdio: "pipe" }),
  );

/** MySQL's programs have the same names as MariaDB's, so it is installed apart, in the folder `MYSQL_HOME`. */
export async function startMysql(): Promise<Server & { url: string }> {
  const program = join(process.env.MYSQL_HOME ?? "", "bin", "mysqld");
  if (!process.env.MYSQL_HOME || !existsSync(program))
    throw new Error("Set MYSQL_HOME to a folder with MySQL 8's bin/mysqld, such as conda-forge's mysql-server 8.4");
  const light = ["--mysqlx=OFF", "--skip-log-bin", "--performance-schema=OFF", "--innodb-redo-log-capacity=32M"];
  return startMysqlServer(program, light, (settings) =>
    execFileSync(program, [...settings, "--initialize-insecure"], { stdio: "pipe" }),
  );
}

/** Closes a client when the test ends. */
export function closing<Client>(client: Client, close: (client: Client) => unknown): Client {
  onTestFinished(async () => void (await close(client)));
  return client;
}
