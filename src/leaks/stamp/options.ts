import { randomInt } from "node:crypto";
import { parseArgs } from "node:util";
import { type Clock, SECOND } from "../../base/clock.ts";
import { hasCode, messageOf, OperatorError } from "../../base/problem.ts";
import type { CustomPlaceholder } from "./custom.ts";
import { parseCustomOptions } from "./custom-options.ts";
import { randomLicense, type TestDownload } from "./values.ts";

export interface StampOptions {
  input: string;
  output: string;
  testKey: string | undefined;
  download: TestDownload;
  customs: CustomPlaceholder[];
}

export const STAMP_HELP = `Usage: shopbell stamp <file> --out <file> [options]

Replaces Polymart's placeholders with test values, in a copy of a jar, zip or plain file.

  --out <file>             where to write the copy
  --user <id>              default 1
  --username <name>        default TestBuyer
  --product <id>           default 1
  --version <text>         default 1.0.0
  --upload <id>            default 1
  --agent <id>             default 0
  --license <key>          default random
  --nonce <text>           default random
  --timestamp <seconds>    default now
  --free                   replace only what Polymart replaces in a free product
  --logged-out             with --free: the user and username are -1
  --test-key <file>        sign with this private key, which is created if it is missing

Custom placeholders (each may be repeated):
  --constant NAME=text
  --sha256 NAME=SOURCE     SOURCE is another placeholder, such as USER
  --hmac NAME=SOURCE:key
  --external NAME=url      calls the URL as Polymart does
  --secret <secret>        the signing secret for --external`;

const TEXT = { type: "string" } as const;
const LIST = { type: "string", multiple: true } as const;
const SWITCH = { type: "boolean" } as const;
const OPTIONS = {
  out: TEXT,
  user: TEXT,
  username: TEXT,
  product: TEXT,
  version: TEXT,
  upload: TEXT,
  agent: TEXT,
  license: TEXT,
  nonce: TEXT,
  timestamp: TEXT,
  "test-key": TEXT,
  free: SWITCH,
  "logged-out": SWITCH,
  constant: LIST,
  sha256: LIST,
  hmac: LIST,
  external: LIST,
  secret: LIST,
  help: { type: "boolean", short: "h" },
} as const;

type Parsed = ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>>;

export function parseStampOptions(args: string[], clock: Clock): StampOptions | "help" {
  const { values, positionals } = parse(args);
  if (values.help) return "help";
  const [input] = positionals;
  if (!input || positionals.length > 1 || !values.out) {
    throw new OperatorError("Name one file and where to write its copy: shopbell stamp <file> --out <file>");
  }
  const download = testDownload(values, clock);
  const customs = parseCustomOptions(values);
  if (values.external && !values.free && !(values.user && values.product)) {
    throw new OperatorError("--external records a real download, so give your own --user and --product.");
  }
  return { input, output: values.out, testKey: values["test-key"], download, customs };
}

function parse(args: string[]): Parsed {
  // parseArgs would take the -1 of a logged-out user for an option.
  const at = args.findIndex((arg, n) => arg === "--user" && args[n + 1] === "-1");
  try {
    return parseArgs({
      args: at < 0 ? args : args.toSpliced(at, 2, "--user=-1"),
      options: OPTIONS,
      allowPositionals: true,
    });
  } catch (error) {
    const unknown = hasCode(error, "ERR_PARSE_ARGS_UNKNOWN_OPTION");
    const cause = unknown ? messageOf(error).split(". ")[0] : messageOf(error).replaceAll("\n", " ").replace(/\.$/, "");
    throw new OperatorError(`${cause}. See shopbell stamp --help.`);
  }
}

function testDownload(values: Parsed["values"], clock: Clock): TestDownload {
  const loggedOut = values["logged-out"] || values.user === "-1";
  if (loggedOut && !values.free) throw new OperatorError("Only a free product has logged-out downloads. Add --free.");
  if (loggedOut && ((values.user ?? "-1") !== "-1" || (values.username ?? "-1") !== "-1")) {
    throw new OperatorError("A logged-out download has no user. Leave out --user and --username.");
  }
  return {
    userId: loggedOut ? "-1" : digits("user", values.user ?? "1"),
    username: loggedOut ? "-1" : (values.username ?? "TestBuyer"),
    productId: digits("product", values.product?.replace(/^polymart:/, "") ?? "1"),
    version: values.version ?? "1.0.0",
    uploadId: digits("upload", values.upload ?? "1"),
    agent: values.agent ?? "0",
    license: values.license ?? randomLicense(),
    nonce: values.nonce ?? String(randomInt(1e8, 1e9)),
    injectVersion: "1",
    downloadedAt: values.timestamp === undefined ? clock() : Number(digits("timestamp", values.timestamp)) * SECOND,
    free: values.free ?? false,
  };
}

function digits(option: string, text: string): string {
  if (/^\d{1,11}$/.test(text.trim())) return text.trim();
  const example = option === "timestamp" ? "seconds since 1970, such as 1700000000" : "Polymart's ID, such as 4";
  throw new OperatorError(`--${option} must be a whole number of up to 11 digits. Give ${example}.`);
}
