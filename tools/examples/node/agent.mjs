// Does what an agent would, with the official MCP client: splits a task, and works the parts until
// a reviewer is content. It needs a board called Jobs with a card in its lane Plan, and the lanes
// Queue, Review and Done. Review is a gate that sends a card on to Done, or back to Queue.
//
//   node agent.mjs PATH_TO_BOARDWIRE [legacy]
//   BOARDWIRE_TOKEN=... node agent.mjs http://127.0.0.1:7421/mcp [legacy]
import { setTimeout } from "node:timers/promises";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";

const [server, generation] = process.argv.slice(2);
const client = new Client(
  { name: "example", version: "1" },
  { versionNegotiation: { mode: generation === "legacy" ? "legacy" : { pin: "2026-07-28" } } },
);
const headers = { authorization: `Bearer ${process.env.BOARDWIRE_TOKEN}` };
await client.connect(
  server.startsWith("http")
    ? new StreamableHTTPClientTransport(new URL(server), { requestInit: { headers } })
    : new StdioClientTransport({ command: server, args: ["mcp"], env: process.env }),
);
console.log(`protocol ${client.getNegotiatedProtocolVersion()}`);

const board = "Jobs";
async function use(name, parameters) {
  const result = await client.callTool({ name, arguments: { board, ...parameters } });
  if (result.isError) throw new Error(result.content[0].text);
  return result.structuredContent;
}

const task = await use("claim_card", { lane: "Plan" });
const part = (title, more) => ({
  tool: "add_card",
  arguments: { board, lane: "Queue", title, key: `${task.id} ${title}`, parent: task.id, ...more },
});
const steps = [part("Write"), part("Publish", { blocked_by: ["Write"] })];
const { results } = await use("commit", { board: undefined, steps });
await use("release_claim", { card: task.id, claim: task.claim.id });

for (const { id: card } of results) {
  for (let shown = {}; shown.lane !== "Done"; shown = await use("show_card", { card })) {
    if (shown.lane === "Review") {
      await setTimeout(200);
      continue;
    }
    const job = await use("claim_card", { lane: "Queue", wait_seconds: 50 });
    const held = { card: job.id, claim: job.claim.id };
    if (job.title === "Write" && !job.lastError && !job.lastOutcome) {
      await use("fail_claim", { ...held, error: "The first draft was no good" });
      continue;
    }
    const note = job.lastOutcome?.notes[0].text;
    await use("update_card", { ...held, description: note ? `Mended: ${note}` : "A draft" });
    await use("move_card", { ...held, lane: "Review" });
  }
}
await client.close();
