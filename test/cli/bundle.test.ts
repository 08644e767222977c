import { expect, test } from "vitest";
import { startSite } from "../support/site.ts";

// Errors are told apart by their classes, which fails without a sound if the bundle holds a library twice.
test.each(["a socket", "HTTP"])("the built program answers Slack over %s, and names each refusal", async (way) => {
  const site = await startSite(["webhooks", "discord", "slack"]);
  const { slack, discord } = site;
  const overHttp = { SLACK_APP_TOKEN: undefined, SLACK_SIGNING_SECRET: slack.signingSecret };
  const bot = await site.start(way === "HTTP" ? overHttp : {});
  if (way === "HTTP") slack.eventsUrl = `${bot.url}/slack/events`;
  else await slack.connected();
  await discord.connected();
  expect((await slack.addUser({ admin: true }).command("help")).text).toContain("doctor");

  site.publicChannel.deny("Send Messages");
  slack.scopes.delete("chat:write");
  await bot.send.polymart("update");
  const told = () => site.staffChannel.messages.map(({ text }) => text).join("\n");
  await expect.poll(told).toContain("allow Send Messages");
  await expect.poll(told).toContain("lacks a permission (missing_scope)");
});
