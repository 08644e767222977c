import { LRUCache } from "lru-cache";
import { MINUTE, SECOND } from "../base/clock.ts";
import { messageOf } from "../base/problem.ts";
import type { Answer } from "../messages/servers.ts";
import { askerOf } from "../roles/safety.ts";
import type { Services } from "../services.ts";
import { endSignInsOf, type SignIn } from "./sign-ins.ts";

/** Undefined where the chat that the sign-in came from is no longer set up. */
type Verdict = Answer<{ staff: boolean }> | undefined;

/** Asks the chat whether somebody who is signed in is still staff, and ends their sign-ins if not. */
export interface StaffWatch {
  /** Waits for the answer. */
  confirm(signIn: SignIn): Promise<Verdict>;
  /** Asks in the background, so that no page waits for the chat. */
  glance(signIn: SignIn): void;
}

/** The editor's preview sends a form at every pause in typing. */
const CONFIRMED_FOR = 5 * SECOND;

async function ask({ servers, slack }: Services, { actor, shop }: SignIn): Promise<Verdict> {
  if (actor === "operator") return { status: "ok", staff: true };
  const { platform, id = "" } = askerOf(actor);
  if (platform === "slack") return slack?.standing(id);
  const standing = shop.serverId ? await servers?.standing(shop.serverId, id) : undefined;
  return standing?.status === "absent" ? { status: "ok", staff: false } : standing;
}

export function watchStaff(services: Services): StaffWatch {
  const asked = new LRUCache<string, { at: number; verdict: Promise<Verdict> }>({ max: 1000 });

  function verdictOn(signIn: SignIn, maxAge: number): Promise<Verdict> {
    const known = asked.get(signIn.token);
    if (known && services.clock() - known.at < maxAge) return known.verdict;
    const verdict = ask(services, signIn).then(async (answer) => {
      if (answer?.status === "ok" && !answer.staff) await endSignInsOf(services.db, signIn);
      return answer;
    });
    asked.set(signIn.token, { at: services.clock(), verdict });
    return verdict;
  }

  return {
    confirm: (signIn) => verdictOn(signIn, CONFIRMED_FOR),
    glance(signIn) {
      verdictOn(signIn, MINUTE).catch((error) => services.log.warn(`A sign-in was not checked: ${messageOf(error)}`));
    },
  };
}
