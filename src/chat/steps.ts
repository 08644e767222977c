/** Steps that the bot's own lasting messages point to. Messages outlive restarts and upgrades, so these never change. */
export const STEPS = {
  link: "link:start",
  enterKey: "verify:ask",
  replay: "doctor:replay",
  confirmSync: "role:confirm",
} as const;
