import pLimit from "p-limit";
import { HOUR, SECOND } from "../base/clock.ts";
import type { Problem } from "../base/problem.ts";
import { marketplaceOf } from "../marketplaces/index.ts";
import { valuesOf } from "../marketplaces/marketplace.ts";
import type { ServerView } from "../messages/servers.ts";
import { obstacleTo } from "../roles/safety.ts";
import type { Services } from "../services.ts";
import { serverOf } from "../shops/channels.ts";
import { rulesFor } from "../shops/joins.ts";
import { titleOf } from "../shops/products.ts";
import type { ShopProduct } from "../shops/settings.ts";
import type { Shop } from "../shops/shop.ts";
import type { LastPoll } from "../shops/state.ts";
import { hasDiscord } from "../shops/wording.ts";
import { wakeList } from "../sync/poll/buyers/wake.ts";
import { describeImport, type ImportProgress, importOf, lastHeardOf } from "../sync/poll/status.ts";
import { ago, type Finding, fault, fine, warning } from "./doctor/finding.ts";

const ASKED_AT_ONCE = 3;

type Trouble = Omit<Problem, "code"> & { grave?: boolean };

/** How one product is doing. Its texts are plain, and hold no part of a key. */
export interface ProductStatus {
  product: ShopProduct;
  /** Which credential covers it, such as "API key 2". */
  key: string;
  poll?: LastPoll;
  webhookAt?: number;
  importing?: ImportProgress;
  /** The roles that it earns. `usable` is undefined when Discord could not be asked. */
  roles: { id: string; name: string; usable?: boolean }[];
  /** The shop has no Discord, so roles are not worth a word. */
  withoutRoles?: boolean;
  /** The first thing that stands in its way. */
  trouble?: Trouble;
}

/** Asks Discord and the marketplaces, whose recent answers are reused. */
export async function productStatuses(services: Services, shop: Shop): Promise<ProductStatus[]> {
  const found = shop.roleRules.length > 0 ? await serverOf(services, shop) : undefined;
  const server = found?.status === "ok" ? found : undefined;
  const silent = new Set<string>();
  const limit = pLimit(ASKED_AT_ONCE);
  async function statusOf(product: ShopProduct): Promise<ProductStatus> {
    const { key, free, trouble } = await coverOf(services, shop, product.id, silent);
    const roles = rolesOf(shop, product.id, server);
    const heard = await lastHeardOf(services.db, shop.id, product.id);
    const deaf = heard.webhookAt ? undefined : webhookTrouble(services, product.id);
    const first = trouble ?? deaf ?? pollTrouble(services, heard.poll) ?? (free ? undefined : roleTrouble(shop, roles));
    const importing = await importOf(services.db, shop.id, product.id);
    const withoutRoles = !hasDiscord(shop, services.config);
    return { product, key, roles, withoutRoles, ...heard, importing, trouble: first };
  }
  return Promise.all(shop.products.map((product) => limit(statusOf, product)));
}

/** `silent` collects the marketplaces that are not answering, so that an outage costs one wait. */
async function coverOf(
  services: Services,
  shop: Shop,
  id: string,
  silent: Set<string>,
): Promise<{ key: string; free?: boolean; trouble?: Trouble }> {
  const marketplace = marketplaceOf(id);
  const { name, apiKey, keys } = marketplace;
  if (keys?.needsAppSecret) {
    if (shop.secrets.appSecrets[id]) return { key: "app secret saved" };
    const needed = shop.keyVerification && shop.roleRules.length > 0;
    const trouble = { cause: "Its keys cannot be checked without its app secret.", fix: "Enter it with /product add." };
    return { key: "no app secret", trouble: needed ? trouble : undefined };
  }
  if (!apiKey) return { key: "needs no key" };
  const fix = `Enter the key of the account or team that owns it, with /setup ${marketplace.id}.`;
  const cause = `No API key covers ${titleOf(shop, id)}, so Shopbell sees its sales and refunds only if a webhook brings them.`;
  const { length } = valuesOf(shop.secrets, apiKey);
  if (length === 0) return { key: "no API key", trouble: { cause: "Its earlier purchases cannot be read.", fix } };
  const answer = silent.has(name) ? undefined : await services.ask(shop, id).covers?.(id);
  if (answer?.status === "yes") {
    if (answer.free) return { key: "free, so needs no key", free: true };
    await wakeList(services, shop, id);
    return { key: length > 1 && answer.keyNumber ? `API key ${answer.keyNumber} of ${length}` : "API key covers it" };
  }
  if (answer?.status === "unauthorized" && apiKey.firstAid) {
    const trouble = {
      cause: answer.reason,
      fix: `${apiKey.firstAid} Otherwise check the key with /setup ${marketplace.id}.`,
    };
    return { key: "API key refused", trouble: { ...trouble, grave: true } };
  }
  if (answer && answer.status !== "unclear") return { key: "no API key", trouble: { cause, fix, grave: true } };
  silent.add(name);
  return { key: "API key not tested", trouble: { cause: `${name} is not answering.`, fix: "Check again later." } };
}

