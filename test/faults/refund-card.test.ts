import { expect, test } from "vitest";
import { startSite } from "../support/site.ts";
import { seconds } from "../support/webhooks.ts";
import { textsOf } from "../support/world.ts";

test("after kill -9 between taking a role and recording it, one refund card says that it went", async () => {
  const site = await startSite(["webhooks", "discord"]);
  const first = await site.start();
  const { roleId, member } = await site.sellWithRole();
  await first.send.polymart("purchase", { time: seconds(-60) });
  await expect.poll(() => textsOf(site.staffChannel).at(-1)).toContain(`got <@&${roleId}>`);
  const told = site.staffChannel.messages.length;
  site.discord.fault = ({ method }) => (method === "DELETE" ? "hang-after" : undefined);
  await first.send.polymart("refund");
  await expect.poll(() => member.roleIds).toEqual([]);
  await first.kill();

  site.discord.fault = undefined;
  const second = await site.start();
  await second.send.polymart("ping");
  await expect
    .poll(() => textsOf(site.staffChannel).slice(told))
    .toEqual([expect.stringMatching(`Refund[^]*lost <@&${roleId}>`), expect.stringContaining("is connected")]);
});
