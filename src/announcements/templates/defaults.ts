import type { EventKind } from "../../marketplaces/events.ts";

const VERSION = `{% field "Version" %}
{% if version.label and previous.label and previous.label != version.label %}
{{ previous.label }} → **{{ version.label }}**
{% else %}
{{ version.label }}
{% endif %}
{% endfield %}`;

const BUYER = `{% if staff %}
{% field "Buyer" %}[{{ buyer.name }}]({{ buyer.url }}){% endfield %}
{% field "Discord" %}{{ buyer.member }}{% endfield %}
{% endif %}`;

const CHANGE = "{% if version.size_change %} ({{ version.size_change }}){% endif %}";

const PATCHKIT_SIZES = `{% field "Size" %}{{ version.humanized_content_size | default: version.size }}${CHANGE}{% endfield %}
{% field "Patch size" %}{{ version.humanized_diff_size }}{% endfield %}`;

const PROCESSING_TIME = `{% field "Processing time" %}{{ version.humanized_processing_duration }}{% endfield %}`;

const PATCHKIT_TITLE = "# {{ product.title }} {{ version.label }}";

export const DEFAULT_TEMPLATES: Record<EventKind, string> = {
  "product.update": `# {{ product.title }} {{ version.label | default: "update" }} is out
**{{ version.title }}**

{{ changelog }}

${VERSION}
{% field "Branch" %}{{ version.branch | capitalize }}{% endfield %}
{% field "Size" %}{{ version.size }}${CHANGE}{% endfield %}`,

  "product.user.purchase": `# New purchase: {{ product.title }}
{% unless staff %}Thank you for your support!{% endunless %}
${BUYER}`,

  "product.user.purchaseRemoved": `# Refund: {{ product.title }}
A purchase was refunded or charged back.
${BUYER}`,

  "product.user.firstDownload": `# First download: {{ product.title }}
Somebody downloaded it for the first time.
${BUYER}`,

  ping: `# Polymart is connected
The webhook{% if product.title %} for **{{ product.title }}**{% endif %} works: its ping arrived with a valid signature.`,

  testEvent: `# Test event from Polymart
The webhook works: this event arrived with a valid signature.`,

  version_published: `# {{ product.title }} {{ version.label | default: "update" }} is out
{{ changelog }}

{% if app.download_url or app.direct_download_url %}
[Get the launcher]({{ app.download_url | default: app.direct_download_url }})
{% endif %}

${VERSION}
${PATCHKIT_SIZES}
{% field "Known issues" wide %}{{ known_issues }}{% endfield %}`,

  version_processed: `${PATCHKIT_TITLE} has been processed
PatchKit has finished preparing this version.

${PATCHKIT_SIZES}
${PROCESSING_TIME}`,

  version_process_failed: `${PATCHKIT_TITLE} failed to process
PatchKit could not prepare this version, so players cannot get it.

{% field "Error" wide %}
{{ version.processing_error | default: "PatchKit gave no reason. Look at the version in its panel." }}
{% endfield %}
${PROCESSING_TIME}`,
};
