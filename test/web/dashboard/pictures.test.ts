import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { isPublicAddress } from "../../../src/web/dashboard/pictures/public-address.ts";
import { startWorld } from "../../support/world.ts";
import { otherShop, signedIn } from "./visitor.ts";

const GIF = "GIF89a and its pixels";

async function startPictureHost() {
  const asked: string[] = [];
  const server = createServer(({ url = "" }, response) => {
    asked.push(url);
    const location = url.split("?to=")[1];
    if (location) response.writeHead(302, { location }).end();
    else response.end({ "/a.gif": GIF, "/huge.gif": GIF.padEnd(6_000_000) }[url] ?? "<svg><script/></svg>");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, asked };
}

test("the bot fetches a preview's pictures itself, and nothing else, nor from its own network", async () => {
  const [named, neighbour] = [await startPictureHost(), await startPictureHost()];
  const world = await startWorld({ env: { PATCHKIT_API_URL: named.url } });
  const visitor = await signedIn(world);
  async function sourceOf(url: string) {
    const template = `Hello {% image "${url}" %}`;
    const page = await visitor.post("/announcements/templates/ping", { template, intent: "preview" });
    return page.all("img").find(({ attribs }) => attribs.alt === "Wide picture")?.attribs.src ?? "";
  }

  const source = await sourceOf(`${named.url}/moved?to=/a.gif`);
  const picture = await visitor.get(source);
  expect([picture.text, picture.headers.get("content-type")]).toEqual([GIF, "image/gif"]);
  expect((await visitor.get(source.replace("a.gif", "b.gif"))).status).toBe(404);
  expect((await (await signedIn(world, (await otherShop(world)).id)).get(source)).status).toBe(404);

  const refused = [
    `${named.url}/script.png`,
    `${named.url}/huge.gif`,
    `${named.url}/moved?to=${neighbour.url}/a.gif`,
    `${neighbour.url}/a.gif`,
    `${neighbour.url.replace("127.0.0.1", "localhost")}/a.gif`,
  ];
  for (const url of refused)
    expect((await visitor.get(await sourceOf(url))).headers.get("location"), url).toContain("no-picture.svg");
  expect(neighbour.asked).toEqual([]);
});

test("only an address on the open internet counts as public", () => {
  const inside = ["10.1.2.3", "172.31.0.1", "192.168.1.1", "169.254.0.1", "100.64.0.1", "0.0.0.0", "::1", "fd00::1"];
  expect([...inside, "::ffff:10.0.0.1", "2002:a00:1::"].filter(isPublicAddress)).toEqual([]);
  expect(["203.0.113.5", "172.32.0.1", "2001:db8::1"].map(isPublicAddress)).toEqual([true, true, true]);
});
