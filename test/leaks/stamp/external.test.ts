import { createHmac } from "node:crypto";
import { once } from "node:events";
import { createServer, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { withCustomValues } from "../../../src/leaks/stamp/custom.ts";

const download = {
  ...{ userId: "7", username: "Ann", productId: "4", version: "1", uploadId: "1", agent: "0", injectVersion: "1" },
  ...{ nonce: "7318", license: "AbCd-Ef-GhIj", downloadedAt: 0 },
};

async function call(answer: (response: ServerResponse) => void, free = false) {
  const requests: { body: string; signature: unknown }[] = [];
  const server = createServer(async (request, response) => {
    requests.push({ body: await text(request), signature: request.headers["x-polymart-signature"] });
    answer(response);
  }).listen(0, "127.0.0.1");
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const custom = { kind: "external", name: "MARK", url, secret: "s3cret" } as const;
  const { values, warnings } = await withCustomValues(
    new Map(),
    [custom],
    { ...download, free },
    () => 1_700_000_000_500,
  );
  return { value: values.get("MARK"), warnings, requests };
}

test("the request is signed and has the fields that Polymart documents", async () => {
  const body =
    '{"user":7,"product":4,"nonce":"7318","license":"AbCd-Ef-GhIj","placeholder":"%%__MARK__%%","time":1700000000}';
  expect(await call((response) => response.end(JSON.stringify({ value: "x".repeat(999) })))).toEqual({
    value: "x".repeat(999),
    warnings: [],
    requests: [{ body, signature: createHmac("sha256", "s3cret").update(body).digest("hex") }],
  });
});

test.each<[string, (response: ServerResponse) => void, string]>([
  ["a refusal", (response) => response.writeHead(401).end("nope"), "ERROR_HTTP_401_LEN_4"],
  ["a number", (response) => response.end('{"value":1}'), "ERROR_HTTP_200_LEN_11"],
  ["1,000 characters", (response) => response.end(`{"value":"${"x".repeat(1000)}"}`), "ERROR_HTTP_200_LEN_1012"],
  ["a redirect", (response) => response.writeHead(307, { location: "/x" }).end(), "ERROR_HTTP_307_LEN_0"],
  ["a dropped connection", (response) => response.destroy(), "ERROR_HTTP_0_LEN_0"],
  ["a reply that stalls for 5 seconds", (response) => response.write("{"), "ERROR_HTTP_200_LEN_1"],
])("%s becomes Polymart's error value, with a warning", async (_, answer, value) => {
  expect(await call(answer)).toMatchObject({ value, warnings: [expect.stringContaining(value)] });
});

test("a free download makes no request", async () => {
  expect(await call((response) => response.end(), true)).toEqual({ value: undefined, warnings: [], requests: [] });
});
