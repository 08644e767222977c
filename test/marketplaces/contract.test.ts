import { describe, expect, onTestFinished, test } from "vitest";
import { parseConfig, VARIABLES } from "../../src/app/read-config.ts";
import { accountLink, accountNamed, accountsIn, shortAccount } from "../../src/marketplaces/accounts.ts";
import { connectMarketplaces } from "../../src/marketplaces/ask.ts";
import type { EventKind } from "../../src/marketplaces/events.ts";
import { eventsOf, MARKETPLACES, marketplaceOf } from "../../src/marketplaces/index.ts";
import { ownId } from "../../src/marketplaces/products.ts";
import { sampleEvent } from "../../src/marketplaces/samples.ts";
import { DISCORD_ID, STOCKED } from "../support/marketplaces.ts";
import { startOutside } from "../support/outside.ts";
import { FAULTS } from "./stand-in.ts";

async function open(id: string, paceMs = 0) {
  const outside = await startOutside();
  onTestFinished(outside.close);
  const stock = STOCKED[id](outside);
  const errors: string[] = [];
  const ask = connectMarketplaces(parseConfig(outside.env.base), paceMs, (name) => void errors.push(name));
  const shop = { id: "home", secrets: { appSecrets: {}, ...stock.secrets } };
  return { ...stock, errors, ask, shop, client: ask(shop, id) };
}

type Opened = Awaited<ReturnType<typeof open>>;

/** Every question that the marketplace takes, about something of which the answer is yes. */
function questionsOf({ client, product, buyer, key, apiKey }: Opened) {
  const all = {
    latestRelease: [product],
    listReleases: [product],
    listBuyers: [product],
    testApiKey: [apiKey, [product]],
    proofPage: ["nonce"],
    accountOfMember: [DISCORD_ID],
    memberOfAccount: [buyer],
    nameOf: [buyer],
    purchasesOf: [buyer],
    owns: [buyer, product],
    checkKey: [product, key],
  };
  return Object.entries(all).flatMap(([name, args]) =>
    name in client ? { name, ask: () => client[name](...args) } : [],
  );
}

describe.each(MARKETPLACES)("$name", (marketplace) => {
  const { id, webhook, accounts, keys, apiKey } = marketplace;

  test("can be asked whatever it declares, and its variables are settings", async () => {
    const { client } = await open(id);
    const asked = [client.checkKey, client.owns, client.testApiKey, client.accountOfMember, client.memberOfAccount];
    const declared = [keys, accounts, apiKey, accounts?.discordPage, accounts?.discordPage];
    expect(asked.map(Boolean)).toEqual(declared.map(Boolean));
    expect(Boolean(client.proveAccount)).toBe(Boolean(accounts && !accounts.discordPage));
    const variables = marketplace.credentials.flatMap(({ variable }) => variable ?? []);
    expect(VARIABLES).toEqual(expect.arrayContaining([...variables, ...Object.keys(marketplace.addresses)]));
  });

  test("finds a product, under an ID that leads back to it", async () => {
    const { client, typed, product } = await open(id);
    expect(await client.findProduct(typed)).toMatchObject({ status: "ok", product: { id: product } });
    expect(marketplaceOf(product)).toBe(marketplace);
    expect(await client.findProduct({})).toMatchObject({ status: "refused" });
  });

  test("says yes to what is true", async () => {
    for (const { name, ask } of questionsOf(await open(id))) expect((await ask()).status, name).toBe("yes");
  });

  test.each(FAULTS.filter((fault) => fault !== "hang"))(
    "is unclear under the fault %s, and tells no secret",
    async (fault) => {
      const opened = await open(id);
      opened.standIn.fault = fault;
      for (const { name, ask } of questionsOf(opened)) {
        const answer = await ask();
        expect(answer.status, name).toBe("unclear");
        for (const secret of [opened.key, opened.apiKey, opened.typed.secret].filter(Boolean))
          expect(answer.reason).not.toContain(secret);
      }
      expect(new Set(opened.errors)).toEqual(new Set([id]));
    },
  );

  test("lets a person go ahead of background work that is waiting for its turn", async () => {
    const opened = await open(id, 300);
    const order: string[] = [];
    const first = (client: Opened["client"], who: string) =>
      questionsOf({ ...opened, client })[0]
        .ask()
        .then(() => order.push(who));
    const background = opened.ask({ ...opened.shop, background: true }, id);
    await first(background, "background");
    const queued = first(background, "queued");
    await first(opened.client, "person");
    await queued;
    expect(order).toEqual(["background", "person", "queued"]);
  });

  if (keys) {
    test("says no to a key that it never issued", async () => {
      const { client, product } = await open(id);
      expect((await client.checkKey?.(product, "NEVER-ISSUED"))?.status).toBe("no");
    });
  }

  if (apiKey) {
    test("tells a refused credential from a no", async () => {
      const { client, product } = await open(id);
      expect((await client.testApiKey?.("wrong", [product]))?.status).toBe("unauthorized");
    });
  }

  if (accounts) {
    test("knows a buyer from a stranger, by accounts that survive typing and addresses", async () => {
      const { client, product, buyer, stranger } = await open(id);
      if (client.purchasesOf)
        expect(await client.purchasesOf(buyer)).toMatchObject({ owned: new Map([[product, expect.any(Number)]]) });
      expect((await client.owns?.(stranger, product))?.status).toBe("no");
      expect([...accountsIn(buyer, MARKETPLACES), accountNamed(shortAccount(buyer))]).toEqual([buyer, buyer]);
      expect([
        ...accountsIn(ownId(buyer), [marketplace]),
        ...accountsIn(accounts.urlOf(ownId(buyer)), MARKETPLACES),
      ]).toEqual([buyer, buyer]);
    });
  }

  test("has a sample of each of its events", () => {
    for (const kind of Object.keys(marketplace.events) as EventKind[])
      expect(marketplace.sample?.(kind, { now: 0, test: true }) ?? sampleEvent(kind, Date.now())).toMatchObject({
        kind,
        store: id,
      });
  });

  if (webhook) {
    test.each(Object.keys(marketplace.events))(
      "reads its own sample of %s, and only under the right secret",
      (kind) => {
        const { headers, body } = webhook.sample(kind, "secret", { now: Date.now(), test: false });
        const request = { method: "POST", query: "", headers, body: Buffer.from(body) };
        const verdicts = [["other", "secret"], ["other"], [""], []].map((secrets) => webhook.verify(request, secrets));
        expect(verdicts).toEqual([true, false, false, false]);
        expect(webhook.parse(request, Date.now())).toMatchObject({ event: { kind, store: id, test: false } });
      },
    );
  }
});

test("no marketplace can replace another's kind of event", () => {
  const [first] = MARKETPLACES;
  const rival = { ...first, name: "Rival", events: { ping: { label: "Ping", color: 0, template: "" } } };
  expect(() => eventsOf([first, rival])).toThrow("Rival defines the event ping anew");
});

test("a marketplace that is not listed is never taken for one that is", async () => {
  const { ask, shop, standIn } = await open(MARKETPLACES[0].id);
  const { text, url } = accountLink("gone:7");
  expect([text, url, accountNamed("gone:7")]).toEqual(["gone user 7", undefined, "gone:7"]);
  expect(Object.keys(ask(shop, "gone:7"))).toEqual(["findProduct"]);
  expect(await ask(shop, "gone").findProduct({ id: "4" })).toMatchObject({ status: "refused" });
  expect(standIn.requests).toEqual([]);
});
