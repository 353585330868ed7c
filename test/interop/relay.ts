import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { closing, HOST } from "./servers.js";

export type Mishap = (reply: Buffer, client: Socket) => unknown;

/** A relay to a server, which can spoil the reply to the next request that holds a given text. */
export async function startRelay(server: { port: number }) {
  let planned: { text: string; mishap: Mishap } | undefined;
  const sockets = new Set<Socket>();
  const listener = createServer({ allowHalfOpen: true }, (client) => {
    const upstream = connect(server.port, HOST);
    let deliver: Mishap = (reply) => client.write(reply);
    client.on("data", (request) => {
      if (planned && request.includes(planned.text)) {
        const { mishap } = planned;
        planned = undefined;
        deliver = (reply) => {
          deliver = () => {};
          mishap(reply, client);
        };
      }
      upstream.write(request);
    });
    upstream.on("data", (reply) => deliver(reply, client));
    for (const socket of [client, upstream]) sockets.add(socket.on("error", () => {}));
  }).listen(0, HOST);
  closing(listener, () => {
    listener.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(listener, "listening");
  return {
    port: (listener.address() as AddressInfo).port,
    spoil(text: string, mishap: Mishap) {
      planned = { text, mishap };
    },
  };
}
