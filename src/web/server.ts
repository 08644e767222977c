import { once } from "node:events";
import { createServer, type IncomingMessage, type RequestListener, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import express, { type NextFunction, type Request, type Response } from "express";
import type { Config } from "../base/config.ts";
import { isSameSecret } from "../base/digest.ts";
import { hasCode, messageOf, OperatorError } from "../base/problem.ts";
import type { Inbox } from "../intake/inbox.ts";
import type { Refusals } from "../intake/refusals.ts";
import { webhookReceivers } from "../intake/webhooks.ts";
import { placeholderReceiver } from "../leaks/receiver.ts";
import type { Services } from "../services.ts";
import { localUrl } from "../shops/addresses.ts";
import { dashboardRouter } from "./dashboard/router.ts";
import { intakeHandler } from "./intake.ts";
import { sendJson } from "./plain-http.ts";

export interface WebParts {
  inbox: Inbox;
  refusals: Refusals;
  slackEvents(): Promise<RequestListener | undefined>;
}

export function createWebServer(services: Services, { inbox, refusals, slackEvents }: WebParts): Server {
  const app = express().disable("x-powered-by");
  // Ahead of any body parser, because Slack's signature covers the raw bytes.
  app.post("/slack/events", async (request, response) => {
    const handler = await slackEvents();
    if (handler) return handler(request, response);
    sendJson(response, 404, { error: "Slack over HTTP is off. Set SLACK_BOT_TOKEN and SLACK_SIGNING_SECRET." });
  });
  app.get("/healthz", (_request, response) => sendJson(response, 200, { ok: true }));
  app.get("/readyz", async (_request, response) => {
    const ok = !services.stopping.aborted && (await inbox.ready());
    sendJson(response, ok ? 200 : 503, { ok });
  });
  app.get("/metrics", (request, response) => serveMetrics(services, request, response));
  app.use(["/webhooks", "/placeholders"], (_request, response) =>
    sendJson(response, 404, { error: "No such address. Copy the whole URL from /setup status." }),
  );
  app.use(dashboardRouter(services));
  app.use((error: unknown, _request: Request, response: Response, _next: NextFunction) => {
    services.log.error(`A web request failed: ${messageOf(error)}`);
    if (response.headersSent) response.destroy();
    else sendJson(response, 500, { error: "Something went wrong. The bot's log has the cause." });
  });

  const intake = intakeHandler(
    services,
    [...webhookReceivers(services, inbox), placeholderReceiver(services)],
    refusals,
  );
  // A webhook can hold a whole changelog in the query. Idle connections outlast a proxy's, which avoids its 502s.
  return createServer({ maxHeaderSize: 128 * 1024, keepAliveTimeout: 75_000 }, (request, response) => {
    if (services.stopping.aborted) response.setHeader("connection", "close");
    if (!intake(request, response)) app(request, response);
  });
}

async function serveMetrics(
  { config, metrics }: Services,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  if (!config.METRICS_TOKEN)
    return sendJson(response, 404, { error: "Metrics are off. Set METRICS_TOKEN to open them." });
  if (!isSameSecret(request.headers.authorization ?? "", `Bearer ${config.METRICS_TOKEN}`)) {
    return sendJson(response, 401, { error: "Send the header Authorization: Bearer <METRICS_TOKEN>." });
  }
  const text = await metrics.render();
  response.writeHead(200, { "content-type": "text/plain; version=0.0.4; charset=utf-8" }).end(text);
}

export async function listen(server: Server, { HOST, PORT }: Config): Promise<string> {
  try {
    await once(server.listen(PORT, HOST), "listening");
  } catch (error) {
    let fix = "Set HOST to an address of this machine, such as 127.0.0.1 or 0.0.0.0.";
    if (hasCode(error, "EADDRINUSE")) fix = "Another program uses that port: stop it, or set PORT to a free one.";
    if (hasCode(error, "EACCES")) fix = "Set PORT to 1024 or above.";
    throw new OperatorError(`Cannot listen on HOST ${HOST}, PORT ${PORT}. ${fix}`);
  }
  return localUrl(HOST, (server.address() as AddressInfo).port);
}

/** Lets requests in progress finish, until the deadline. */
export async function closeServer(server: Server, deadline: AbortSignal): Promise<void> {
  const closed = new Promise((resolve) => server.close(resolve));
  const reaper = setInterval(
    () => (deadline.aborted ? server.closeAllConnections() : server.closeIdleConnections()),
    50,
  );
  await closed;
  clearInterval(reaper);
}
