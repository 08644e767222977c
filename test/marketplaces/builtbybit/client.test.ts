import { expect, onTestFinished, test } from "vitest";
import { parseConfig } from "../../../src/app/read-config.ts";
import { connectMarketplaces } from "../../../src/marketplaces/ask.ts";
import { memberIdIn, resourceIdIn } from "../../../src/marketplaces/builtbybit/urls.ts";
import { failure, seconds } from "../../support/builtbybit.ts";
import { startOutside } from "../../support/outside.ts";

const NOW = 1_800_000_000;
/** `JSON.parse` reads both as one number. */
const [DISCORD, NEIGHBOUR] = ["1234567890123456789", "1234567890123456790"];

async function open() {
  const outside = await startOutside();
  onTestFinished(outside.close);
  const { builtbybit } = outside;
  const time = { now: NOW * 1000 };
  const ask = connectMarketplaces(parseConfig(outside.env.base), 0, () => {}, { clock: () => time.now });
  const clientWith = (builtByBitToken?: string) =>
    ask({ id: "home", secrets: { appSecrets: {}, builtByBitToken } }, "builtbybit") as Required<ReturnType<typeof ask>>;
  builtbybit.addResource(4, "Vaults");
  return { builtbybit, time, clientWith, client: clientWith(builtbybit.token) };
}

test("a permanent license counts by active, and a temporary one by its dates, both included", async () => {
  const { builtbybit, client } = await open();
  const temporary = (start: number, end: number, active: boolean) =>
    ({ permanent: false, active, start_date: NOW + start, end_date: NOW + end }) as const;
  const cases = [
    [{ validated: false, start_date: NOW + 99, end_date: 1 }, "yes"],
    [{ active: false }, "no"],
    [temporary(-9, 9, false), "yes"],
    [temporary(0, 0, false), "yes"],
    [temporary(-9, -1, true), "no"],
    [temporary(1, 9, true), "no"],
    [{ permanent: undefined }, "unclear"],
  ] as const;
  for (const [terms, status] of cases) {
    builtbybit.license(7, 4, terms);
    expect((await client.owns("builtbybit:7", "builtbybit:4")).status, JSON.stringify(terms)).toBe(status);
  }
});

test("only BuiltByBit's own not-found, for a product of the seller's, says that somebody is no buyer", async () => {
  const { builtbybit, client } = await open();
  const owns = async (product: number) => (await client.owns("builtbybit:7", `builtbybit:${product}`)).status;
  expect(await owns(4)).toBe("no");
  expect(await owns(404)).toBe("unauthorized");
  builtbybit.addResource(5, "Somebody else's", { mine: false });
  for (const foreign of [401, 403, 404] as const) {
    builtbybit.options.foreign = foreign;
    expect(await owns(5), `${foreign}`).toBe("unauthorized");
    expect(await client.findProduct({ id: "5" })).toMatchObject({ status: "refused" });
  }
  for (const reply of [
    { code: 404, body: "<html>" },
    { code: 403, body: "<html>" },
    failure(500, "ContentNotFoundError"),
  ]) {
    builtbybit.replies.set("resources/4/licenses/members/7", reply);
    expect(await owns(4)).toBe("unclear");
  }
  builtbybit.replies.clear();
  for (const lapsed of [401, 402, 403, 404] as const) {
    builtbybit.options.lapsed = lapsed;
    expect(await owns(4), `${lapsed}`).toBe("unauthorized");
    expect(await client.testApiKey(builtbybit.token, [])).toMatchObject({
      reason: expect.stringContaining("Ultimate"),
    });
  }
});

