import { expect, test } from "vitest";
import { digest } from "../../src/base/digest.ts";
import { markDownload } from "../../src/leaks/receiver.ts";
import { rowsOf } from "../storage/fixtures.ts";
import { startWorld, textsOf } from "../support/world.ts";

const KEY = "AbCd-Ef-GhIj";

test("somebody who is not linked is told what stays, and staff hear only of a real deletion", async () => {
  const world = await startWorld();
  await world.sell("1");
  const member = world.server.addMember();
  const prompt = await member.command("privacy delete");
  for (const { text } of [prompt, await member.press(prompt, "Delete my data")]) {
    expect(text).toMatch(/nothing to delete.*stays.*purchases and downloads under your Polymart account/s);
    expect(text).not.toContain("is deleted");
  }
  await world.idle();
  expect(textsOf(world.staffChannel).join()).not.toContain("erased");

  world.polymart.addLicense("1", KEY);
  await member.command("verify", { key: KEY });
  const { text } = await member.pressId("privacy:erase");
  expect(text).toMatch(/is deleted.*1 license key.*stays.*purchases and downloads under your Polymart account/s);
  await world.idle();
  expect(textsOf(world.staffChannel).filter((line) => line.includes("erased"))).toHaveLength(1);
});

test("only a shop that can read purchases promises that /link brings them back, and a refund is said to stay", async () => {
  const world = await startWorld();
  for (const id of ["1", "2"]) await world.sell(id);
  const buyer = await world.buyer("7", "1", "2");
  await world.send.polymart("refund", { product: "2" });
  await world.idle();
  expect((await buyer.command("privacy delete")).text).toContain("can bring your Polymart purchases back");
  await world.restart({ POLYMART_API_KEY: undefined });
  const { text } = await buyer.pressId("privacy:erase");
  expect(text).toMatch(/is deleted.*1 purchase\..*stays.*1 purchase that was refunded.*cannot read past purchases/s);
  expect(text).not.toMatch(/can bring|revocation|downloads/);
  const kept = await world.services.db.selectFrom("purchases").select("product").execute();
  expect(kept).toEqual([{ product: "polymart:2" }]);
});

test("a downloaded file stays traceable to the account, with no name or Discord ID, as the prompt says", async () => {
  const world = await startWorld();
  await world.sell("1");
  const [marked, hashed] = [await world.buyer("7", "1"), await world.buyer("8", "1")];
  const mark = await markDownload(world.services, world.home, {
    userId: "7",
    productId: "1",
    nonce: "1",
    license: KEY,
  });
  await world.send.polymart("download", { user: 8 });
  await world.idle();
  for (const buyer of [marked, hashed]) {
    const prompt = await buyer.command("privacy delete");
    expect(prompt.text).toContain("a leaked file can still be traced");
    await buyer.press(prompt, "Delete my data");
  }
  await world.link(hashed, "8");
  await hashed.pressId("privacy:erase");
  await world.idle();
  const stored = JSON.stringify(await rowsOf(world.services.db));
  expect(stored).not.toMatch(new RegExp(`${marked.id}|${hashed.id}|buyer[78]`));
  expect((await world.seller.command("trace", { value: mark })).text).toContain("Polymart user 7");
  expect((await world.seller.command("trace", { value: digest("8") })).text).toContain("user 8: A SHA-256");
});
