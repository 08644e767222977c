import { setTimeout as sleep } from "node:timers/promises";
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
  /** Waits for an answer that is at most a minute old. False if the chat is down or slow, so that pages can still be read. */
  hasLeft(signIn: SignIn): Promise<boolean>;
}

/** The editor's preview sends a form at every pause in typing. */
const CONFIRMED_FOR = 5 * SECOND;
const PATIENCE = 3 * SECOND;

interface Check {
  at: number;
  verdict: Promise<Verdict>;
  /** Gives up after a while, so that a silent chat costs one wait a minute. */
  promptly: Promise<Verdict>;
}

async function ask({ servers, slack }: Services, { actor, shop }: SignIn): Promise<Verdict> {
  if (actor === "operator") return { status: "ok", staff: true };
  const { platform, id = "" } = askerOf(actor);
  if (platform === "slack") return slack?.standing(id);
  const standing = shop.serverId ? await servers?.standing(shop.serverId, id) : undefined;
  return standing?.status === "absent" ? { status: "ok", staff: false } : standing;
}

export function watchStaff(services: Services): StaffWatch {
  const asked = new LRUCache<string, Check>({ max: 1000 });

  function checkOf(signIn: SignIn, maxAge: number): Check {
    const known = asked.get(signIn.token);
    if (known && services.clock() - known.at < maxAge) return known;
    const verdict = ask(services, signIn).then(async (answer) => {
      if (answer?.status === "ok" && !answer.staff) await endSignInsOf(services.db, signIn);
      return answer;
    });
    const heard = verdict.catch((error) => void services.log.warn(`A sign-in was not checked: ${messageOf(error)}`));
    const promptly = Promise.race([heard, sleep(PATIENCE, undefined, { ref: false })]);
    const check = { at: services.clock(), verdict, promptly };
    asked.set(signIn.token, check);
    return check;
  }

  return {
    confirm: (signIn) => checkOf(signIn, CONFIRMED_FOR).verdict,
    async hasLeft(signIn) {
      const verdict = await checkOf(signIn, MINUTE).promptly;
      return verdict?.status === "ok" && !verdict.staff;
    },
  };
}
