import { count } from "../../../messages/replies.ts";
import type { MemberView } from "../../../messages/servers.ts";
import { readDeadline } from "../../../roles/audit/date.ts";
import { countHolders, findUnproven, rolesToAudit } from "../../../roles/audit/holders.ts";
import { removeUnproven } from "../../../roles/audit/remove.ts";
import { CLOSED, closeRequest, openRequest, requestLinks, stillLeft } from "../../../roles/audit/request.ts";
import { type LinkRequest, readState } from "../../../shops/state.ts";
import { advice } from "../advice.ts";
import { answerWith, channelChoices, choiceField, textField, withServer } from "../form-parts.ts";
import { type Content, type Html, html } from "../html.ts";
import { confirmed, empty, hidden, later, moment, panel, postForm, table } from "../parts.ts";
import { type Answer, type Page, readId, type Visit } from "../visit.ts";
import { framed, pageOf, RULES, UNPROVEN } from "./frame.ts";
import { roleName } from "./rules.ts";

function holderTable(visit: Visit, holders: MemberView[]): Content {
  const { items, links } = pageOf(visit, UNPROVEN, holders, { check: "1" });
  const rows = items.map(({ id, name, roleIds }) => [
    html`<span class="lead">${name}</span>`,
    roleIds.map((roleId) => html`${roleName(visit, roleId)} `),
    html`<a href="${visit.to("/customers/grant", { member: id })}">Grant a product<span class="unseen"> to ${name}</span></a>`,
  ]);
  return [table(["Member", "Holds", ""], rows), links];
}

async function askingPanel(visit: Visit, request: LinkRequest | undefined): Promise<Html> {
  const { services, shop, server } = visit;
  const value = (await readState(services.db, shop.id, "panel-channel")) ?? shop.publicChannelId;
  const channels = channelChoices(server).filter(([id]) => id !== shop.staffChannelId);
  const fields = html`${choiceField({ name: "channel", label: "Post it in", value }, channels)}
    ${textField({ name: "date", label: "Days, or a date", value: "14", required: true })}
    <button class="primary">Post the request</button>`;
  return panel(request ? "Ask again with a new date" : "Ask them to link", [
    html`<p class="hint">The post names and pings nobody. On the date you see who is left, and no role is removed until you confirm it.</p>`,
    postForm(visit, `${UNPROVEN}/ask`, fields, html`class="filters role-form"`),
  ]);
}

function decision(visit: Visit, { dueAt }: LinkRequest, action: "leave" | "remove", button: Html): Html {
  return postForm(visit, `${UNPROVEN}/${action}`, [hidden("due", dueAt), button]);
}

/** Asks Discord for every member. Once a request's date has come, it lists exactly those who would lose a role. */
async function findings(visit: Visit, roleIds: string[]): Promise<Content> {
  const { services, shop } = visit;
  const request = await openRequest(services, shop);
  const found = await (request?.left ? stillLeft(services, shop, request) : findUnproven(services, shop, roleIds));
  if (found.status === "refused") return html`<p class="banner warning">${advice(visit, found.reason)}</p>`;
  const { holders } = found;
  const leave = request && decision(visit, request, "leave", html`<button>Leave them, and close the request</button>`);
  if (holders.length === 0) {
    const words = empty(
      "Nobody is without proof",
      "Everybody who was looked at has a purchase, key or grant for their roles.",
    );
    return html`<section class="panel">${words}${leave}</section>`;
  }
  const remove =
    request?.left &&
    confirmed(
      "Remove their roles",
      `${count(holders.length, "member")} will lose the roles that are listed here. A buyer gets them back by linking.`,
      decision(visit, request, "remove", html`<button class="danger">Remove the roles</button>`),
    );
  return [
    panel(countHolders(holders), [
      html`<p class="hint">An earlier bot or a staff member may have given it, so a refund would not take it. To let one of them keep it, grant them the product.</p>`,
      request &&
        html`<p>They were asked to link by ${moment(request.dueAt)}.${request.left && " That date has come."}</p>`,
      request && html`<div class="actions">${remove}${leave}</div>`,
      holderTable(visit, holders),
    ]),
    await askingPanel(visit, request),
  ];
}

export async function showUnproven(visit: Visit): Promise<Page> {
  const audited = rolesToAudit(visit.shop);
  if (audited.status === "refused") {
    const how = html`<a href="${visit.to(RULES)}">Add a role rule</a>, and this page shows who holds that role without a purchase.`;
    return framed(
      visit,
      UNPROVEN,
      html`<section class="panel">${empty("There is nothing to prove yet", how)}</section>`,
    );
  }
  const body = visit.query.check
    ? html`<div id="unproven" class="stack">${await findings(await withServer(visit), audited.roleIds)}</div>`
    : later("unproven", visit.to(UNPROVEN, { check: 1 }), "Look through the server's members");
  return framed(visit, UNPROVEN, body);
}

export async function askToLink(visit: Visit): Promise<Answer> {
  const { services, shop, form } = visit;
  const date = readDeadline(form.date ?? "", services.clock());
  const asked =
    date.status === "ok"
      ? await requestLinks(services, shop, { channelId: form.channel ?? "", dueAt: date.dueAt })
      : date;
  return answerWith(visit, UNPROVEN, asked, "The request is on its way, and pings nobody.");
}

export async function leaveUnproven(visit: Visit): Promise<Answer> {
  const closed = await closeRequest(visit.services, visit.shop, readId(visit.form.due) ?? 0);
  const news = "They keep their roles. The request is closed, and you can delete its post.";
  return answerWith(visit, UNPROVEN, closed ? { status: "ok" } : CLOSED, news);
}

export async function stripUnproven(visit: Visit): Promise<Answer> {
  const removed = await removeUnproven(visit.services, visit.shop, visit.actor, readId(visit.form.due) ?? 0);
  const members = removed.status === "ok" ? removed.members : 0;
  return answerWith(
    visit,
    UNPROVEN,
    removed,
    `${count(members, "member")} will lose the roles for which they have no proof.`,
  );
}