test("a Discord ID is read digit for digit, and either not-found code means nobody", async () => {
  const { builtbybit, client } = await open();
  builtbybit.addMember(7, '"discord_id":1,', DISCORD);
  expect(await client.accountOfMember(DISCORD)).toEqual({
    status: "yes",
    account: "builtbybit:7",
    name: '"discord_id":1,',
  });
  expect(await client.memberOfAccount("builtbybit:7")).toEqual({ status: "yes", memberId: DISCORD });
  for (const code of ["ContentNotFoundError", "MemberNotFound"] as const) {
    builtbybit.options.noMember = code;
    expect(await client.accountOfMember(NEIGHBOUR)).toEqual({ status: "no" });
  }
  const body = `{"result":"success","data":{"member_id":7,"discord_id":${DISCORD}}}`;
  builtbybit.replies.set(`members/discords/${NEIGHBOUR}`, { body });
  expect((await client.accountOfMember(NEIGHBOUR)).status).toBe("unclear");
});

test("Retry-After is in milliseconds, between a second and an hour, and pauses every question", async () => {
  const { builtbybit, client, time } = await open();
  builtbybit.allowance = 0;
  for (const [told, afterMs] of [
    ["20", 1000],
    ["99999999", 3_600_000],
    ["5000", 5000],
  ] as const) {
    time.now += 3_600_000;
    builtbybit.limitHeaders = { "retry-after": told };
    expect(await client.nameOf("builtbybit:900")).toMatchObject({ status: "unclear", afterMs });
  }
  builtbybit.allowance = 99;
  expect((await client.accountOfMember(DISCORD)).status).toBe("unclear");
  expect(builtbybit.requests).toHaveLength(3);
  time.now += 5000;
  expect(await client.nameOf("builtbybit:900")).toEqual({ status: "yes", name: "seller" });
});

test("a shared token is refused, and without a token nothing is called", async () => {
  const { builtbybit, client, clientWith } = await open();
  expect((await clientWith().accountOfMember(DISCORD)).status).toBe("unauthorized");
  expect(await clientWith().findProduct({ id: "4" })).toMatchObject({
    reason: expect.stringContaining("/setup builtbybit"),
  });
  expect((await client.testApiKey("töken\n", [])).status).toBe("unauthorized");
  expect(builtbybit.requests).toEqual([]);
  expect((await client.testApiKey(builtbybit.sharedToken, [])).status).toBe("unauthorized");
});

test.each([20, 41])("all of %i products are listed", async (total) => {
  const { builtbybit, client } = await open();
  for (let id = 101; id < 100 + total; id++) builtbybit.addResource(id, `Plugin ${id}`);
  builtbybit.addResource(5, "Somebody else's", { mine: false });
  const listed = await client.listProducts({ typed: {}, titles: [], known: [] });
  expect(listed.status === "yes" && listed.found).toHaveLength(total);
});

test("an update goes with the version that names it, or else with the nearest in time", async () => {
  const { builtbybit, client } = await open();
  builtbybit.release(4, "1.0", "Named", seconds() - 9000);
  builtbybit.release(4, "1.1", null, seconds() - 8990);
  builtbybit.release(4, "v1.2", "By date", seconds()).update_id = undefined;
  builtbybit.release(4, "1.3", null, seconds() + 60);
  const listed = await client.listReleases("builtbybit:4");
  const releases = listed.status === "yes" ? listed.lists?.[0]?.releases : [];
  expect(releases?.map(({ version }) => [version.label, version.changelog])).toEqual([
    ["1.3", undefined],
    ["v1.2", "By date"],
    ["1.1", undefined],
    ["1.0", "Named"],
  ]);
});

test("links are read as people paste them", () => {
  const pasted = [
    "4",
    "builtbybit:4",
    "<https://builtbybit.com/resources/top-10.4/updates?x=9>",
    "mc-market.org/resources/4",
  ];
  expect(pasted.map(resourceIdIn)).toEqual(["4", "4", "4", "4"]);
  const others = ["https://builtbybit.com/members/4/", "https://builtbybit.com.example/resources/4/", "4/../5", ""];
  expect(others.map(resourceIdIn)).toEqual(others.map(() => undefined));
  expect(memberIdIn("https://builtbybit.com/members/alex.7/")).toBe("7");
});
