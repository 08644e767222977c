// Loaded as it is beside Slack: its dispatcher becomes the global one, and file uploads must survive that.
import "undici";
import { expect, test } from "vitest";
import { uploadOf } from "../../../src/chat/discord/upload.ts";
import type { CommandRequest, Upload } from "../../../src/messages/interaction.ts";
import { card, saying, setUpConnected } from "./fixtures.ts";

test("commands are registered for servers only, and staff ones are hidden by default", async () => {
  const { discord } = await setUpConnected();
  expect(discord.commands).toMatchObject([
    { name: "verify", contexts: [0], default_member_permissions: null, options: [{ type: 3 }, { type: 11 }] },
    { name: "role", contexts: [0], default_member_permissions: "32", options: [{ name: "add" }, { name: "list" }] },
  ]);
});

test("a command reaches the dispatcher with its caller and values, and the reply is private", async () => {
  const { server, dispatcher } = await setUpConnected();
  const [role, channel] = [server.addRole(), server.addChannel()];
  const staff = server.addMember({ staff: true, canManageRoles: false });
  dispatcher.begin.mockReturnValue(saying("Hello @everyone"));
  const values = { product: "1", role: role.id, member: staff.id, channel: channel.id, store: "patchkit" };
  const answer = await staff.command("role add", { ...values, quiet: false });
  expect(answer).toMatchObject({ text: "Hello @everyone", ephemeral: true, pinged: [] });
  expect(dispatcher.begin).toHaveBeenCalledExactlyOnceWith({
    command: "role",
    action: "add",
    values: { ...values, quiet: "false" },
    caller: {
      platform: "discord",
      id: staff.id,
      name: `user${staff.id.slice(-6)}`,
      handle: `user${staff.id.slice(-6)}`,
      serverId: server.id,
      channelId: channel.id,
      staff: true,
      roleIds: staff.roleIds,
    },
  });
});

test("administrators and the owner are staff, and others are not", async () => {
  const { server, member, dispatcher } = await setUpConnected();
  const admin = server.addMember({ roleIds: [server.addRole({ permissions: 8n }).id] });
  const callers = [admin, server.addMember({ id: server.ownerId }), server.addMember({ canManageRoles: true }), member];
  for (const caller of callers) await caller.command("role list");
  expect(dispatcher.begin.mock.calls.map(([{ caller }]) => caller.staff)).toEqual([true, true, false, false]);
});

test("outside a server nothing runs", async () => {
  const { member, dispatcher } = await setUpConnected();
  expect((await member.commandInDm("verify")).text).toContain("Commands work in a server");
  expect(dispatcher.begin).not.toHaveBeenCalled();
});

test("a command slower than 3 seconds shows throttled progress and then its reply and file", async () => {
  const { member, dispatcher } = await setUpConnected();
  const file = { name: "data.json", text: '{"é":1}' };
  dispatcher.begin.mockReturnValue({
    async run(progress) {
      for (let n = 1; n <= 100; n++) progress(card(`Step ${n}`));
      await new Promise((resolve) => setTimeout(resolve, 3500));
      return { cards: [card("Finished")], file };
    },
  });
  const answer = await member.command("verify");
  expect(answer).toMatchObject({ text: "Finished", files: [file] });
  expect(answer.progress).toEqual(["Step 1\nWorking…", "Step 100\nWorking…"]);
});

test("suggestions are cut to what Discord takes", async () => {
  const { member, dispatcher } = await setUpConnected();
  const many = Array.from({ length: 200 }, (_, n) => ({ name: "n".repeat(300), value: `polymart:${n}` }));
  dispatcher.suggest.mockResolvedValue([{ name: "Long", value: "v".repeat(101) }, ...many]);
  const choices = await member.autocomplete("role add", "product", "cas");
  expect(choices).toEqual(many.slice(0, 25).map(({ value }) => ({ name: `${"n".repeat(99)}…`, value })));
  expect(dispatcher.suggest).toHaveBeenCalledWith(expect.objectContaining({ values: { product: "cas" } }), "product");
});

