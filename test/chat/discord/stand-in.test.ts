import { expect, onTestFinished, test } from "vitest";
import { type Discord, startDiscord } from "../../support/discord/index.ts";
import { checkChoices, checkModal } from "../../support/discord/limits.ts";
import { setUpConnected } from "./fixtures.ts";

function call(discord: Discord, method: string, path: string, body?: unknown) {
  const headers = { authorization: `Bot ${discord.token}`, "content-type": "application/json" };
  return fetch(`${discord.apiUrl}/v10${path}`, { method, headers, body: JSON.stringify(body) });
}

const times = <T>(count: number, make: (n: number) => T) => Array.from({ length: count }, (_, n) => make(n));
const row = (id: number) => ({ type: 1, components: [{ type: 2, style: 1, label: "Go", custom_id: `go${id}` }] });
const option = (name: string, required: boolean) => ({ type: 3, name, description: "d", required });

test.each([
  ["empty", "messages", {}],
  ["content", "messages", { content: "x".repeat(2001) }],
  ["all embed text", "messages", { embeds: times(2, () => ({ description: "x".repeat(3001) })) }],
  ["clashes", "messages", { content: "x", allowed_mentions: { parse: ["roles"], roles: ["1"] } }],
  ["rows", "messages", { components: times(6, row) }],
  ["repeated", "messages", { components: [row(1), row(1)] }],
  ["nonce", "messages", { content: "x", nonce: "n".repeat(26) }],
  ["no nonce", "threads", { name: "Post", message: { content: "x", nonce: "n" } }],
  ["unknown route", "nothing", {}],
  ["valid name", "commands", [{ name: "Big Name", description: "d" }]],
  ["required option", "commands", [{ name: "a", description: "d", options: [option("b", false), option("c", true)] }]],
])("a violation (%s) is refused and fails close()", async (violation, route, body) => {
  const discord = await startDiscord();
  const channel = discord.addServer().addChannel({ type: route === "threads" ? "forum" : "text" });
  const response = await (route === "commands"
    ? call(discord, "PUT", `/applications/${discord.applicationId}/commands`, body)
    : call(discord, "POST", `/channels/${channel.id}/${route}`, body));
  expect(response.ok).toBe(false);
  await expect(discord.close()).rejects.toThrow(violation);
});

test("oversized modals and lists of choices are violations", () => {
  const label = (n: number) => ({ type: 18, label: "L", component: { type: 4, custom_id: `f${n}` } });
  expect(checkModal({ custom_id: "m", title: "T", components: times(6, label) })).toHaveLength(1);
  expect(checkChoices(times(26, () => ({ name: "n", value: "v" })))).toHaveLength(1);
});

test("a wrong type is caught exactly when Discord's OpenAPI file is at hand", async () => {
  const discord = await startDiscord();
  await call(discord, "POST", `/channels/${discord.addServer().addChannel().id}/messages`, { content: "x", tts: "no" });
  expect(discord.violations.splice(0)).toEqual(process.env.SHOPBELL_SPECS ? [expect.stringContaining("OpenAPI")] : []);
  await discord.close();
});

test("careless mentions ping, nonces expire, history has none, and the rate limit answers 429", async () => {
  const discord = await startDiscord({ nonceWindowMs: 0, rateLimit: { limit: 2, windowMs: 60_000 } });
  onTestFinished(() => discord.close());
  const server = discord.addServer();
  const [channel, role] = [server.addChannel(), server.addRole()];
  const path = `/channels/${channel.id}/messages`;
  const body = { content: `@here <@&${role.id}>`, nonce: "n", enforce_nonce: true };
  await call(discord, "POST", path, body);
  await call(discord, "POST", path, { ...body, allowed_mentions: { parse: [] } });
  expect(channel.messages.map(({ pinged }) => pinged)).toEqual([["everyone", role.id], []]);
  expect(await (await call(discord, "GET", path)).text()).not.toContain("nonce");
  const limited = await call(discord, "POST", path, body);
  expect([limited.status, limited.headers.get("x-ratelimit-remaining")]).toEqual([429, "0"]);
});

test("an interaction takes one first response, and a member can send only what is registered", async () => {
  const { discord, member } = await setUpConnected();
  await member.command("verify");
  const path = discord.requests.find((request) => request.path.endsWith("/callback"))?.path ?? "";
  expect(await (await call(discord, "POST", path, { type: 5 })).json()).toMatchObject({ code: 40060 });
  await expect(member.command("role")).rejects.toThrow("not a registered command");
  await expect(member.command("role add")).rejects.toThrow('needs the option "product"');
  await expect(member.command("role add", { product: "1", store: "steam" })).rejects.toThrow("cannot take");
});
