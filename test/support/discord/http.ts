import type { IncomingMessage, ServerResponse } from "node:http";
import { checkAgainstSpec } from "./openapi.ts";
import { banned, Refusal, refuse, refuseIfMalformed, tooManyRequests } from "./refusal.ts";
import type { ApiRequest, ApiResponse } from "./types.ts";
import type { World } from "./world.ts";

/** Keyed by method and the path as Discord's OpenAPI file spells it. */
export type Routes = Record<string, (request: ApiRequest, ...parameters: string[]) => ApiResponse>;

const PREFIX = "/api/v10";
const MOST_BYTES = 25 * 1024 * 1024;
const SERVER_ERROR = { status: 500, body: { code: 0, message: "500: Internal Server Error" } };

export function createHandler(world: World, routes: Routes, requests: ApiRequest[]) {
  const table = Object.entries(routes).map(([key, run]) => ({
    run,
    template: key.slice(key.indexOf("/")),
    pattern: new RegExp(`^${key.replace(/{\w+_id}/g, "(\\d{17,19})").replace(/{\w+_token}/g, "([^/]+)")}$`),
    needsToken: !key.includes("_token}"),
  }));

  // In real time, as the library counts it, whatever a test does to the clock.
  let second = { endsAt: 0, used: 0 };
  function spendGlobally(): void {
    const now = Date.now();
    if (now >= second.endsAt) second = { endsAt: now + 1000, used: 0 };
    if (++second.used <= world.settings.requestsPerSecond) return;
    throw new Refusal(tooManyRequests(second.endsAt - now, { "x-ratelimit-global": "true" }));
  }

  async function route(incoming: IncomingMessage, request: ApiRequest, bytes: Buffer): Promise<ApiResponse> {
    if (request.path.startsWith("/attachments/")) {
      const body = world.attachments.get(request.path);
      return { status: body ? 200 : 404, body };
    }
    if (world.settings.ban) return banned(world.settings.ban);
    const line = `${request.method} ${request.path}`;
    const found = incoming.url?.startsWith(PREFIX) && table.find(({ pattern }) => pattern.test(line));
    if (!found) throw new Refusal({ status: 404, body: { code: 0, message: "404: Not Found" } }, ["unknown route"]);
    if (found.needsToken && incoming.headers.authorization !== `Bot ${world.token}`) {
      return { status: 401, body: { code: 0, message: "401: Unauthorized" } };
    }
    if (found.needsToken) spendGlobally();
    if (bytes.length > MOST_BYTES) refuse(50035, ["the request is over 25 MiB"]);
    await readBody(request, bytes, incoming.headers["content-type"] ?? "");
    refuseIfMalformed(checkAgainstSpec(found.template, request));
    return found.run(request, ...(found.pattern.exec(line)?.slice(1) ?? []));
  }

  async function carryOut(incoming: IncomingMessage, request: ApiRequest, bytes: Buffer): Promise<ApiResponse> {
    try {
      return await route(incoming, request, bytes);
    } catch (error) {
      const refusal = error instanceof Refusal ? error : new Refusal({ status: 400 }, [`unreadable: ${error}`]);
      world.violations.push(...refusal.violations.map((text) => `${request.method} ${request.path}: ${text}`));
      world.events.emit("change");
      return refusal.response;
    }
  }

  async function serve(incoming: IncomingMessage, outgoing: ServerResponse, bytes: Buffer): Promise<void> {
    const request = describe(incoming);
    requests.push(request);
    const fault = world.settings.fault?.(request);
    const acts = !fault || fault.endsWith("-after");
    const outcome = acts ? await carryOut(incoming, request, bytes) : tooManyRequests(50);
    if (fault?.startsWith("hang")) return;
    if (fault?.startsWith("drop")) return void incoming.socket.destroy();
    const response = fault?.startsWith("500") ? SERVER_ERROR : outcome;
    request.status = response.status;
    write(outgoing, response);
  }

  return (incoming: IncomingMessage, outgoing: ServerResponse) => {
    const chunks: Buffer[] = [];
    incoming.on("data", (chunk) => chunks.push(chunk));
    incoming.on("end", () => void serve(incoming, outgoing, Buffer.concat(chunks)));
  };
}

function describe({ method = "", url = "", headers }: IncomingMessage): ApiRequest {
  const { pathname, searchParams } = new URL(url, "http://127.0.0.1");
  const reason = headers["x-audit-log-reason"];
  return {
    method,
    path: pathname.replace(PREFIX, "").replace("%40", "@"),
    query: Object.fromEntries(searchParams),
    body: undefined,
    files: [],
    reason: typeof reason === "string" ? decodeURIComponent(reason) : undefined,
  };
}

async function readBody(request: ApiRequest, bytes: Buffer, type: string): Promise<void> {
  if (bytes.length === 0) return;
  if (type.startsWith("application/json")) {
    request.body = JSON.parse(bytes.toString());
    return;
  }
  for (const [, part] of await new Response(bytes, { headers: { "content-type": type } }).formData()) {
    if (typeof part === "string") request.body = JSON.parse(part);
    else request.files.push({ name: part.name, text: await part.text() });
  }
}

function write(outgoing: ServerResponse, { status, headers, body }: ApiResponse): void {
  if (body === undefined || Buffer.isBuffer(body)) outgoing.writeHead(status, headers).end(body);
  else outgoing.writeHead(status, { ...headers, "content-type": "application/json" }).end(JSON.stringify(body));
}