test("a form fits Discord's limits, warns of lost text, and its fields come back", async () => {
  const { member, dispatcher } = await setUpConnected();
  const fields = [
    { name: "key", label: "l".repeat(90), hint: "h".repeat(300), required: true },
    { name: "template", label: "Template", value: "t".repeat(5000), multiline: true },
    { name: "note", label: "Note", value: "" },
  ];
  dispatcher.begin.mockReturnValueOnce({ form: { title: "T".repeat(90), step: "save:1", fields } });
  const form = await member.command("verify");
  expect(form.text).toContain("loses the rest");
  expect(await member.submit(form, { key: "abc", template: "new" })).toMatchObject({ text: "Done", ephemeral: true });
  expect(dispatcher.begin.mock.lastCall?.[0]).toMatchObject({
    step: "save:1",
    values: { key: "abc", template: "new", note: "" },
  });
});

test("a private message is replaced in place, and a public one never is", async () => {
  const { member, dispatcher, sender, server } = await setUpConnected();
  const panel = card("Panel", { buttons: [{ label: "Go", step: "go:1" }] });
  const channel = server.addChannel();
  await sender.send({ channelId: channel.id, card: panel, ref: "ref" });
  dispatcher.begin.mockReturnValue({ inPlace: true, run: async () => ({ cards: [{ ...panel, title: "Secret" }] }) });
  const first = await member.press(channel.messages[0], "Go");
  expect(first).toMatchObject({ ephemeral: true, inPlace: false });
  expect(channel.messages[0]?.text).not.toContain("Secret");
  expect(await member.press(first, "Go")).toMatchObject({ ephemeral: true, inPlace: true });
  expect(dispatcher.begin.mock.lastCall?.[0]).toMatchObject({ step: "go:1", values: {} });
});

test("an upload is read up to its cap, whatever size was claimed", async () => {
  const { member, dispatcher, discord } = await setUpConnected();
  await member.command("verify", { file: { name: "app data.json", content: "0123456789" } });
  const upload = (dispatcher.begin.mock.lastCall as [CommandRequest])[0].upload as Upload;
  expect(upload).toMatchObject({ name: "app data.json", bytes: 10 });
  expect(await upload.read(10)).toEqual({ status: "ok", content: Buffer.from("0123456789") });
  expect(await upload.read(9)).toEqual({ status: "too-big" });
  const downloads = discord.requests.filter(({ path }) => path.startsWith("/attachments"));
  expect(downloads).toHaveLength(1);
  const understated = { filename: "f", size: 1, url: new URL(downloads[0]?.path ?? "", discord.apiUrl).href };
  expect(await uploadOf(understated, new AbortController().signal).read(9)).toEqual({ status: "too-big" });
  discord.fault = () => "500";
  expect(await upload.read(10)).toEqual({ status: "unavailable" });
});

test.each(["500", "drop-after"] as const)(
  "after a %s on each call the command runs once and replies",
  async (fault) => {
    const { member, dispatcher, discord } = await setUpConnected();
    const seen = new Set<string>();
    const runs: number[] = [];
    discord.fault = ({ method }) => (seen.size < seen.add(method).size ? fault : undefined);
    dispatcher.begin.mockReturnValue({ run: async () => ({ cards: [card(`Run ${runs.push(1)}`)] }) });
    expect((await member.command("verify")).text).toBe("Run 1");
  },
);

test("a command that cannot be acknowledged does not run, and its token is not logged", async () => {
  const { member, dispatcher, discord, logged } = await setUpConnected();
  let ran = false;
  discord.fault = () => "500";
  dispatcher.begin.mockReturnValue({
    async run() {
      ran = true;
      return { cards: [card("Done")] };
    },
  });
  await expect(member.command("verify")).rejects.toThrow("3 seconds");
  expect(ran).toBe(false);
  expect(logged.join()).toContain("Could not answer");
  expect(logged.join()).not.toMatch(/interaction-token|stand-in\./);
});

test("a dispatcher that breaks its promises still leaves the member with an answer", async () => {
  const { member, dispatcher } = await setUpConnected();
  dispatcher.begin.mockImplementationOnce(() => {
    throw new Error("Bug");
  });
  expect((await member.command("verify")).text).toContain("Something went wrong");
  dispatcher.begin.mockReturnValueOnce({ run: () => Promise.reject(new Error("Bug")) });
  expect((await member.pressId("step")).text).toContain("Something went wrong");
  dispatcher.begin.mockReturnValueOnce({ form: { title: "T", step: "s", fields: [{ name: "a", label: "A" }] } });
  expect((await member.submitId("step")).text).toContain("Something went wrong");
});
