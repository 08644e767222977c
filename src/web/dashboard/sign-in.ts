import { randomBytes } from "node:crypto";
import type { Request, Response } from "express";
import { HOUR } from "../../base/clock.ts";
import { endSignIn, findSignIn, LINK_MINUTES, redeemLink, SESSION_HOURS, signEveryoneOut } from "../sign-ins.ts";
import { formToken, isFormToken, isFromOwnPage } from "./forgery.ts";
import { type Content, html } from "./html.ts";
import { doorstep, shopName } from "./layout.ts";
import { banner, facts, hidden } from "./parts.ts";
import { type Answer, bad, type Dashboard, readFields, type Visit } from "./visit.ts";

const SPENT = banner(bad("That link has expired or was already used. Ask for a new one."));
const NOT_FROM_HERE = banner(
  bad("That did not come from the sign-in page. Allow cookies for this site, and open your link again."),
);

/** All that a stranger ever sees. */
export function sendHowToSignIn(dashboard: Dashboard, response: Response, status: number, remark?: Content): void {
  const body = html`${remark}
    <p>There is no password. Ask the bot for a private link, which works once, for ${LINK_MINUTES} minutes.</p>
    ${facts([
      ["In Discord, with Manage Server", html`<code>/dashboard</code>`],
      ["In Slack, as an admin", html`<code>/shopbell dashboard</code>`],
      ["On the bot's machine", html`<code>shopbell dashboard</code> or <code>npm start -- dashboard</code>`],
    ])}`;
  response.status(status).send(doorstep(dashboard, "How to sign in", body).markup);
}

/** Uses nothing up, because a chat's link preview fetches it too. */
export async function showLanding(dashboard: Dashboard, request: Request, response: Response): Promise<void> {
  const { services } = dashboard;
  const { token = "" } = readFields(request.query);
  const link = await findSignIn(services, "link", token);
  if (!link) {
    const signedIn = await findSignIn(services, "session", dashboard.cookie(request, "session"));
    const onward = signedIn && html`<p><a href="${dashboard.to("/")}">Continue with your earlier sign-in</a></p>`;
    return sendHowToSignIn(dashboard, response, 401, [token && SPENT, onward]);
  }
  // Another site cannot read this cookie, so it cannot sign the browser in to a shop of its own choosing.
  const entry = dashboard.cookie(request, "entry").slice(0, 32) || randomBytes(16).toString("hex");
  dashboard.setCookie(response, "entry", entry, HOUR);
  const name = shopName(link.shop, await dashboard.serverViews.current(link.shop));
  const body = html`<p>This link signs you in to <strong>${name}</strong> for ${SESSION_HOURS} hours. Use it only if you asked for it yourself.</p>
    <form method="post" action="${dashboard.to("/sign-in")}">
      ${hidden("csrf", formToken(services, entry))}${hidden("token", token)}
      <button class="primary" autofocus>Sign in</button>
    </form>`;
  response.send(doorstep(dashboard, "Open your dashboard", body).markup);
}

export async function signIn(dashboard: Dashboard, request: Request, response: Response): Promise<void> {
  const { services } = dashboard;
  const { token = "", csrf } = readFields(request.body);
  if (!isFromOwnPage(services, request) || !isFormToken(services, dashboard.cookie(request, "entry"), csrf))
    return sendHowToSignIn(dashboard, response, 403, NOT_FROM_HERE);
  const session = await redeemLink(services, token);
  if (!session) return sendHowToSignIn(dashboard, response, 401, SPENT);
  await endSignIn(services.db, dashboard.cookie(request, "session"));
  dashboard.setCookie(response, "session", session, SESSION_HOURS * HOUR);
  response.redirect(303, dashboard.to("/"));
}

export async function signOut(visit: Visit): Promise<Answer> {
  await endSignIn(visit.services.db, visit.token);
  visit.setCookie(visit.response, "session", "", 0);
  return { redirect: visit.to("/") };
}

export async function signOutEveryone(visit: Visit): Promise<Answer> {
  await signEveryoneOut(visit.services, visit.shop.id);
  return signOut(visit);
}
