import { describe, expect, onTestFinished, test } from "vitest";
import { parseConfig, VARIABLES } from "../../src/app/read-config.ts";
import { accountIn, accountNamed, shortAccount } from "../../src/marketplaces/accounts.ts";
import { connectMarketplaces } from "../../src/marketplaces/ask.ts";
import { MARKETPLACES, marketplaceOf } from "../../src/marketplaces/index.ts";
import { STOCKED } from "../support/marketplaces.ts";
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
    expect([client.checkKey, client.purchasesOf, client.owns, client.testApiKey].map(Boolean)).toEqual(
      [keys, accounts, accounts, apiKey].map(Boolean),
    );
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
      expect(await client.purchasesOf?.(buyer)).toMatchObject({ owned: new Map([[product, expect.any(Number)]]) });
      expect((await client.owns?.(stranger, product))?.status).toBe("no");
      expect([accountIn(buyer), accountNamed(shortAccount(buyer))]).toEqual([buyer, buyer]);
    });
  }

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
