import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { text as readText } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { LIMITS } from "../../../src/leaks/archive/limits.ts";
import { zipOf } from "../../support/jars.ts";
import { startWorld, type World } from "../../support/world.ts";
import { download, signedIn, type Visitor, WITH_PLACEHOLDERS } from "./visitor.ts";

const END = "\r\n--edge--\r\n";

/** An upload whose bytes the test sends at its own pace. */
function beginUpload(world: World, visitor: Visitor, headers = {}) {
  const outgoing = httpRequest(`${world.url}/trace/file`, {
    method: "POST",
    headers: { cookie: visitor.cookieHeader(), "content-type": "multipart/form-data; boundary=edge", ...headers },
  });
  outgoing.on("error", () => {});
  onTestFinished(() => void outgoing.destroy());
  const part = (name: string) => `--edge\r\nContent-Disposition: form-data; name=${name}\r\n\r\n`;
  outgoing.write(`${part('"csrf"')}${visitor.csrf}\r\n${part('"file"; filename="slow.jar"')}`);
  const answer = once(outgoing, "response").then(async ([response]) => ({
    status: response.statusCode,
    text: await readText(response),
  }));
  answer.catch(() => {});
  return { outgoing, answer };
}

test("an uploaded jar names its buyer, and the button revokes their role", async () => {
  const world = await startWorld({ env: WITH_PLACEHOLDERS });
  const role = await world.sell();
  const member = await world.buyer("7", "1");
  const jar = await zipOf({ "config.yml": `id: ${await download(world, "7")}` });
  const visitor = await signedIn(world);
  const report = await visitor.upload(jar, "lëak.jar");
  expect(report.words).toMatch(/Traced to a buyer.*buyer7.*lëak\.jar › config\.yml/);
  expect(member.roleIds).toEqual([role.id]);

  const revoked = await visitor.submit("/trace/revoke", {
    user: report.field("user"),
    product: report.field("product"),
  });
  expect(revoked.words).toContain("Press Restore to undo this");
  expect(revoked.words).toMatch(/Revoked by staff.*a leaked file was traced to them \(by the operator\)/);
  await expect.poll(() => member.roleIds).toEqual([]);
});

test("a script is told of the scan's progress, and then given the report", async () => {
  const visitor = await signedIn(await startWorld({ using: [] }));
  const { text } = await visitor.upload(await zipOf({ a: "1", b: "2" }), "a.jar", { accept: "application/x-ndjson" });
  const news = text
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(news).toContainEqual({ stage: "Searched 1 of 2 entries…", done: 1, total: 2 });
  expect(news.at(-1).report).toContain("Nobody is named");
});

test("a pasted license is traced and not shown again", async () => {
  const world = await startWorld({ env: WITH_PLACEHOLDERS });
  await download(world, "7", "WHOLE-LICENSE-0123456789");
  const page = await (await signedIn(world)).post("/trace", { value: "WHOLE-LICENSE-0123456789" });
  expect(page.words).toContain("Traced to a buyer");
  expect(page.text).not.toContain("WHOLE-LICENSE");
});

test("a file past the limit is refused before it ends, whether or not it declares its size", async () => {
  const world = await startWorld({ using: [] });
  const visitor = await signedIn(world);
  const refusal = { status: 413, text: expect.stringContaining("over 100 MB") };
  expect(await beginUpload(world, visitor, { "content-length": 2 * LIMITS.fileBytes }).answer).toEqual(refusal);
  const undeclared = beginUpload(world, visitor);
  undeclared.outgoing.write(Buffer.alloc(LIMITS.fileBytes + 100));
  expect(await undeclared.answer).toEqual(refusal);
});

test("a slow upload holds up no other scan, and an abandoned one frees its place", async () => {
  const world = await startWorld({ env: WITH_PLACEHOLDERS });
  const mark = await download(world, "7");
  const visitor = await signedIn(world);
  const slow = beginUpload(world, visitor);
  slow.outgoing.write(mark.slice(0, 10));
  expect((await visitor.upload(mark)).words).toContain("Traced to a buyer");

  const abandoned = beginUpload(world, visitor);
  await once(abandoned.outgoing, "socket").then(([socket]) => socket.connecting && once(socket, "connect"));
  await visitor.get("/trace");
  await expect.poll(async () => (await visitor.upload(mark)).status).toBe(429);
  abandoned.outgoing.destroy();
  await expect.poll(async () => (await visitor.upload(mark)).status).toBe(200);
  slow.outgoing.end(mark.slice(10) + END);
  expect((await slow.answer).text).toContain("Traced to a buyer");
  expect(world.logs.join()).not.toContain("request failed");
});

test("an empty, cut-off or missing file is explained", async () => {
  const world = await startWorld({ using: [] });
  const visitor = await signedIn(world);
  expect((await visitor.upload("")).words).toContain("That file is empty");
  const cut = beginUpload(world, visitor);
  cut.outgoing.end("half of it");
  expect(await cut.answer).toEqual({ status: 400, text: expect.stringContaining("arrived incomplete") });
  expect((await visitor.post("/trace/file")).status).toBe(400);
  expect((await visitor.post("/trace", { value: " " })).words).toContain("Paste a value");
});
