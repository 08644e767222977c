import type { IncomingMessage, ServerResponse } from "node:http";
import { json, Malformed } from "./block-kit.ts";
import { callMethod, type Result, useResponseUrl } from "./methods.ts";
import type { Workspace } from "./workspace.ts";

const RESPONSE_PATH = "/respond/";

/** A request whose sender dies before the end of its body has no effect. */
export function serve(workspace: Workspace, req: IncomingMessage, res: ServerResponse) {
  const chunks: Buffer[] = [];
  req.on("data", (chunk) => chunks.push(chunk));
  req.on("end", () => handle(workspace, req, res, Buffer.concat(chunks).toString()));
}

function handle(workspace: Workspace, req: IncomingMessage, res: ServerResponse, body: string) {
  const path = req.url ?? "";
  const isResponse = path.startsWith(RESPONSE_PATH);
  const method = isResponse ? "response_url" : path.replace(/^\/api\//, "");
  const args = isResponse ? { body } : Object.fromEntries(new URLSearchParams(body));
  workspace.requests.push({ method, args });
  const fault = workspace.fault?.(method);

  function act(): Result {
    try {
      if (req.method !== "POST") throw new Malformed("invalid_request", "is not a POST");
      if (isResponse) return useResponseUrl(workspace, path.slice(RESPONSE_PATH.length), json(body, "invalid_payload"));
      return callMethod(workspace, method, req.headers.authorization?.replace(/^Bearer /, ""), args);
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      workspace.violations.push(`${method}: ${error.message}`);
      return { error: error.code };
    }
  }

  function answer({ retryAfter, ...result }: Result) {
    res.writeHead(retryAfter ? 429 : isResponse && result.error ? 400 : 200, {
      "content-type": "application/json; charset=utf-8",
      "x-oauth-scopes": [...workspace.scopes].join(","),
      ...(retryAfter ? { "retry-after": String(retryAfter) } : {}),
    });
    res.end(JSON.stringify({ ok: !result.error, ...result }));
  }

  if (!fault) answer(act());
  else if (fault === "429") answer({ error: "ratelimited", retryAfter: 1 });
  else if (typeof fault === "string") {
    if (fault.endsWith("-after")) act();
    if (fault.startsWith("500")) res.writeHead(500).end("Server error");
    if (fault.startsWith("drop")) res.destroy();
  } else if ("error" in fault) answer(fault);
  else res.writeHead(fault.status).end(fault.body);
}
