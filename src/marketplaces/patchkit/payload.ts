/** In the order of PatchKit's own list, which is also the order of the payload. */
export const PATCHKIT_VARIABLES = [
  "event.name",
  "app.name",
  "app.display_name",
  "app.group_name",
  "app.download_url",
  "app.direct_download_url",
  "version.id",
  "version.label",
  "version.published_at",
  "version.humanized_content_size",
  "version.humanized_diff_size",
  "version.changes",
  "version.known_issues",
  "version.processing_error",
  "version.processing_started_at",
  "version.processing_finished_at",
  "version.humanized_processing_duration",
] as const;
export type Variable = (typeof PATCHKIT_VARIABLES)[number];

/** What a seller pastes into the Payload box of a PatchKit webhook. */
export const PATCHKIT_PAYLOAD: string = JSON.stringify(
  Object.fromEntries(PATCHKIT_VARIABLES.map((name) => [name, `{{${name}}}`])),
  null,
  2,
);

/** What a seller pastes into the Headers box. */
export function patchkitHeaders(token: string): string {
  return JSON.stringify({ Authorization: `Bearer ${token}` }, null, 2);
}
