import { expect, test } from "vitest";
import { Oracle } from "./model/oracle.ts";
import { KINDS, type Step, type Weights } from "./model/steps.ts";
import { play, retell, shrink, writeStory } from "./model/stories.ts";

// For a longer search: MODEL_SEED=500 MODEL_STORIES=50 npx vitest run test/roles/model.test.ts
const SEED = Number(process.env.MODEL_SEED ?? 1);
const STORIES = Number(process.env.MODEL_STORIES ?? 2);
const LENGTH = 50;

const SALES = { purchase: 6, refund: 3, link: 5, unlink: 2 };
const ASKING = { winDispute: 3, refresh: 2, recheck: 2 };
const PEOPLE = { verify: 6, revoke: 4, restore: 2, transfer: 3, erase: 2, release: 1, grant: 1 };
const STAFF_LINKS = { staffLink: 2, staffUnlink: 2 };
const RULES = { addProduct: 5, removeProduct: 2, addRule: 4, removeRule: 4 };
const DISCORD = { giveByHand: 4, takeByHand: 1, mute: 2, leave: 1, rejoin: 4, limitDiscord: 1 };

const THEMES: { name: string; hasApiKey: boolean; weights: Weights }[] = [
  { name: "webhooks in any order", hasApiKey: false, weights: { ...SALES, verify: 2, erase: 1, leave: 1, rejoin: 3 } },
  { name: "keys, bars and second accounts", hasApiKey: false, weights: { ...SALES, ...PEOPLE, ...STAFF_LINKS } },
  {
    name: "rules and changes by hand",
    hasApiKey: true,
    weights: { ...SALES, ...RULES, ...DISCORD, grant: 2, revoke: 2 },
  },
  {
    name: "lost webhooks, disputes and errors",
    hasApiKey: true,
    weights: { ...SALES, ...ASKING, verify: 3, refresh: 6 },
  },
  {
    name: "everything at once",
    hasApiKey: true,
    weights: { ...DISCORD, ...SALES, ...ASKING, ...PEOPLE, ...STAFF_LINKS, ...RULES, giveByHand: 2 },
  },
];

const storiesOf = ({ weights, hasApiKey }: (typeof THEMES)[number]) =>
  Array.from({ length: STORIES }, (_, n) => writeStory(weights, hasApiKey, LENGTH, SEED + n));

test.for(THEMES)(
  "the roles are as the docs say after every step: $name",
  { timeout: STORIES * 60_000 },
  async (theme) => {
    for (const story of storiesOf(theme)) {
      const failure = await play(story, theme.hasApiKey, 3000);
      const shortest = failure && (await shrink(failure, (steps) => play(steps, theme.hasApiKey, 200), 30_000));
      expect(shortest?.problem, shortest && retell(shortest)).toBeUndefined();
    }
  },
);

test("the stories use every kind of step, and roles come and go in them", () => {
  const kinds = new Set<string>();
  let changes = 0;
  for (const theme of THEMES) {
    for (const story of storiesOf(theme)) {
      const oracle = new Oracle(theme.hasApiKey);
      for (const step of story) {
        const before = JSON.stringify(oracle.roles());
        oracle.apply(step);
        kinds.add(step.kind);
        if (JSON.stringify(oracle.roles()) !== before) changes++;
      }
    }
  }
  expect(kinds).toEqual(new Set(KINDS));
  expect(changes).toBeGreaterThan((THEMES.length * STORIES * LENGTH) / 8);
});

test("a failure is cut down to the steps that cause it", async () => {
  const story = writeStory(SALES, false, LENGTH, SEED);
  const causes = [story[3], story[20], story[41]];
  const retry = async (steps: Step[]) =>
    causes.every((cause) => steps.includes(cause)) ? { steps, problem: "" } : undefined;
  expect((await shrink({ steps: story.slice(0, 42), problem: "" }, retry, 60_000)).steps).toEqual(causes);
});
