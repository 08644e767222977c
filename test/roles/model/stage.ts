import { HOUR } from "../../../src/base/clock.ts";
import { markDownload } from "../../../src/leaks/receiver.ts";
import { seconds } from "../../support/webhooks.ts";
import { startWorld } from "../../support/world.ts";
import type { Oracle } from "./oracle.ts";
import { ACCOUNTS, FIRST_RULES, KEYS, MEMBERS, PRODUCTS, ROLES, type Step } from "./steps.ts";

/** Longer than any cache, allowance, pause or count of the brake, so that no step is held up by the last. */
const BETWEEN_STEPS = 7 * HOUR;

/** A new bot and shop, on which steps are acted out as buyers, staff and Polymart would. */
export async function startStage(hasApiKey: boolean) {
  // With no staff channel, no time goes on posts.
  const world = await startWorld({
    using: hasApiKey ? ["webhooks", "discord", "apiKey"] : ["webhooks", "discord"],
    env: { DISCORD_STAFF_CHANNEL_ID: undefined },
  });
  const { polymart, discord, server, seller } = world;
  discord.requestsPerSecond = 10_000;
  const members = Object.fromEntries(MEMBERS.map((name) => [name as string, server.addMember()]));
  const roleIds = Object.fromEntries([...ROLES, "muted"].map((name) => [name, server.addRole({ name }).id]));
  const firstHour = seconds(-24 * 3600);

  for (const id of ACCOUNTS) polymart.addUser(id, `buyer${id}`);
  for (const id of PRODUCTS) {
    polymart.addProduct({ id, title: `Plugin ${id}` });
    await seller.command("product add", { store: "polymart", id });
  }
  for (const { product, role } of FIRST_RULES) await seller.command("role add", { product, role: roleIds[role] });
  await seller.command("role withhold", { role: roleIds.muted });
  for (const [license, { product: productId, downloader: userId }] of Object.entries(KEYS)) {
    polymart.addLicense(productId, license);
    if (userId) await markDownload(world.services, world.home, { userId, productId, nonce: license, license });
  }

  function fail(trouble?: Extract<Step, { kind: "recheck" }>["trouble"]) {
    polymart.replies.clear();
    polymart.fault = trouble === "pause" ? "429" : trouble === "INTERNAL_ERROR" ? undefined : trouble;
    polymart.limitHeaders = { "retry-after": "600" };
    polymart.allowance = trouble === "pause" ? 0 : Number.POSITIVE_INFINITY;
    if (trouble !== "INTERNAL_ERROR") return;
    for (const action of ["verifyPurchase", "getUserData", "getResourceUserData"])
      polymart.replies.set(action, { body: { response: { success: false, errors: { global: trouble } } } });
  }

  async function inDiscord(offline: boolean | undefined, change: () => void) {
    if (offline) await world.stop();
    change();
    if (offline) await world.restart();
    // The gateway keeps its order, so the bot has seen the change once it answers this.
    await seller.command("role list");
  }

  /** `oracle` has taken the step already, and says what Polymart's own books now show. */
  async function act(step: Step, oracle: Oracle): Promise<unknown> {
    const member = members["member" in step ? step.member : MEMBERS[0]];
    const staff = (action: string, values: Record<string, string | undefined> = {}) => {
      const given = Object.entries({ member: member.id, ...values }).filter(([, value]) => value !== undefined);
      return seller.command(`customer ${action}`, Object.fromEntries(given));
    };
    switch (step.kind) {
      case "purchase":
      case "refund":
      case "winDispute": {
        const { account: user, product } = step;
        const { isPaid, real } = oracle.owners.sales[user][product];
        if (isPaid) polymart.purchase(user, product, { time: firstHour + real.bought * 3600 });
        else polymart.refund(user, product);
        if (step.kind === "winDispute" || !oracle.hears(step)) return;
        const details = { user, product, time: firstHour + step.hour * 3600, nonce: crypto.randomUUID() };
        await world.send.polymart(step.kind, details);
        if (step.webhook === "twice") await world.send.polymart(step.kind, details);
        return step.webhook === "before a restart" && world.restart();
      }
      case "link":
        return world.link(member, step.account);
      case "unlink":
        return member.command("unlink");
      case "verify":
        return member.command("verify", { key: step.key });
      case "refresh":
        return member.command("purchases");
      case "erase":
        return member.pressId("privacy:erase");
      case "staffLink":
        return staff("link", { user: step.account });
      case "staffUnlink":
        return staff("unlink");
      case "grant":
        return staff("grant", { product: step.product, reason: "Bought elsewhere" });
      case "revoke":
      case "restore":
        return staff(step.kind, { product: step.product });
      case "release":
        return seller.command("customer release", { key: step.key });
      case "transfer":
        return seller.command("customer transfer", { from: member.id, to: members[step.to].id });
      case "recheck":
        return seller.command("role sync");
      case "addProduct":
        return seller.command("product add", { store: "polymart", id: step.product });
      case "removeProduct": {
        const asked = await seller.command("product remove", { product: step.product });
        const label = step.keep ? "Remove, and let them keep the roles" : "Remove, and take the roles";
        return asked.buttons.length > 0 && seller.press(asked, label);
      }
      case "addRule":
        return seller.command("role add", { product: step.product, role: roleIds[step.role] });
      case "removeRule":
        return seller.command("role remove", { product: step.product, role: roleIds[step.role], keep: step.keep });
      case "giveByHand":
        return inDiscord(step.offline, () => member.setRole(roleIds[step.role]));
      case "takeByHand":
        await inDiscord(step.offline, () => member.setRole(roleIds[step.role], false));
        return step.offline || member.command("purchases");
      case "mute":
        return inDiscord(step.offline, () => member.setRole(roleIds.muted, step.on));
      case "leave":
        return inDiscord(false, () => member.leave());
      case "rejoin":
        return inDiscord(step.offline, () => member.rejoin());
      case "limitDiscord":
        discord.roleLimit =
          step.limit === "none" ? undefined : { limit: 1, windowMs: 15, unannounced: step.limit === "unannounced" };
    }
  }

  return {
    idle: world.idle,
    stop: world.stop,
    async take(step: Step, oracle: Oracle) {
      world.pass(BETWEEN_STEPS);
      fail("trouble" in step ? step.trouble : undefined);
      await act(step, oracle);
    },
    roles: () =>
      Object.fromEntries(
        MEMBERS.map((name) => [name, ROLES.filter((role) => members[name].roleIds.includes(roleIds[role]))]),
      ),
  };
}
