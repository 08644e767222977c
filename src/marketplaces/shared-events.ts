import { unixTime } from "../base/clock.ts";
import { COLORS } from "../messages/card.ts";
import {
  BUYER_FIELDS,
  type EventVariable,
  SIZE_CHANGE,
  type UpdateEvent,
  VERSION_FIELD,
  type Version,
} from "./events.ts";
import type { Marketplace } from "./marketplace.ts";

function versionVariables(
  name: string,
  which: string,
  pick: (event: UpdateEvent) => Version | undefined,
): EventVariable<UpdateEvent>[] {
  return [
    [`${name}.version`, `The ${which} version`, (event) => pick(event)?.label],
    [`${name}.id`, `The ${which} version's ID`, (event) => pick(event)?.id],
    [
      `${name}.time`,
      `When the ${which} version came out, in Unix seconds`,
      (event) => unixTime(pick(event)?.publishedAt),
    ],
    [`${name}.size`, `The ${which} size in bytes`, (event) => pick(event)?.bytes],
    [`${name}.fileType`, `The ${which} file type, such as jar`, (event) => pick(event)?.fileType],
    [`${name}.branch`, `The ${which} version's branch`, (event) => pick(event)?.branch],
  ];
}

const UPDATE_VARIABLES: EventVariable<UpdateEvent>[] = [
  ...versionVariables("update", "new", (event) => event.version),
  ["update.title", "The same as version.title", ({ version }) => version.title],
  ["update.description", "The same as changelog", ({ version }) => ({ notes: version.changelog })],
  ...versionVariables("previous", "old", (event) => event.previous),
];

/** The kinds that several marketplaces have, so that one template and one route serve them all. */
export const SHARED_EVENTS: Marketplace["events"] = {
  "product.update": {
    label: "Update",
    color: COLORS.info,
    means: "release",
    template: `# {{ product.title }} {{ version.label | default: "update" }} is out
**{{ version.title }}**

{{ changelog }}

${VERSION_FIELD}
{% field "Branch" %}{{ version.branch | capitalize }}{% endfield %}
{% field "Size" %}{{ version.size }}${SIZE_CHANGE}{% endfield %}`,
    variables: UPDATE_VARIABLES,
  },
  "product.user.purchase": {
    label: "Purchase",
    color: COLORS.good,
    means: "purchase",
    template: `# New purchase: {{ product.title }}
{% unless staff %}Thank you for your support!{% endunless %}
${BUYER_FIELDS}`,
  },
};
