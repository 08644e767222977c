import { once } from "node:events";
import { connect, type Socket } from "node:net";
import type { Purchase } from "./purchases.ts";

const CONNECTIONS = 32;
/** On a slow disk, one commit an event would take minutes to get through them all. */
const LONGEST_MS = 3000;

export interface Flood {
  /** Answers with status 200, a second. */
  rate: number;
  /** The nonces that got them. */
  acknowledged: string[];
  /** The share of one core that the generator itself used. */
  load: number;
}

/** Raw sockets and requests built beforehand, because an HTTP client would cost more than the servers do. */
export async function flood(
  url: string,
  purchases: Purchase[],
  headersOf: (purchase: Purchase) => Record<string, string>,
): Promise<Flood> {
  const { host, hostname, port, pathname } = new URL(url);
  const queue = purchases.map((purchase) => {
    const headers = { host, "content-length": Buffer.byteLength(purchase.body), ...headersOf(purchase) };
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
    const bytes = Buffer.from([`POST ${pathname} HTTP/1.1`, ...lines, "", purchase.body].join("\r\n"));
    return { nonce: purchase.nonce, bytes };
  });
  const sockets = Array.from({ length: CONNECTIONS }, () => connect({ host: hostname, port: +port, noDelay: true }));
  await Promise.all(sockets.map((socket) => once(socket, "connect")));

  const acknowledged: string[] = [];
  const [start, usedBefore] = [performance.now(), process.cpuUsage()];
  const cutOff = setTimeout(() => queue.splice(0), LONGEST_MS);
  await Promise.all(sockets.map((socket) => keepSending(socket, queue, acknowledged))).finally(() => {
    clearTimeout(cutOff);
    for (const socket of sockets) socket.destroy();
  });
  const seconds = (performance.now() - start) / 1000;
  const { user, system } = process.cpuUsage(usedBefore);
  return { rate: acknowledged.length / seconds, acknowledged, load: (user + system) / 1e6 / seconds };
}

/** One request at a time, each as soon as the last is answered. */
function keepSending(socket: Socket, queue: { nonce: string; bytes: Buffer }[], acknowledged: string[]): Promise<void> {
  return new Promise((resolve, reject) => {
    let [nonce, answer] = ["", ""];
    function sendNext(): void {
      const request = queue.pop();
      if (!request) return void resolve();
      [nonce, answer] = [request.nonce, ""];
      socket.write(request.bytes);
    }
    socket.on("data", (chunk: Buffer) => {
      answer += chunk.toString("latin1");
      if (!isWhole(answer)) return;
      if (answer.startsWith("HTTP/1.1 200")) acknowledged.push(nonce);
      sendNext();
    });
    socket.on("error", reject).on("end", () => reject(new Error("The server closed a connection.")));
    sendNext();
  });
}

function isWhole(answer: string): boolean {
  const headEnd = answer.indexOf("\r\n\r\n");
  if (headEnd < 0) return false;
  const length = /content-length: (\d+)/i.exec(answer)?.[1];
  return length ? answer.length >= headEnd + 4 + Number(length) : answer.endsWith("\r\n0\r\n\r\n");
}
