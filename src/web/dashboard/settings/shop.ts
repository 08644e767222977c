import { MARKETPLACES, namesOf } from "../../../marketplaces/index.ts";
import { chooseChannels } from "../../../setup/channels.ts";
import { chooseFeed } from "../../../setup/feed.ts";
import { chooseKeyOptions } from "../../../setup/key-options.ts";
import { chooseSupportRole, supportCard } from "../../../setup/support.ts";
import { FEED_KINDS, FEED_NAMES } from "../../../shops/feed.ts";
import { isPinned } from "../../../shops/shop.ts";
import {
  answerWith,
  channelChoices,
  choiceField,
  roleChoices,
  toggle,
  withoutServer,
  withServer,
} from "../form-parts.ts";
import { type Content, type Html, html } from "../html.ts";
import type { Choice } from "../parts.ts";
import { richHtml } from "../rich-text.ts";
import { type Answer, bad, type Page, type Visit } from "../visit.ts";
import { framed, SETTINGS, setting, settingForm } from "./frame.ts";
import { panelSetting } from "./panel.ts";

const TRUSTED = namesOf(MARKETPLACES.filter(({ keys }) => keys?.trustedInOutage));

function channels(visit: Visit): Html {
  const { services, shop, server } = visit;
  const kinds = [
    ["public", "Public channel", shop.publicChannelId, "DISCORD_PUBLIC_CHANNEL_ID", "Releases are announced here."],
    [
      "staff",
      "Staff channel",
      shop.staffChannelId,
      "DISCORD_STAFF_CHANNEL_ID",
      "It names your buyers, so keep it private.",
    ],
  ] as const;
  const fields = kinds.map(([name, label, value, variable, hint]) => {
    const choices: Choice[] = [...(value ? [] : [["", "Not chosen yet"] as Choice]), ...channelChoices(server)];
    const fixed = { state: "disabled", hint: `${variable} fixes this. Change it there, and restart.` } as const;
    return choiceField({ name, label, value, hint, ...(isPinned(shop, services.config, variable) && fixed) }, choices);
  });
  const editable = kinds.some(([, , , variable]) => !isPinned(shop, services.config, variable));
  const about = html`A <a href="${visit.to("/announcements")}">route</a> can give a product or a branch a channel of its own.`;
  return setting(
    "Channels",
    about,
    server ? settingForm(visit, "channels", fields, editable && "Save the channels") : withoutServer(visit),
  );
}

function feed(visit: Visit): Html {
  const { shop, server } = visit;
  const kinds = FEED_NAMES.map((kind) => toggle(kind, FEED_KINDS[kind], !shop.feedOff.includes(kind)));
  const others = channelChoices(server).filter(([id]) => id !== shop.staffChannelId && id !== shop.publicChannelId);
  const hint = "Warnings cannot be turned off. They can name buyers, so their channel must be private.";
  const warnings = choiceField(
    { name: "warnings", label: "Warnings go to", value: shop.warningChannel?.channelId, hint },
    [["", "The staff channel"], ...others],
  );
  const fields = html`<fieldset class="toggles"><legend>The staff channel gets</legend>${kinds}</fieldset>${warnings}`;
  const about = "The audit log and this dashboard keep everything, whatever is off.";
  return setting("Staff feed", about, settingForm(visit, "feed", fields, "Save the feed"));
}

function keys(visit: Visit): Html {
  const { keyVerification, provisionalGrants } = visit.shop;
  const fields = html`<div class="toggles">
    ${toggle("verification", "Buyers may enter license keys", keyVerification, "Keys that were claimed earlier keep counting.")}
    ${toggle("provisional", `Trust a key while ${TRUSTED} is down`, provisionalGrants, "For up to a day. It is checked as soon as possible.")}</div>`;
  const about = "A key proves a purchase without linking an account.";
  return setting("License keys", about, settingForm(visit, "keys", fields, "Save the key options"));
}

function support(visit: Visit): Content {
  const { supportRoleId: value } = visit.shop;
  const field = choiceField({ name: "role", label: "Support role", value }, [
    ["", "Nobody but staff"],
    ...roleChoices(visit),
  ]);
  const about = "Its members may look customers up in Discord. They can change nothing, and cannot sign in here.";
  const steps = value && richHtml(visit, supportCard(value).body ?? []);
  return (
    visit.server && setting("Support", about, [settingForm(visit, "support", field, "Save the support role"), steps])
  );
}

export async function showSettings(asked: Visit): Promise<Page> {
  const visit = await withServer(asked);
  return framed(visit, [channels(visit), await panelSetting(visit), feed(visit), keys(visit), support(visit)]);
}

export async function submitChannels(visit: Visit): Promise<Answer> {
  const { services, shop, form } = visit;
  // Naming the public channel again would bring back its route, if the seller has removed that.
  const changed = (given: string | undefined, saved?: string): string | undefined =>
    given && given !== saved ? given : undefined;
  const wanted = {
    public: changed(form.public, shop.publicChannelId),
    staff: changed(form.staff, shop.staffChannelId),
  };
  const chosen = await chooseChannels(services, shop, wanted);
  if (chosen.status === "ok" && chosen.staffIsOpen) {
    const notice = bad("Saved, but everyone can read that staff channel, and it names your buyers. Make it private.");
    return { redirect: visit.to(SETTINGS), notice };
  }
  return answerWith(visit, SETTINGS, chosen, "The channels are saved.");
}

export async function submitFeed(visit: Visit): Promise<Answer> {
  const { services, shop, form } = visit;
  const kinds = Object.fromEntries(FEED_NAMES.map((kind) => [kind, Boolean(form[kind])]));
  const moved = (form.warnings ?? "") !== (shop.warningChannel?.channelId ?? "");
  const warnings = moved ? form.warnings || null : undefined;
  return answerWith(
    visit,
    SETTINGS,
    await chooseFeed(services, shop, { ...kinds, warnings }),
    "The staff feed is saved.",
  );
}

export async function submitKeyOptions(visit: Visit): Promise<Answer> {
  const { verification, provisional } = visit.form;
  await chooseKeyOptions(visit.services, visit.shop, {
    verification: Boolean(verification),
    provisional: Boolean(provisional),
  });
  return answerWith(visit, SETTINGS, { status: "ok" }, "The key options are saved.");
}

export async function submitSupportRole(visit: Visit): Promise<Answer> {
  const role = visit.form.role || undefined;
  const chosen = await chooseSupportRole(visit.services, visit.shop, role);
  const news = role
    ? "The support role is saved. Discord needs one more step, which is described under Support."
    : "There is no support role now.";
  return answerWith(visit, SETTINGS, chosen, news);
}
