import { isKnown, type Profile } from "../../../customers/directory/profiles.ts";
import { type Change, type Changed, changeCustomer, rehearse } from "../../../setup/customer-changes.ts";
import { hasDiscord } from "../../../shops/wording.ts";
import { noticeBanner } from "../advice.ts";
import { type Content, html } from "../html.ts";
import { backTo, banner, heading, hidden, postForm } from "../parts.ts";
import { type Answer, bad, good, type Notice, type Page, type Visit } from "../visit.ts";
import { ACTIONS, type Action } from "./actions.ts";
import { consequencesOf } from "./consequences.ts";
import { customerAt, customerName, customerPath, customerUrl } from "./people.ts";

// Every action has the same steps: its form, if it has fields; what will happen; and the change itself.

interface Task {
  action: Action;
  profile?: Profile;
  path: string;
}

async function taskAt(visit: Visit): Promise<Task | undefined> {
  if (!hasDiscord(visit.shop, visit.services.config)) return undefined;
  const { side, action: name = "" } = visit.params;
  if (!side) return { action: ACTIONS.grant, path: "/customers/grant" };
  const profile = Object.hasOwn(ACTIONS, name) ? await customerAt(visit) : undefined;
  return profile && { action: ACTIONS[name as Change["action"]], profile, path: `${customerPath(profile)}/${name}` };
}

function taskPage(
  visit: Visit,
  { action, profile, path }: Task,
  fields: Content,
  buttons: Content,
  status?: number,
): Page {
  const [back, name] = profile
    ? [customerUrl(visit, profile), customerName(profile)]
    : [visit.to("/customers"), "Customers"];
  const body = html`${fields}<div class="actions">${buttons}<a class="button" href="${back}">Cancel</a></div>`;
  return {
    title: action.title,
    section: "Customers",
    status,
    body: html`<div class="stack task">${backTo(back, name)}
      ${heading(action.title, profile ? `For ${name}.` : "For somebody who bought it elsewhere, or won it.")}
      ${postForm(visit, path, body, html`class="panel"`)}</div>`,
  };
}

function formPage(visit: Visit, task: Task, refusal?: string): Page {
  const fields = task.action.fields?.(visit, task.profile);
  const onward = fields && html`<button class="primary">Review</button>`;
  return taskPage(
    visit,
    task,
    [refusal && noticeBanner(visit, bad(refusal)), fields],
    onward,
    refusal ? 422 : undefined,
  );
}

async function advance(visit: Visit, task: Task): Promise<Answer> {
  const { services, shop, actor, form } = visit;
  const { action, profile } = task;
  const asked = await action.read(visit, profile);
  if (asked.status === "refused") return formPage(visit, task, asked.reason);
  const { change, member } = asked;
  const rehearsed = await rehearse(services, shop, change, actor);
  if (rehearsed.status === "refused") return formPage(visit, task, rehearsed.reason);
  const { digest, body } = consequencesOf(visit, rehearsed.effects, asked);

  if (form.confirmed === digest) {
    const changed = await changeCustomer(services, shop, change, actor);
    if (changed.status === "refused") return formPage(visit, task, changed.reason);
    const customer = change.memberId ? ({ side: "member", id: change.memberId } as const) : profile;
    const shown = customer && (await isKnown(services.db, shop.id, customer));
    return {
      redirect: shown ? customerUrl(visit, customer) : visit.to("/customers"),
      notice: noticeOf(action, changed),
    };
  }
  // A name is settled here, so that the change goes to the member who was shown.
  const values = {
    product: form.product,
    reason: form.reason,
    account: form.account,
    member: member?.id,
    confirmed: digest,
  };
  const fields = html`${form.confirmed && banner(bad("Their records changed meanwhile, so nothing was done. This is what would happen now."))}
    <h2>What will happen</h2>${body}<p class="hint">${action.meaning}</p>
    ${Object.entries(values).map(([name, value]) => value && hidden(name, value))}`;
  const confirm = html`<button class="${action.danger ? "danger" : "primary"}">${action.label}</button>`;
  return taskPage(visit, task, fields, confirm, form.confirmed ? 409 : undefined);
}

function noticeOf({ done }: Action, { complete, troubles, queued }: Changed & { status: "ok" }): Notice {
  const problem = troubles[0]?.problem;
  if (problem) return bad(`The records are saved, but their roles are not right yet. ${problem.cause} ${problem.fix}`);
  if (!complete)
    return bad(
      "The marketplace gave no clear answer, so their purchases may not be up to date. All else is saved. Re-check them later.",
    );
  return good(queued ? `${done} Discord is busy, so their roles follow in a moment.` : done);
}

export async function showAction(visit: Visit): Promise<Answer> {
  const task = await taskAt(visit);
  if (!task) return "missing";
  return task.action.fields
    ? formPage({ ...visit, form: { member: visit.query.member } }, task)
    : advance({ ...visit, form: {} }, task);
}

export async function submitAction(visit: Visit): Promise<Answer> {
  const task = await taskAt(visit);
  return task ? advance(visit, task) : "missing";
}
