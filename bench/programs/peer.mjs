// A well-known webhook library with Shopbell's promise: the event is on disk before the answer.
import { createServer } from "node:http";
import { createNodeMiddleware, Webhooks } from "@octokit/webhooks";
import Sqlite from "better-sqlite3";

const [secret, path] = process.argv.slice(2);

const database = new Sqlite(path);
database.pragma("journal_mode = WAL");
database.pragma("synchronous = FULL");
// No index, like Shopbell's inbox, so that the peer pays for nothing that Shopbell puts off.
database.exec("create table events (id integer primary key, nonce text not null, body text not null)");
const insert = database.prepare("insert into events (nonce, body) values (?, ?)");

const webhooks = new Webhooks({ secret });
webhooks.onAny(({ id, payload }) => insert.run(id, JSON.stringify(payload)));

const server = createServer(createNodeMiddleware(webhooks, { path: "/" }));
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
process.on("disconnect", () => process.exit());
