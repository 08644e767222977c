import { describe, expect, it } from "vitest";
import { createSlack } from "../../../src/chat/slack/workspace.ts";
import type { Form, Progress } from "../../../src/messages/interaction.ts";
import { MODES, running } from "./running.ts";
import { card, recordedLog, says } from "./small-shop.ts";

const form: Form = {
  title: "A title that is too long for Slack",
  step: "save:1",
  fields: [
    { name: "key", label: "API key", hint: "From your account", required: true },
    { name: "note", label: "Note", value: "as it was", multiline: true },
    { name: "spare", label: "Spare", value: "" },
  ],
};
const next = [{ label: "Next", step: "next" }];

describe.each(MODES)("over %s", (mode) => {
  it("runs a command and answers privately, without logging its text or a token", async () => {
    const { admin, dispatcher, lines } = await running(mode);
    expect(await admin.command("verify SeCr<&>t https://example.com/?a&b")).toMatchObject({
      text: "Done",
      ephemeral: true,
    });
    expect(dispatcher.requests).toEqual([
      {
        caller: {
          platform: "slack",
          id: admin.id,
          name: `person-${admin.id.toLowerCase()}`,
          channelId: "C0GENERAL",
          staff: true,
        },
        command: "verify",
        values: { key: "SeCr<&>t", product: "https://example.com/?a&b" },
      },
    ]);
    expect(lines.join()).not.toMatch(/SeCr|xoxb|xapp/);
  });

  it("answers a mistake with its cause and the usage", async () => {
    const { admin, dispatcher } = await running(mode);
    const { text } = await admin.command("role add any");
    expect(text).toContain("role is missing");
    expect(text).toContain("/shopbell role add <product> <role>");
    expect(dispatcher.requests).toEqual([]);
  });

  it("acknowledges before slow work ends, and throttles its progress", async () => {
    const { admin, dispatcher } = await running(mode);
    const run = async (progress: Progress) => {
      for (let i = 0; i < 100; i++) progress(card(`Step ${i}`));
      await new Promise((resolve) => setTimeout(resolve, 3100));
      return { cards: [card("Finished")] };
    };
    dispatcher.respond = () => ({ run });
    const answer = await admin.command("help");
    expect(answer).toMatchObject({ text: "Finished", replaced: false, progress: [expect.stringContaining("Step 0")] });
  });

  it("opens a form, takes its fields, and runs the buttons of the reply in the modal", async () => {
    const { admin, dispatcher } = await running(mode);
    dispatcher.respond = () => ({ form });
    const opened = await admin.command("help");
    expect(opened.modal?.title).toBe("A title that is too lon…");
    dispatcher.respond = () => says("Saved", next);
    const saved = await admin.submit(opened, { key: "a&b<c>" });
    expect(saved).toMatchObject({ text: "Saved\nNext", progress: ["Working…"] });
    dispatcher.respond = () => ({ form });
    expect((await admin.press(saved, "Next")).modal?.fields).toHaveLength(3);
    expect(dispatcher.requests.slice(1)).toMatchObject([
      { step: "save:1", values: { key: "a&b<c>", note: "as it was", spare: "" }, caller: { channelId: "C0GENERAL" } },
      { step: "next", caller: { channelId: "C0GENERAL" } },
    ]);
  });

  it("fills in 3,000 characters whole, and points to the dashboard for more", async () => {
    const { admin, dispatcher } = await running(mode);
    const open = (value: string) => {
      dispatcher.respond = () => ({ form: { ...form, fields: [{ name: "t", label: "Template", value }] } });
      return admin.command("help");
    };
    expect((await open("x".repeat(3000))).modal?.fields[0]?.value).toHaveLength(3000);
    const refused = await open("x".repeat(3001));
    expect(refused.modal).toBeUndefined();
    expect(refused.text).toContain("dashboard");
  });

  it("says so when Slack will not open the form", async () => {
    const { slack, admin, dispatcher } = await running(mode);
    dispatcher.respond = () => ({ form });
    slack.fault = (method) => (method === "views.open" ? { error: "expired_trigger_id" } : undefined);
    expect((await admin.command("help")).text).toContain("did not open the form");
  });

  it("runs a pressed step, in place when asked, and only acknowledges a link", async () => {
    const { admin, dispatcher } = await running(mode);
    dispatcher.respond = () => says("Menu", [...next, { label: "Site", url: "https://example.com/" }]);
    const menu = await admin.command("help");
    await admin.press(menu, "Site");
    expect(await admin.press(menu, "Next")).toMatchObject({ replaced: false });
    dispatcher.respond = () => ({ ...says("Page 2"), inPlace: true });
    expect(await admin.press(menu, "Next")).toMatchObject({ text: "Page 2", replaced: true });
    dispatcher.respond = () => ({ form });
    expect((await admin.press(menu, "Next")).modal?.fields).toHaveLength(3);
    expect(dispatcher.requests).toHaveLength(4);
  });

  it("never puts a reply in place of a message that the whole channel sees", async () => {
    const { slack, admin, dispatcher } = await running(mode);
    const channel = slack.addChannel();
    const { sender } = createSlack({
      token: slack.botToken,
      apiUrl: slack.apiUrl,
      clock: Date.now,
      log: recordedLog().log,
    });
    await sender.send({ channelId: channel.id, card: card("Notice", next), ref: "abcde12345" });
    dispatcher.respond = () => ({ ...says("Private"), inPlace: true });
    const answers = await Promise.all(channel.messages.map((message) => admin.press(message, "Next")));
    expect(answers).toMatchObject([{ text: "Private", ephemeral: true, replaced: false }]);
  });

  it("shows a small file as it is, and says where to get a large one", async () => {
    const { admin, dispatcher } = await running(mode);
    const get = async (text: string) => {
      dispatcher.respond = () => ({ run: async () => ({ cards: [card("Yours")], file: { name: "data.json", text } }) });
      return (await admin.command("help")).text;
    };
    expect(await get('{"a": "``` <!here> &amp;"}')).toContain('{"a": "``` <!here> &amp;"}');
    expect(await get("x".repeat(5000))).toMatch(/data\.json.*Discord.*dashboard/);
  });

  it("counts admins and owners as staff, and asks again at every command, press and submission", async () => {
    const { slack, admin, dispatcher } = await running(mode);
    dispatcher.respond = (request) => ("step" in request && request.step === "next" ? { form } : says("Menu", next));
    await slack.addUser({ owner: true }).command("help");
    await slack.addUser().command("help");
    const menu = await admin.command("help");
    admin.admin = false;
    const opened = await admin.press(menu, "Next");
    admin.admin = true;
    await admin.submit(opened, { key: "k" });
    expect(dispatcher.requests.map(({ caller }) => caller.staff)).toEqual([true, false, true, false, true]);
  });

  it.each(["500", "hang"] as const)("runs nothing and says why when the staff check meets %s", async (fault) => {
    const { slack, admin, dispatcher } = await running(mode);
    slack.fault = (method) => (method === "users.info" ? fault : undefined);
    expect((await admin.command("role list")).text).toContain("could not be checked");
    expect(dispatcher.requests).toEqual([]);
  });

  it("keeps what was typed in a form when the staff check fails", async () => {
    const { slack, admin, dispatcher } = await running(mode);
    dispatcher.respond = (request) => ("step" in request ? says("Saved") : { form });
    const opened = await admin.command("help");
    slack.fault = (method) => (method === "users.info" ? "429" : undefined);
    const refused = await admin.submit(opened, { key: "typed", note: "" });
    expect(refused.text).toContain("could not be checked");
    slack.fault = undefined;
    expect((await admin.submit(refused, {})).text).toBe("Saved");
    expect(dispatcher.requests.slice(1)).toMatchObject([{ step: "save:1", values: { key: "typed", note: "" } }]);
  });

  it("refuses an admin of another workspace, whichever workspace the request names", async () => {
    const { slack, admin, dispatcher } = await running(mode);
    const stranger = slack.addUser({ admin: true, teamId: "T0OTHER" });
    const guest = Object.assign(slack.addUser({ admin: true }), { teamId: "T0OTHER" });
    dispatcher.respond = () => says("Menu", next);
    const menu = await admin.command("help");
    for (const answer of [
      await stranger.command("help"),
      await stranger.press(menu, "Next"),
      await guest.command("help"),
    ]) {
      expect(answer.text).toContain("only members of the workspace");
    }
    expect(dispatcher.requests).toHaveLength(1);
  });

  it("on Enterprise Grid, goes by the workspaces that somebody belongs to", async () => {
    const { slack, dispatcher } = await running(mode);
    const teams = ["T0SIBLING", "T0SHOP"];
    dispatcher.respond = () => says("Menu", next);
    const admin = slack.addUser({ admin: true, teamId: "T0SIBLING", grid: { teams } });
    await admin.press(await admin.command("help"), "Next");
    await slack.addUser({ teamId: "T0SIBLING", grid: { teams, admin: true } }).command("help");
    await slack.addUser({ teamId: "T0SIBLING", grid: { teams } }).command("help");
    const neighbour = slack.addUser({ admin: true, teamId: "T0SIBLING", grid: { teams: ["T0SIBLING"] } });
    expect((await neighbour.command("help")).text).toContain("only members of the workspace");
    expect(dispatcher.requests.map(({ caller }) => caller.staff)).toEqual([true, true, true, false]);
  });

  it("tries a lost reply again without running the command again", async () => {
    const { slack, admin, dispatcher } = await running(mode);
    let failures = 1;
    slack.fault = (method) => (method === "response_url" && failures-- > 0 ? "drop" : undefined);
    expect((await admin.command("help")).text).toBe("Done");
    expect(dispatcher.requests).toHaveLength(1);
  });

  it("still answers when a command throws", async () => {
    const { admin, dispatcher } = await running(mode);
    dispatcher.respond = () => {
      throw new Error("a bug");
    };
    expect((await admin.command("help")).text).toContain("Something went wrong");
  });
});

it("adds one progress message at most, and leaves a use of the response URL for the reply", async () => {
  const { slack, admin, dispatcher } = await running("HTTP");
  dispatcher.respond = () => says("Menu", next);
  const menu = await admin.command("help");
  const run = async (progress: Progress) => {
    const ticks = setInterval(() => progress(card("Still going")), 50);
    await expect.poll(() => slack.requests.filter(({ method }) => method === "response_url")).toHaveLength(5);
    await new Promise((resolve) => setTimeout(resolve, 5500));
    clearInterval(ticks);
    return { cards: [card("Finished")] };
  };
  dispatcher.respond = () => ({ run, inPlace: true });
  const [pressed, typed] = await Promise.all([admin.press(menu, "Next"), admin.command("help")]);
  expect(pressed.progress).toHaveLength(3);
  expect(typed.progress).toHaveLength(1);
});
