import { expect, test } from "vitest";
import { parseConfig } from "../../src/app/read-config.ts";
import { operatorInvitation } from "../../src/cli/dashboard.ts";
import { reachOf, readHostAddress } from "../../src/web/reach.ts";
import { startWorld } from "../support/world.ts";
import { visitorOf } from "./dashboard/visitor.ts";

const labelsOf = ({ buttons }: { buttons: { label: string }[] }) => buttons.map(({ label }) => label);

test("without a public address, /dashboard says how to reach it, and makes a link only for a way that can work", async () => {
  const world = await startWorld();
  const { seller } = world;
  const atHome = await seller.command("dashboard");
  expect(atHome.text).toMatch(/no public address.*ssh -L.*PUBLIC_URL/s);
  expect(labelsOf(atHome)).toEqual(["I am at the bot's computer", "Sign everyone out"]);

  // As on a panel, though the test's own socket stays on loopback.
  Object.assign(world.services.config, { onPanel: true, HOST: "0.0.0.0" });
  const onPanel = await seller.command("dashboard");
  expect(labelsOf(onPanel)).toEqual(["Enter the bot's address", "Sign everyone out"]);
  expect(await operatorInvitation(world.services, "home")).toContain("run /dashboard");
  expect(await world.services.db.selectFrom("sign_ins").selectAll().execute()).toEqual([]);

  const form = await seller.press(onPanel, "Enter the bot's address");
  const reply = await seller.submit(form, { address: "node.example:25565" });
  expect([reply.ephemeral, reply.text]).toEqual([true, expect.stringContaining("Without HTTPS")]);
  const link = /http:\/\/node\.example:25565\/sign-in\?token=\w+/.exec(reply.text)?.[0] ?? "";
  // Only the link's token is used: the visitor goes to the bot itself.
  expect((await visitorOf(world).enter(link)).textOf("h1")).toEqual(["Overview"]);
  const stranger = await world.server.addMember().submitId("dashboard:open", { address: "node.example:25565" });
  expect(stranger.text).toContain("That is for staff");

  await world.restart({ PUBLIC_URL: "https://bell.example" });
  expect((await seller.command("dashboard")).text).toContain("https://bell.example/sign-in?token=");
});

test("an address is read as hosts show it, and one that means this computer is not public", () => {
  const config = parseConfig({ SERVER_PORT: "25565", PUBLIC_URL: "http://localhost:25565" });
  expect(reachOf({ config })).toEqual({ anywhere: false, locally: false, byHostAddress: true });
  const read = (typed: string) => Object.values(readHostAddress({ config }, typed))[1];
  expect([" 203.0.113.5 ", "node.example:8000/", "https://bell.example/events"].map(read)).toEqual([
    "http://203.0.113.5:25565",
    "http://node.example:8000",
    "https://bell.example",
  ]);
  for (const typed of ["0.0.0.0:25565", "localhost", "http://127.0.0.1"])
    expect(read(typed)).toContain("this computer");
  for (const typed of ["", "my server", "ftp://node.example"]) expect(read(typed)).toContain("not an address");
});