/** For a product that no webhook has told of. */
function webhookTrouble({ config }: Services, product: string): Trouble | undefined {
  const { id, name, webhook } = marketplaceOf(product);
  if (config.POLL_SECONDS > 0) return undefined;
  if (!webhook)
    return {
      cause: `Polling is off, and it is the only way to hear of releases and sales on ${name}.`,
      fix: "Ask whoever runs the bot to remove the setting POLL_SECONDS=0.",
    };
  return {
    cause: "Polling is off and no webhook has come for it, so Shopbell may miss its releases and sales.",
    fix: `Add its webhook as /setup ${id} shows, or ask whoever runs the bot to remove the setting POLL_SECONDS=0.`,
  };
}

function pollTrouble({ config, clock }: Services, poll?: LastPoll): Trouble | undefined {
  if (!poll || config.POLL_SECONDS === 0) return undefined;
  if (poll.problem)
    return {
      cause: `The last check for news failed. ${poll.problem}`,
      fix: "Shopbell will try again by itself. If this goes on, check the product and its key.",
    };
  const overdue = clock() > poll.at + HOUR + 2 * config.POLL_SECONDS * SECOND;
  return overdue
    ? { cause: "Its check for news is overdue.", fix: "Check that the bot is running, and read its log." }
    : undefined;
}

function rolesOf(shop: Shop, id: string, server?: ServerView): ProductStatus["roles"] {
  const rules = rulesFor(shop, id);
  return [...new Map(rules.map((rule) => [rule.roleId, rule])).values()].map(({ roleId, roleName }) => ({
    id: roleId,
    name: server?.roles.find((role) => role.id === roleId)?.name ?? roleName ?? roleId,
    usable: server && !obstacleTo(server, shop.serverId, roleId),
  }));
}

function roleTrouble(shop: Shop, roles: ProductStatus["roles"]): Trouble | undefined {
  const broken = roles.find(({ usable }) => usable === false);
  if (broken)
    return {
      cause: `The bot cannot give the role ${broken.name}.`,
      fix: "/doctor says why, and you can choose another with /role add.",
    };
  if (roles.length > 0 || shop.roleRules.length === 0) return undefined;
  return { cause: "Its buyers get no role.", fix: "Give them one with /role add." };
}

/** One line for a product, for chat, the terminal and the dashboard. */
export function findingOf(
  { product, key, poll, webhookAt, importing, roles, withoutRoles, trouble }: ProductStatus,
  now: number,
): Finding {
  const facts = [
    key,
    poll?.okAt ? `checked for news ${ago(poll.okAt, now)}` : "not checked for news yet",
    ...(importing ? [`imported ${describeImport(importing)}`] : []),
    ...(marketplaceOf(product.id).webhook ? [webhookAt ? `last webhook ${ago(webhookAt, now)}` : "no webhook"] : []),
    ...(withoutRoles ? [] : [`earns ${roles.map(({ name }) => name).join(", ") || "no role"}`]),
  ];
  const line = `${product.title}: ${facts.join(" · ")}.`;
  if (!trouble && roles.some(({ usable }) => usable === undefined))
    return warning(`${line} Its roles could not be checked.`, "Fix what /doctor says about Discord, and check again.");
  if (!trouble) return fine(line);
  const cause = `${line} ${trouble.cause}`;
  return trouble.grave ? fault({ cause, fix: trouble.fix }) : warning(cause, trouble.fix);
}
