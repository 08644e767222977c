import { expect, test } from "vitest";
import { poll, versionsIn } from "../support/polling.ts";
import { PLUGINS, startSeller } from "../support/seller.ts";
import { textsOf } from "../support/world.ts";

test.each([
  { way: "their name", authorOwns: true },
  { way: "pasted links", authorOwns: false },
])(
  "a seller with six plugins and no address reaches a buyer's first role in eight actions and then hears of everything, by $way",
  async ({ authorOwns }) => {
    const { world, server, channels, seller, links, invite } = await startSeller({ authorOwns });
    const { polymart } = world;
    const customer = server.addRole({ name: "Customer" });
    const veteran = server.addMember({ roleIds: [customer.id] });
    polymart.addUser("7", "Steve");
    polymart.purchase("7", "106", { time: Date.now() - 86_400_000 });
    channels.staff.deny("View Channel");

    // An action is a press, a pick or a filled form, or an errand outside the bot. Discord counts the first kind itself.
    const interactions = () => world.discord.requests.filter(({ path }) => path.endsWith("/callback")).length;
    const errands: string[] = [];
    const errand = <T>(name: string, doIt: () => T): T => {
      errands.push(name);
      return doIt();
    };

    const greeting = await errand("accept the invitation", invite);
    errand("let the bot into the staff channel", () => channels.staff.allow("View Channel"));
    const where = await seller.press(greeting, "Start set-up");
    const apiKey = errand("make an API key on Polymart", () => polymart.apiKey);
    const form = await seller.press(where, "Polymart");
    const roles = await seller.submit(
      form,
      authorOwns ? { apiKey, seller: "alex" } : { apiKey, products: links.join("\n") },
    );
    for (const title of PLUGINS) expect(roles.text).toContain(title);
    expect(roles.text).toContain(`your <@&${customer.id}>`);
    const places = await seller.press(roles, "One for everybody");
    const last = await seller.press(places, "Use these and post the panel");
    expect(errands.length + interactions()).toBeLessThanOrEqual(8);
    expect(last.text).toContain("Shopbell is set up");
    for (const answer of [roles, places, last]) expect(answer).toMatchObject({ inPlace: true, ephemeral: true });
    expect(world.home).toMatchObject({ publicChannelId: channels.releases.id, staffChannelId: channels.staff.id });

    await expect.poll(() => channels.general.messages.length).toBe(2);
    const buyer = server.addMember();
    const started = await buyer.press(channels.general.messages[1], "Link account");
    const token = polymart.approve(started.buttons[0].url ?? "", "7");
    await buyer.submit(await buyer.press(started, "Enter token"), { token });
    expect([buyer.roleIds, veteran.roleIds]).toEqual([[customer.id], [customer.id]]);
    await world.idle();
    expect(textsOf(channels.staff).join()).toContain("was linked to");
    expect(channels.customers.messages).toEqual([]);
    expect((await seller.command("setup status")).text).toContain("Shopbell is set up");
    expect((await seller.command("doctor")).text).toContain("All is well");

    // From here on, nothing but asking Polymart brings news. The first look finds only the past.
    for (let n = 0; n < 60; n++)
      polymart.purchase(String(1000 + n), "101", { time: Date.now() - (n + 2) * 86_400_000 });
    polymart.updates.add("101", "1.0", { time: Math.floor(Date.now() / 1000) - 86_400 });
    const before = channels.staff.messages.length;
    await poll(world);
    expect([channels.staff.messages.length, channels.releases.messages.length]).toEqual([before, 0]);

    polymart.updates.add("101", "1.1");
    polymart.addUser("8", "Robin");
    polymart.purchase("8", "102");
    polymart.refund("7", "106");
    polymart.purchase("9", "106", { time: Date.now() - 60_000 });
    for (const _ of [1, 2]) await poll(world);
    const news = textsOf(channels.staff).slice(before);
    expect(versionsIn(channels.releases)).toEqual(["1.1"]);
    expect(news.filter((text) => /New purchase: CustomMobs.*Robin/s.test(text))).toHaveLength(1);
    expect(news.filter((text) => /Access ended: Warps.*Steve/s.test(text))).toHaveLength(1);
    expect([buyer.roleIds, veteran.roleIds]).toEqual([[], [customer.id]]);
    expect(Object.keys(world.env).filter((name) => /SECRET|PUBLIC_URL/.test(name) && world.env[name])).toEqual([]);
  },
);
