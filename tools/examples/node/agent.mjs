// Does what an agent would, with the official MCP client: takes a card, asks a person about it, and
// moves it on. It needs a board called Jobs, with the lanes Queue and Done. Without a token
// or a login, its first run says how to add the agent's own account to that board.
//
//   node agent.mjs PATH_TO_BOARDWIRE [legacy]
import { Client } from "@modelcontextprotocol/client";
import { StdioClientTransport } from "@modelcontextprotocol/client/stdio";

const [command, generation] = process.argv.slice(2);
const client = new Client(
  { name: "example", version: "1" },
  { versionNegotiation: { mode: generation === "legacy" ? "legacy" : { pin: "2026-07-28" } } },
);
await client.connect(new StdioClientTransport({ command, args: ["mcp"], env: process.env }));

async function use(name, parameters) {
  const result = await client.callTool({ name, arguments: parameters });
  if (result.isError) throw new Error(result.content[0].text);
  return result.structuredContent;
}

const { tools } = await client.listTools();
console.log(`${tools.length} tools, protocol ${client.getNegotiatedProtocolVersion()}`);

const card = await use("claim_card", { board: "Jobs", lane: "Queue" });
const question = { person: "role:admin", question: `Finish "${card.title}"?`, choices: ["yes", "no"] };
let session = await use("ask_person", { ...question, wait_seconds: 0 });
while (session.state === "open") {
  session = await use("wait_for_answer", { session: session.id });
}

const place = { board: "Jobs", card: card.id };
await use("comment_on_card", { ...place, text: `The answer was ${session.answer}` });
if (session.answer === "yes") {
  await use("move_card", { ...place, lane: "Done", claim: card.claim.id });
} else {
  await use("release_claim", { ...place, claim: card.claim.id });
}
await client.close();
