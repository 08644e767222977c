import express, { type NextFunction, type Request, type RequestHandler, type Response, type Router } from "express";
import helmet from "helmet";
import { messageOf } from "../../base/problem.ts";
import type { Services } from "../../services.ts";
import { actingAs } from "../../setup/acting.ts";
import { findSignIn } from "../sign-ins.ts";
import { watchStaff } from "../still-staff.ts";
import { loadAssets } from "./assets.ts";
import { isFormToken, isFromOwnPage } from "./forgery.ts";
import { type Content, html } from "./html.ts";
import { doorstep, layout } from "./layout.ts";
import { leaveNotice, takeNotice } from "./notices.ts";
import { banner, heading } from "./parts.ts";
import { FORMS, PAGES } from "./routes.ts";
import { createServerViews } from "./server-views.ts";
import { sendHowToSignIn, showLanding, signIn } from "./sign-in.ts";
import { siteOf } from "./site.ts";
import { createFileTracer } from "./trace/file.ts";
import { type Answer, bad, type Dashboard, type Handler, type Page, readFields, type Visit } from "./visit.ts";

const MISSING: Page = {
  title: "Not found",
  status: 404,
  body: heading("Not found", "Your shop has nothing at this address. It may have been removed."),
};

const NO_LONGER_STAFF = banner(bad("You are no longer staff of this shop, so your sign-in has ended."));
const CHAT_GONE = { cause: "The chat that you signed in from is not connected.", fix: "Ask for a new link." };

/** Signing out must work while the chat is down. */
const SIGNS_OUT = /^\/sign-out\b/;
/** The one page that hands over every customer at once. */
const EXPORT = "/customers.csv";

/** Answers every request that reaches it. */
export function dashboardRouter(services: Services): Router {
  const site = siteOf(services.config);
  const dashboard = {
    ...site,
    services,
    assets: loadAssets(site),
    serverViews: createServerViews(services),
    staff: watchStaff(services),
  };
  const readForm = express.urlencoded({ extended: false, limit: "1mb", parameterLimit: 20, inflate: false });
  const router = express.Router();
  router.use(securityHeaders(site.secure), (_request, response, next) => {
    response.set("cache-control", "no-store");
    next();
  });
  router.get("/assets/:name", dashboard.assets.serve);
  router.get("/sign-in", (request, response) => showLanding(dashboard, request, response));
  router.post("/sign-in", readForm, (request, response) => signIn(dashboard, request, response));
  for (const [path, handler] of Object.entries(PAGES))
    router.get(path, forStaff(dashboard, path === EXPORT ? stillStaff(handler) : handler));
  for (const [path, handler] of Object.entries(FORMS))
    router.post(path, readForm, forStaff(dashboard, genuine(SIGNS_OUT.test(path) ? handler : stillStaff(handler))));
  // Checks its token itself, as the upload streams in.
  router.post("/trace/file", forStaff(dashboard, stillStaff(createFileTracer())));
  router.use(forStaff(dashboard, () => "missing"));
  router.use((error: unknown, request: Request, response: Response, _next: NextFunction) =>
    sendFailure(dashboard, error, request, response),
  );
  return router;
}

function securityHeaders(secure: boolean): RequestHandler {
  const [self, none] = [["'self'"], ["'none'"]];
  return helmet({
    contentSecurityPolicy: {
      useDefaults: false,
      directives: {
        defaultSrc: none,
        scriptSrc: self,
        styleSrc: self,
        imgSrc: self,
        connectSrc: self,
        formAction: self,
        baseUri: none,
        frameAncestors: none,
      },
    },
    // Keeps a sign-in link out of the Referer. `no-referrer` would too, but blanks the Origin of our own forms.
    referrerPolicy: { policy: "strict-origin" },
    xFrameOptions: { action: "deny" },
    strictTransportSecurity: secure && { includeSubDomains: false },
    crossOriginOpenerPolicy: secure,
    originAgentCluster: secure,
  });
}

