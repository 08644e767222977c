import { refused } from "../../../base/outcome.ts";
import { type Traced, traceFile } from "../../../leaks/trace/trace.ts";
import { isFormToken, isFromOwnPage } from "../forgery.ts";
import { html } from "../html.ts";
import type { Answer, Handler, Visit } from "../visit.ts";
import { TOO_BIG, tracePage } from "./page.ts";
import { reportOf } from "./report.ts";
import { type Upload, type UploadRefusal, withUpload } from "./upload.ts";

/** Bounds the disk that one shop's uploads can fill. */
const UPLOADS_PER_SHOP = 2;
const JSON_LINES = "application/x-ndjson";

const REFUSALS: Record<UploadRefusal | "busy", [status: number, reason: string]> = {
  "too-big": [413, TOO_BIG],
  forged: [403, "That form is from an earlier sign-in or from another site. Reload the page and try again."],
  unreadable: [400, "The upload arrived incomplete. Choose the file and try again."],
  empty: [400, "That file is empty. Choose the leaked file itself, not a folder."],
  "no-room": [507, "The bot has no free disk space for this file. Free some space, or use /trace in Discord."],
  busy: [429, "Your shop is already tracing two files. Try again when one is done."],
};

/** The page's script asks for lines of JSON: progress while the scan runs, then the report. */
const wantsLines = ({ request }: Visit): boolean => request.headers.accept === JSON_LINES;

function tell(visit: Visit, news: { stage: string; done?: number; total?: number } | { report: string }): void {
  const { response } = visit;
  if (!wantsLines(visit)) return;
  // The second header keeps nginx from holding the lines back.
  if (!response.headersSent) response.set({ "content-type": JSON_LINES, "x-accel-buffering": "no" });
  response.write(`${JSON.stringify(news)}\n`);
}

function scan(visit: Visit, { name, load }: Upload): Promise<Traced> {
  tell(visit, { stage: "Waiting for its turn…" });
  return traceFile(visit.services, visit.shop, {
    name,
    load() {
      if (visit.response.destroyed) throw new Error("The browser left before its turn.");
      tell(visit, { stage: "Searching…" });
      return load();
    },
    onProgress: ({ entriesRead: done, entries: total }) =>
      tell(visit, { stage: `Searched ${done} of ${total} entries…`, done, total }),
  });
}

async function conclude(visit: Visit, result: Traced | keyof typeof REFUSALS): Promise<Answer> {
  const traced = typeof result === "string" ? refused(REFUSALS[result][1]) : result;
  const status = typeof result === "string" ? REFUSALS[result][0] : 200;
  if (!wantsLines(visit)) return tracePage(visit, traced, status);
  if (!visit.response.headersSent) visit.response.status(status);
  tell(visit, { report: html`${await reportOf(visit, traced)}`.markup });
  visit.response.end();
  return "sent";
}

export function createFileTracer(): Handler {
  const running = new Set<Visit>();
  return async (visit) => {
    const { services, request, shop } = visit;
    if (!isFromOwnPage(services, request)) return conclude(visit, "forged");
    if ([...running].filter((other) => other.shop.id === shop.id).length >= UPLOADS_PER_SHOP)
      return conclude(visit, "busy");
    running.add(visit);
    try {
      const isToken = (token: string): boolean => isFormToken(services, visit.token, token);
      const traced = await withUpload(request, services.config.DATA_DIR, isToken, (upload) => scan(visit, upload));
      return conclude(visit, traced);
    } catch (error) {
      if (request.socket.destroyed) return "sent";
      throw error;
    } finally {
      running.delete(visit);
    }
  };
}
