import { refused } from "../../../base/outcome.ts";
import { roleMention } from "../../../customers/audit.ts";
import { marketplaceOf } from "../../../marketplaces/index.ts";
import { describeQueue } from "../../../roles/bulk.ts";
import { removeRules } from "../../../roles/retire.ts";
import { addRule, setWithholding } from "../../../roles/rules.ts";
import { askerOf, dangerOf, obstacleTo } from "../../../roles/safety.ts";
import { rulesFor } from "../../../shops/joins.ts";
import { ANY_PRODUCT, productOf, titleOf } from "../../../shops/products.ts";
import type { RoleRule } from "../../../shops/settings.ts";
import { readBuyersOfNewProducts } from "../../../sync/members.ts";
import { advice } from "../advice.ts";
import { answerWith, choiceField, roleChoices, withoutServer, withServer } from "../form-parts.ts";
import { type Content, type Html, html } from "../html.ts";
import { type Choice, confirmed, empty, hidden, panel, postForm, table } from "../parts.ts";
import { spanHtml } from "../rich-text.ts";
import type { Answer, Page, Visit } from "../visit.ts";
import { framed, pageOf, placedTitle, productPath, RULES } from "./frame.ts";

const WITHHOLD = `${RULES}/withhold`;

export function roleName({ server, shop }: Visit, roleId: string): Html {
  const saved = shop.roleRules.findLast((rule) => rule.roleId === roleId)?.roleName;
  const listed = server?.roles.some(({ id }) => id === roleId);
  return listed || !saved
    ? spanHtml({ server }, roleMention(shop, roleId))
    : html`<span class="mention">@${saved}</span>`;
}

function roleCell(visit: Visit, roleId: string): Content {
  const { server, shop } = visit;
  const problem = server && (obstacleTo(server, shop.serverId, roleId) ?? dangerOf(server, roleId));
  return [
    roleName(visit, roleId),
    problem && html`<p class="trouble">${problem.cause} ${advice(visit, problem.fix)}</p>`,
  ];
}

/** `back` is the product whose page the form is on. */
function removal(visit: Visit, { product, roleId }: RoleRule, back?: string): Html {
  const choices = html`${hidden("product", product)}${hidden("role", roleId)}${hidden("back", back)}
    <button name="roles" value="keep">Remove, and let them keep it</button>
    <button class="danger" name="roles" value="take">Remove, and take it back</button>`;
  const question = html`Owners of ${titleOf(visit.shop, product)} no longer earn ${roleName(visit, roleId)}. If they keep it, a later refund does not take it.`;
  return confirmed("Remove", question, postForm(visit, `${RULES}/remove`, choices, html`class="lines"`));
}

function roleForm(
  visit: Visit,
  path: string,
  id: string,
  words: [label: string, button: string],
  more?: Content,
): Html {
  if (!visit.server) return withoutServer(visit);
  const role = choiceField({ name: "role", id, label: words[0], state: "required" }, [
    ["", "Choose a role"],
    ...roleChoices(visit),
  ]);
  return postForm(visit, path, [more, role, html`<button>${words[1]}</button>`], html`class="filters role-form"`);
}

export function productRulesPanel(visit: Visit, id: string): Html {
  const rules = rulesFor(visit.shop, id);
  const shared = ({ product }: RoleRule): Html =>
    html`<a class="hint" href="${visit.to(productPath(product))}">${product === ANY_PRODUCT ? "For any product" : `From ${marketplaceOf(product).name}`}</a>`;
  const items = rules.map(
    (rule) =>
      html`<li><div>${roleCell(visit, rule.roleId)}</div>${rule.product === id ? removal(visit, rule, id) : shared(rule)}</li>`,
  );
  return panel("Roles", [
    items.length > 0 ? html`<ul class="entries">${items}</ul>` : html`<p class="hint">Its buyers get no role yet.</p>`,
    roleForm(
      visit,
      RULES,
      "role",
      ["Give its buyers a role", "Add the rule"],
      [hidden("product", id), hidden("back", id)],
    ),
  ]);
}

function withholdingPanel(visit: Visit): Html {
  const items = visit.shop.withholdingRoles.map((roleId) => {
    const stop = postForm(visit, WITHHOLD, [
      hidden("role", roleId),
      html`<button name="off" value="1">Stop suspending</button>`,
    ]);
    return html`<li>${roleName(visit, roleId)}${confirmed("Remove", "Members who have it get their earned roles back.", stop)}</li>`;
  });
  return panel("Roles that suspend the others", [
    html`<p class="hint">A member with one of these, such as Muted, loses their earned roles until it is taken away.</p>`,
    items.length > 0 && html`<ul class="entries">${items}</ul>`,
    visit.server && roleForm(visit, WITHHOLD, "suspending", ["A role that suspends", "Add this role"]),
  ]);
}

export async function showRules(asked: Visit): Promise<Page> {
  const visit = await withServer(asked);
  const { services, shop } = visit;
  const { items, links } = pageOf(visit, RULES, shop.roleRules.toReversed());
  const rows = items.map((rule) => [
    rule.product === ANY_PRODUCT
      ? html`<span class="lead">Any product</span>`
      : html`<a class="lead" href="${visit.to(productPath(rule.product))}">${placedTitle(shop, rule.product)}</a>`,
    roleCell(visit, rule.roleId),
    removal(visit, rule),
  ]);
  const products = shop.products.map(({ id }): Choice => [id, placedTitle(shop, id)]);
  const product = choiceField({ name: "product", label: "Owners of" }, [[ANY_PRODUCT, "Any product"], ...products]);
  const queue = await describeQueue(services, shop);
  return framed(visit, RULES, [
    queue && html`<p class="banner info">${queue}</p>`,
    panel("Role rules", [
      roleForm(visit, RULES, "role", ["Get the role", "Add the rule"], product),
      rows.length > 0
        ? table(["Owners of", "Get", ""], rows)
        : empty("There is no rule yet", "Add one, and buyers get their role when they link."),
      links,
    ]),
    withholdingPanel(visit),
  ]);
}

const backOf = ({ shop, form }: Visit): string => productPath(productOf(shop, form.back ?? "")?.id ?? ANY_PRODUCT);

export async function submitRule(visit: Visit): Promise<Answer> {
  const { services, shop, actor, form } = visit;
  const { product = "", role: roleId = "" } = form;
  if (!roleId || (product !== ANY_PRODUCT && !productOf(shop, product)))
    return answerWith(visit, backOf(visit), refused("Choose one of your products, and a role."), "");
  await readBuyersOfNewProducts(services, shop);
  const added = await addRule(services, shop, askerOf(actor), { product, roleId });
  return answerWith(visit, backOf(visit), added, `Owners of ${titleOf(shop, product)} get that role, starting now.`);
}

export async function dropRule(visit: Visit): Promise<Answer> {
  const { product = "", role: roleId = "", roles } = visit.form;
  const keep = roles !== "take";
  const removed = await removeRules(visit.services, visit.shop, { product, roleId }, keep);
  const news = `The rule is removed. ${keep ? "Members keep the role." : "Members lose the role, unless another rule gives it to them."}`;
  return answerWith(
    visit,
    backOf(visit),
    removed > 0 ? { status: "ok" } : refused("That rule is removed already."),
    news,
  );
}

export async function submitWithholding(visit: Visit): Promise<Answer> {
  const { role = "", off } = visit.form;
  const set = await setWithholding(visit.services, visit.shop, role, !off);
  return answerWith(visit, RULES, set, `That role ${off ? "no longer" : "now"} suspends the earned ones.`);
}