function forStaff(dashboard: Dashboard, handler: Handler): RequestHandler {
  return async (request, response) => {
    const session = await findSignIn(dashboard.services, "session", dashboard.cookie(request, "session"));
    if (!session) return sendHowToSignIn(dashboard, response, 401, unsavedText(dashboard, request));
    if (!SIGNS_OUT.test(request.path) && (await dashboard.staff.hasLeft(session)))
      return sendHowToSignIn(dashboard, response, 401, [NO_LONGER_STAFF, unsavedText(dashboard, request)]);
    const visit: Visit = {
      ...dashboard,
      ...session,
      services: actingAs(dashboard.services, session.actor),
      request,
      response,
      server: dashboard.serverViews.recent(session.shop),
      params: readFields(request.params),
      query: readFields(request.query),
      form: readFields(request.body),
    };
    send(visit, await handler(visit));
  };
}

function stillStaff(handler: Handler): Handler {
  return async (visit) => {
    const { request, response } = visit;
    const verdict = await visit.staff.confirm(visit);
    if (verdict?.status === "ok") {
      if (verdict.staff) return handler(visit);
      sendHowToSignIn(visit, response, 401, [NO_LONGER_STAFF, unsavedText(visit, request)]);
      return "sent";
    }
    const { cause, fix } = verdict?.problem ?? CHAT_GONE;
    const why = `Shopbell could not check that you are still staff. ${cause} ${fix}`;
    return {
      title: "Nothing was done",
      status: 503,
      body: [heading("Nothing was done", why), unsavedText(visit, request)],
    };
  };
}

function genuine(handler: Handler): Handler {
  return (visit) => {
    const { services, request, token, form } = visit;
    if (isFromOwnPage(services, request) && isFormToken(services, token, form.csrf)) return handler(visit);
    const why = "That form is from an earlier sign-in or from another site. Go back, reload the page and try again.";
    const body = [heading("Nothing was changed", why), unsavedText(visit, request)];
    return { title: "Nothing was changed", status: 403, body };
  };
}

/** A sign-in can end while a template is being written. */
function unsavedText({ services }: Dashboard, request: Request): Content {
  const { template } = readFields(request.body);
  if (!template || !isFromOwnPage(services, request)) return undefined;
  return html`<div class="field"><label for="unsaved">Your template was not saved. Copy it before you go on.</label>
    <textarea id="unsaved" rows="8" readonly>\n${template}</textarea></div>`;
}

function send(visit: Visit, answer: Answer): void {
  if (answer === "sent") return;
  const result = answer === "missing" ? MISSING : answer;
  if ("redirect" in result) {
    if (result.notice) leaveNotice(visit, result.notice);
    visit.response.redirect(303, result.redirect);
    return;
  }
  const { markup } = layout(visit, result, takeNotice(visit));
  visit.response
    .status(result.status ?? 200)
    .type("html")
    .end(markup);
}

/** Names no address, since one can hold a sign-in link. */
async function sendFailure(dashboard: Dashboard, error: unknown, request: Request, response: Response): Promise<void> {
  const { services } = dashboard;
  const status = error instanceof Error && "status" in error && Number(error.status) < 500 ? Number(error.status) : 500;
  if (status === 500) services.log.error(`A dashboard request failed: ${messageOf(error)}`);
  if (response.headersSent) return void response.destroy();
  if (status !== 500 && !(await findSignIn(services, "session", dashboard.cookie(request, "session"))))
    return sendHowToSignIn(dashboard, response, 401);
  const why = {
    413: "That form holds more than 1 MB. Go back and shorten the text.",
    500: "Something went wrong on the bot's side. Try again in a moment. The bot's log has the cause.",
  }[status];
  const body = html`<p>${why ?? "That address or form cannot be read. Go back and try again."}</p>${unsavedText(dashboard, request)}`;
  response.status(status).send(doorstep(dashboard, "That did not work", body).markup);
}
