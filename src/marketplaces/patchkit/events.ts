import { COLORS } from "../../messages/card.ts";
import type { BuildEvent, EventVariable, VariableValue, Version } from "../events.ts";
import { SIZE_CHANGE, VERSION_FIELD } from "../events.ts";
import type { Marketplace } from "../marketplace.ts";

function sent(name: string, description: string): EventVariable<BuildEvent> {
  return [name, description, (event) => event.variables[name]];
}

/** With several systems, each leads to its own launcher. */
function systems({ systems = [] }: Version): VariableValue {
  if (systems.length < 2 || !systems.some(({ url }) => url)) return systems.map(({ name }) => name).join(", ");
  return {
    notes: systems
      .map(({ name, url }) => (url ? `<a href="${url.replaceAll("&", "&amp;")}">${name}</a>` : name))
      .join(", "),
  };
}

const VARIABLES: EventVariable<BuildEvent>[] = [
  sent("app.name", "The app's internal name"),
  [
    "app.display_name",
    "The app's name for players",
    (event) => event.variables["app.display_name"] ?? event.product.title,
  ],
  sent("app.group_name", "The app's group, if it uses channels"),
  sent("app.download_url", "The launcher's share page"),
  sent("app.direct_download_url", "The launcher's file"),
  ["version.systems", "The systems that it is built for, such as Windows, Linux", ({ version }) => systems(version)],
  sent("version.published_at", "When the version was published"),
  sent("version.humanized_content_size", "The size of the full download"),
  sent("version.humanized_diff_size", "The size of the patch"),
  ["version.changes", "The same as changelog", ({ version }) => ({ notes: version.changelog })],
  ["version.known_issues", "The same as known_issues", ({ version }) => ({ notes: version.knownIssues })],
  sent("version.processing_error", "Why processing failed"),
  sent("version.processing_started_at", "When processing began"),
  sent("version.processing_finished_at", "When processing ended"),
  sent("version.humanized_processing_duration", "How long processing took"),
];

const PATCHKIT_SIZES = `{% field "Size" %}{{ version.humanized_content_size | default: version.size }}${SIZE_CHANGE}{% endfield %}
{% field "Patch size" %}{{ version.humanized_diff_size }}{% endfield %}`;

const PROCESSING_TIME = `{% field "Processing time" %}{{ version.humanized_processing_duration }}{% endfield %}`;

const PATCHKIT_TITLE = "# {{ product.title }} {{ version.label }}";

declare module "../events.ts" {
  interface Kinds {
    version_published: "build";
    version_processed: "build";
    version_process_failed: "build";
  }
}

export const PATCHKIT_EVENTS: Marketplace["events"] = {
  version_published: {
    label: "Version published",
    color: 0x8b5cf6,
    means: "release",
    button: ({ variables, product }: BuildEvent) => ({
      label: "Get the launcher",
      url: variables["app.download_url"] ?? variables["app.direct_download_url"] ?? product.url,
    }),
    template: `# {{ product.title }} {{ version.label | default: "update" }} is out
{{ changelog }}

${VERSION_FIELD}
{% field "Systems" %}{{ version.systems }}{% endfield %}
{% field "Branch" %}{{ version.branch | capitalize }}{% endfield %}
${PATCHKIT_SIZES}
{% field "Known issues" wide %}{{ known_issues }}{% endfield %}`,
    variables: VARIABLES,
  },
  version_processed: {
    label: "Version processed",
    color: COLORS.good,
    means: "build",
    template: `${PATCHKIT_TITLE} has been processed
PatchKit has finished preparing this version.

${PATCHKIT_SIZES}
${PROCESSING_TIME}`,
    variables: VARIABLES,
  },
  version_process_failed: {
    label: "Processing failed",
    color: COLORS.bad,
    means: "build",
    template: `${PATCHKIT_TITLE} failed to process
PatchKit could not prepare this version, so players cannot get it.

{% field "Error" wide %}
{{ version.processing_error | default: "PatchKit gave no reason. Look at the version in its panel." }}
{% endfield %}
${PROCESSING_TIME}`,
    variables: VARIABLES,
  },
};
