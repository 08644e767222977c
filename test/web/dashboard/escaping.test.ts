import { expect, test } from "vitest";
import { zipOf } from "../../support/jars.ts";
import { PATCHKIT_TOKEN, request, seconds, signed, WEBHOOK_SECRET } from "../../support/webhooks.ts";
import { startWorld } from "../../support/world.ts";
import { download, signedIn, WITH_PLACEHOLDERS } from "./visitor.ts";

const MARKUP = `"'></textarea></title><blink onclick=go()>&amp;`;

test("outside text stays text on every page, and only http(s) becomes a link", async () => {
  const world = await startWorld({ env: WITH_PLACEHOLDERS });
  world.server.addChannel({ name: MARKUP });
  await world.sell("1", MARKUP);
  const member = await world.buyer("7", "1");
  await world.services.db.updateTable("names").set({ name: MARKUP }).execute();
  await world.seller.command("customer grant", { member: member.id, product: "1", reason: MARKUP });
  const payload = { product: { id: "1", title: MARKUP, url: "javascript:go()" }, user: { id: 7 } };
  for (const event of ["product.user.purchase", MARKUP]) {
    const body = JSON.stringify({ event, time: seconds(), nonce: event, payload });
    await request(`${world.url}/webhooks/polymart/home`, signed(body));
  }
  await world.idle();
  await world.services.shops.edit("home", ({ products }) => Object.assign(products[0], { url: "javascript:go()" }));
  const visitor = await signedIn(world);
  const template = `# ${MARKUP}\n[a](javascript:go()) [b](data:text/html,x) [c](//other.example) {% link "javascript:go()" %}`;
  const paths = ["/", "/events", "/events/1", "/events/2", "/announcements/routes/new", "/customers"];
  const pages = [
    await visitor.get(`/events?${new URLSearchParams({ user: MARKUP, kind: MARKUP, after: MARKUP })}`),
    await visitor.get(`/customers/member/${member.id}?check=1`),
    await visitor.post("/announcements/routes/new", { platform: MARKUP, channel: MARKUP, ping: MARKUP }),
    await visitor.post("/announcements/templates/ping", { template, intent: "preview" }),
    await visitor.post("/announcements/templates/ping", { template: `{% ${MARKUP} %}` }),
    await visitor.upload(await zipOf({ [MARKUP]: await download(world, "7") })),
    ...(await Promise.all(paths.map(visitor.get))),
  ];
  for (const page of pages) {
    expect(page.words).toContain(MARKUP);
    expect(page.all("blink")).toEqual([]);
    const attributes = page.all("*").flatMap((element) => Object.keys(element.attribs));
    expect(attributes.filter((name) => /^(on|style$)/.test(name))).toEqual([]);
    expect(page.hrefs.filter((href) => !/^(\/\w|\/$|\/\?|#|https?:\/\/)/.test(href))).toEqual([]);
  }
  expect(pages[3].all("figure")).toHaveLength(2);
});

test("a payload shows none of the shop's secrets, however it spells them", async () => {
  const awkward = 'sl/ash "é+ &key';
  const world = await startWorld();
  await world.services.shops.edit("home", ({ secrets }) => secrets.hmacKeys.push(awkward));
  const headers = { authorization: `Bearer ${PATCHKIT_TOKEN}` };
  const fields = { "event.name": "version_published", "app.name": "game", "version.label": PATCHKIT_TOKEN };
  const query = new URLSearchParams({ ...fields, a: awkward, b: WEBHOOK_SECRET, token: "an-earlier-one" });
  await request(`${world.url}/webhooks/patchkit/home?${query}`, { headers });
  const body = JSON.stringify({
    ...fields,
    "version.id": "2",
    a: awkward,
    b: world.polymart.apiKey,
    token: "an-earlier-one",
  })
    .replace("é", "\\u00e9")
    .replace("/", "\\/")
    .replace("{", '{"long":12345678901234567890,');
  await request(`${world.url}/webhooks/patchkit/home`, { method: "POST", headers, body });
  await world.idle();

  const visitor = await signedIn(world);
  const [form, json] = [await visitor.get("/events/1"), await visitor.get("/events/2")];
  expect(form.words).toContain("version.label=[hidden]&a=[hidden]&b=[hidden]&token=[hidden]");
  expect(json.words).toContain('"a": "[hidden]", "b": "[hidden]", "token": "[hidden]"');
  expect(json.textOf("pre")[0]).toContain('{\n  "long": 12345678901234567890,\n');
  const others = await Promise.all(["/?check=1", "/events", "/announcements", "/trace"].map(visitor.get));
  for (const { text } of [form, json, ...others])
    for (const secret of [PATCHKIT_TOKEN, WEBHOOK_SECRET, world.polymart.apiKey, world.discord.token])
      expect(text).not.toContain(secret);
});
