import { onTestFinished } from "vitest";
import type { Member } from "./discord/index.ts";
import { type Outside, startOutside } from "./outside.ts";
import { launch, type Shopbell } from "./process.ts";
import { request, webhooksTo } from "./webhooks.ts";

type Env = Record<string, string | undefined>;

export type Site = Awaited<ReturnType<typeof startSite>>;
export type Running = Awaited<ReturnType<Site["start"]>>;

/** The stand-ins, and as many real Shopbell processes among them as a test starts. */
export async function startSite(using: Exclude<keyof Outside["env"], "base">[], extra: Env = {}) {
  const outside = await startOutside();
  const env: Env = Object.assign({ ...outside.env.base }, ...using.map((group) => outside.env[group]), extra);
  const children: Shopbell[] = [];
  onTestFinished(async () => {
    await Promise.all(children.map((child) => child.kill()));
    await outside.close();
  });

  function spawn(changes: Env = {}) {
    const child = launch([], { cwd: outside.folder, env: { ...env, ...changes } });
    children.push(child);
    return child;
  }

  async function attach(child: Shopbell) {
    const url = await child.listening;
    return { ...child, url, send: webhooksTo(() => url), ready: async () => (await request(`${url}/readyz`)).status };
  }

  const seller = outside.server.addMember({ staff: true });
  return {
    ...outside,
    env,
    seller,
    spawn,
    attach,
    start: (changes?: Env) => attach(spawn(changes)),
    /** Adds product 1 with a role, and a member who is linked to Polymart user 7 and owns nothing yet. */
    async sellWithRole(): Promise<{ roleId: string; member: Member }> {
      await outside.discord.connected();
      outside.polymart.addProduct({ id: "1", title: "Plugin 1" });
      const [role, member] = [outside.server.addRole(), outside.server.addMember()];
      await seller.command("product add", { store: "polymart", id: "1" });
      await seller.command("role add", { product: "1", role: role.id });
      const url = (await member.command("link")).buttons.find((button) => button.url)?.url ?? "";
      await member.command("link", { token: outside.polymart.approve(url, "7") });
      return { roleId: role.id, member };
    },
  };
}

/** The versions that a channel has announced, oldest first. Tests name them `build1`, `build2` and so on. */
export function buildsIn({ messages }: { messages: { text: string }[] }) {
  return messages.flatMap(({ text }) => /build\d+/.exec(text) ?? []);
}

export const builds = (count: number) => Array.from({ length: count }, (_, index) => `build${index + 1}`);
