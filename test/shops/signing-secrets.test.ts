import { expect, test } from "vitest";
import { WEBHOOK_SECRETS } from "../../src/marketplaces/polymart/credentials.ts";
import { webhooksTo } from "../support/webhooks.ts";
import { startWorld } from "../support/world.ts";

test("stray words sign nothing, whether an earlier release saved them or they are typed now", async () => {
  const world = await startWorld({ using: ["discord"] });
  const { seller } = world;
  const working = async (...secrets: string[]) => {
    const answers = await Promise.all(
      secrets.map((secret) => webhooksTo(() => world.url, { secret }).polymart("ping")),
    );
    return secrets.filter((_, index) => answers[index]?.status === 200);
  };
  const replace = async (typed: string) => {
    const form = await seller.press(await seller.command("setup polymart"), "Replace secrets");
    return (await seller.submit(form, { [WEBHOOK_SECRETS.name]: typed })).text;
  };

  const stored = ["Vaults", "-", "first-real-secret", "#", "Crates", '["second-real-secret', "]"];
  await world.services.shops.edit("home", ({ secrets }) => Object.assign(secrets, { [WEBHOOK_SECRETS.name]: stored }));
  expect(await working(...stored, "second-real-secret")).toEqual(["first-real-secret", "second-real-secret"]);
  expect(world.logs.join()).toContain("3 words are left out");
  expect((await seller.command("doctor")).text).toContain("3 words are left out");

  expect(await replace("Vaults - third-real-secret")).toMatch(/1 saved.*2 words are left out/s);
  expect(await replace("[ - ]")).toContain("nothing was changed");
  expect(await working("Vaults", "-", "[", "third-real-secret")).toEqual(["third-real-secret"]);
  expect((await seller.command("doctor")).text).not.toContain("left out");

  expect(await replace("abc123")).toContain("can be guessed");
  expect(await working("abc123")).toEqual(["abc123"]);
});
