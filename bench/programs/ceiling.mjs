// The most that Node can do: check the signature and answer, storing nothing.
import { createHmac, timingSafeEqual } from "node:crypto";
import { createServer } from "node:http";

const [secret] = process.argv.slice(2);

const server = createServer((request, response) => {
  const hmac = createHmac("sha256", secret);
  request.on("data", (chunk) => hmac.update(chunk));
  request.on("end", () => {
    const claimed = Buffer.from(request.headers["x-polymart-signature"] ?? "", "hex");
    response.statusCode = claimed.length === 32 && timingSafeEqual(claimed, hmac.digest()) ? 200 : 401;
    response.end("ok");
  });
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
process.on("disconnect", () => process.exit());
