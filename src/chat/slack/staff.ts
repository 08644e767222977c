import type { WebClient } from "@slack/web-api";
import type { Problem } from "../../base/problem.ts";
import { failureOf, isTransient } from "./failure.ts";
import { missingScope, problemOf } from "./problems.ts";

export interface Asker {
  userId: string;
  /** Every workspace that the request names as its own or its user's. */
  teamIds: (string | undefined)[];
}

export type Standing =
  | { status: "member"; staff: boolean; name?: string }
  | { status: "outsider" }
  | { status: "unchecked"; problem: Problem };

export interface StaffCheck {
  /** Asks Slack every time, so that a demoted admin loses access at once. */
  standingOf(asker: Asker): Promise<Standing>;
  /** Whether the bot token has shown which workspace it belongs to. */
  learnWorkspace(): Promise<boolean>;
  problem(): Problem | undefined;
}

export function createStaffCheck(client: WebClient): StaffCheck {
  let teamId: string | undefined;
  let problem: Problem | undefined;

  async function ownTeamId(): Promise<string | undefined> {
    teamId ??= (await client.auth.test()).team_id;
    return teamId;
  }

  async function standingOf({ userId, teamIds }: Asker): Promise<Standing> {
    try {
      const [own, { user }] = await Promise.all([ownTeamId(), client.users.info({ user: userId })]);
      problem = undefined;
      if (!own || !user || user.deleted) return { status: "outsider" };
      // On Enterprise Grid, somebody's `team_id` may be any of their workspaces.
      const grid = user.enterprise_user;
      const theirs = [user.team_id, ...(grid?.teams ?? [])];
      if (![own, ...teamIds].every((id) => id === undefined || theirs.includes(id))) return { status: "outsider" };
      const staff = [user, grid].some((one) => one?.is_admin === true || one?.is_owner === true);
      return { status: "member", staff, name: user.profile?.display_name || user.real_name || user.name };
    } catch (error) {
      const failure = failureOf(error);
      if (failure.detail === "user_not_found") return { status: "outsider" };
      const found =
        failure.kind === "scope" ? missingScope("users:read", "it cannot tell who is an admin") : problemOf(failure);
      if (!isTransient(failure)) problem = found;
      return {
        status: "unchecked",
        problem: isTransient(failure) ? { ...found, fix: "Try again in a moment." } : found,
      };
    }
  }

  async function learnWorkspace(): Promise<boolean> {
    if (teamId) return true;
    try {
      await ownTeamId();
      problem = undefined;
    } catch (error) {
      problem = problemOf(failureOf(error));
    }
    return teamId !== undefined;
  }

  return { standingOf, learnWorkspace, problem: () => problem };
}
