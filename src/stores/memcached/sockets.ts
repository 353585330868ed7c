import type { Socket } from "node:net";

/** @internal memjs's connection to one server. It has no documented way to do what this file does. */
export interface MemjsServer {
  readonly host: string;
  readonly port: number;
  _socket?: Socket;
  /** The part of a reply that has come so far. */
  responseBuffer: Buffer;
  /** Calls `send` with the socket, which it opens if there is none. */
  sock(isLogin: boolean, send: (socket: Socket) => void): void;
  /** Drops the socket, and fails every request that waits. */
  error(error: Error): void;
}

const mended = /* @__PURE__ */ new WeakSet<MemjsServer>();

/**
 * @internal memjs joins the bytes of all its sockets, so a reply that was cut short would be completed with the next
 * socket's bytes, and be taken for a value. This makes each socket start afresh, for the user's own calls too.
 */
export function keepSocketsApart(server: MemjsServer): void {
  if (typeof server.sock !== "function" || mended.has(server)) return;
  mended.add(server);
  let current: Socket | undefined;

  function adopt(socket: Socket | undefined): void {
    current = socket;
    // Where a socket closes without an error, memjs would leave its requests waiting for ever.
    socket?.prependListener("close", () => {
      if (server._socket === socket) server.error(new Error("memcached closed the connection"));
    });
  }

  const { sock } = server;
  server.sock = (isLogin, send) => {
    if (!server._socket) {
      // Its late bytes and events would be taken for the new socket's.
      current?.removeAllListeners("data").removeAllListeners("close").removeAllListeners("error");
      current?.on("error", () => {}).destroy();
      server.responseBuffer = Buffer.alloc(0);
    }
    sock.call(server, isLogin, send);
    if (server._socket !== current) adopt(server._socket);
  };
  adopt(server._socket);
}
