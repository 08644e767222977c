import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { setTimeout as delay } from "node:timers/promises";

export type Fault = "500" | "429" | "403" | "html" | "hang" | "drop" | "odd";
export const FAULTS: Fault[] = ["500", "429", "403", "html", "hang", "drop", "odd"];

export type Params = Record<string, string>;
export interface Reply {
  code?: number;
  headers?: Record<string, string>;
  /** A string is sent as it is, and anything else as JSON. */
  body: unknown;
}
export interface Call {
  method: string;
  action: string;
  params: Params;
  headers: IncomingHttpHeaders;
}

const PAGE = "<!doctype html><title>Just a moment...</title>";

/** The loopback server under the marketplaces' stand-ins. It records requests and fails on demand. */
export async function startStandIn(prefix: string, answer: (call: Call) => Reply, oddBody: unknown) {
  const server = createServer(async (request, response) => {
    const url = new URL(request.url ?? "", "http://127.0.0.1");
    const form = new URLSearchParams(await text(request).catch(() => ""));
    const action = url.pathname.slice(prefix.length + 1).replace(/\/$/, "");
    const params = Object.fromEntries([...url.searchParams, ...form]);
    standIn.requests.push({ action, params });
    const { fault, delayMs } = standIn;
    // A slow reply tells of the moment at which it was asked for.
    const reply =
      standIn.allowance-- <= 0
        ? { code: 429, headers: standIn.limitHeaders, body: PAGE }
        : fault
          ? faultReply(fault, oddBody)
          : url.pathname.startsWith(`${prefix}/`)
            ? (standIn.replies.get(action) ??
              answer({ method: request.method ?? "", action, params, headers: request.headers }))
            : { code: 404, body: PAGE };
    if (delayMs) await delay(delayMs, undefined, { ref: false });
    if (fault === "drop") request.socket.destroy();
    else if (fault !== "hang") send(response, reply);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  const standIn = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${prefix}`,
    requests: [] as { action: string; params: Params }[],
    /** Fixed replies by action, given in place of the usual ones. */
    replies: new Map<string, Reply>(),
    fault: undefined as Fault | undefined,
    /** How many more calls are answered before 429s begin. */
    allowance: Number.POSITIVE_INFINITY,
    limitHeaders: {} as Record<string, string>,
    delayMs: 0,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await closed;
    },
  };
  return standIn;
}

function faultReply(fault: Fault, oddBody: unknown): Reply {
  return fault === "odd" ? { body: oddBody } : { code: Number(fault) || 200, body: PAGE };
}

function send(response: ServerResponse, { code = 200, headers, body }: Reply) {
  const plain = typeof body === "string";
  response.writeHead(code, { "content-type": plain ? "text/html" : "application/json", ...headers });
  response.end(plain ? body : JSON.stringify(body));
}
