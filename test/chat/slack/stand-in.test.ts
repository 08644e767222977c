import { WebClient } from "@slack/web-api";
import { expect, it } from "vitest";
import { startSlack } from "../../support/slack/index.ts";

const section = (text: string) => ({ type: "section", text: { type: "mrkdwn", text } });
const modal = (text: string) => ({ type: "modal", title: { type: "plain_text", text }, blocks: [] });

it.each<[string, object, string]>([
  ["chat.postMessage", { blocks: [section("x".repeat(3001))] }, "invalid_blocks"],
  ["chat.postMessage", { blocks: Array(51).fill(section("x")) }, "invalid_blocks"],
  ["chat.postMessage", { metadata: { ref: 1 } }, "invalid_metadata_format"],
  ["views.open", { view: modal("x".repeat(25)) }, "invalid_arguments"],
  ["views.open", { view: modal("x"), trigger_id: "made-up" }, "invalid_trigger_id"],
  ["chat.delete", {}, "unknown_method"],
])("refuses a malformed %s and fails the test that sent it (%#)", async (method, args, error) => {
  const slack = await startSlack();
  const client = new WebClient(slack.botToken, { slackApiUrl: slack.apiUrl, retryConfig: { retries: 0 } });
  await expect(client.apiCall(method, { channel: slack.addChannel().id, text: "x", ...args })).rejects.toThrow(error);
  await expect(slack.close()).rejects.toThrow(error);
});
