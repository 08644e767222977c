import { randomBytes, randomInt } from "node:crypto";
import { SECOND } from "../../base/clock.ts";
import type { EventKind, SampleOptions } from "../events.ts";
import type { Webhook } from "../marketplace.ts";
import type { Variable } from "./payload.ts";

const GAME_CHANGELOG = [
  "<p>This sample update opens the <b>Frozen Peaks</b>.</p><ul>",
  "<li>Added six levels and a new boss</li>",
  "<li>Added controller support in menus</li>",
  "<li>Fixed a crash when loading an old save</li></ul>",
].join("");

export const samplePatchKitRequest: Webhook["sample"] = (kind, secret, options) => ({
  headers: { authorization: `Bearer ${secret}` },
  body: JSON.stringify({ shopbell_test: options.test || undefined, ...patchkitVariables(kind, options) }),
});

function patchkitVariables(
  kind: EventKind,
  { now, product, version = "1.8.0" }: SampleOptions,
): Record<Variable, string> {
  const failed = kind === "version_process_failed";
  const url = `https://example.com/sample-game/${randomBytes(8).toString("hex")}`;
  return {
    "event.name": kind,
    "app.name": product?.id ?? "sample-game",
    "app.display_name": product?.title ?? "Sample Game",
    "app.group_name": "",
    "app.download_url": url,
    "app.direct_download_url": `${url}/launcher.zip`,
    "version.id": String(randomInt(1000, 1_000_000)),
    "version.label": version,
    "version.published_at": kind === "version_published" ? rubyTime(now) : "",
    "version.humanized_content_size": failed ? "" : "1.4 GB",
    "version.humanized_diff_size": failed ? "" : "86.2 MB",
    "version.changes": GAME_CHANGELOG,
    "version.known_issues": "Snow can flicker on ultrawide screens.",
    "version.processing_error": failed ? "The uploaded archive is damaged; SampleGame.exe was not found" : "",
    "version.processing_started_at": rubyTime(now - 192 * SECOND),
    "version.processing_finished_at": rubyTime(now),
    "version.humanized_processing_duration": "3 minutes 12 seconds",
  };
}

const rubyTime = (time: number): string => `${new Date(time).toISOString().slice(0, 19).replace("T", " ")} UTC`;
