import { PATCHKIT_PAYLOAD, type Variable } from "../../../src/marketplaces/patchkit/payload.ts";

export type Values = Partial<Record<Variable, string>>;

export const release: Record<Variable, string> = {
  "event.name": "version_published",
  "app.name": "peaks",
  "app.display_name": "Frozen Peaks",
  "app.group_name": "Peaks",
  "app.download_url": "https://example.com/d/peaks",
  "app.direct_download_url": "https://example.com/d/peaks.zip",
  "version.id": "1",
  "version.label": "1.0",
  "version.published_at": "2026-01-31 10:00:00 UTC",
  "version.humanized_content_size": "1.5 GB",
  "version.humanized_diff_size": "12 MB",
  "version.changes": "New levels",
  "version.known_issues": "Snow flickers",
  "version.processing_error": "None",
  "version.processing_started_at": "2026-01-31 09:00:00 UTC",
  "version.processing_finished_at": "2026-01-31 09:03:00 UTC",
  "version.humanized_processing_duration": "3 minutes",
};

/** Fills in a payload with no escaping at all, as PatchKit may. */
export function fill(values: Values, template = PATCHKIT_PAYLOAD) {
  return template.replace(/\{\{(.+?)\}\}/g, (_, name: Variable) => values[name] ?? release[name]);
}
