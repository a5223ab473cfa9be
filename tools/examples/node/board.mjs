// Adds a card to a new board and sees it arrive in the feed, with nothing but the .proto files.
//
//   BOARDWIRE_TOKEN=... node board.mjs 127.0.0.1:7420 PROTO_FOLDER...
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const [address, ...includeDirs] = process.argv.slice(2);
const files = ["board", "lane", "card", "feed"].map((name) => `boardwire/v1/${name}.proto`);
const { v1 } = grpc.loadPackageDefinition(
  protoLoader.loadSync(files, { includeDirs, longs: String, enums: String }),
).boardwire;

const headers = new grpc.Metadata();
headers.set("authorization", `Bearer ${process.env.BOARDWIRE_TOKEN}`);
const connect = (service) => new v1[service](address, grpc.credentials.createInsecure());
const call = (service, method, request) => {
  const client = connect(service);
  return promisify(client[method]).call(client, request, headers);
};

const { board } = await call("BoardService", "CreateBoard", { board: { name: "From Node" } });
const { lane, revision } = await call("LaneService", "CreateLane", {
  lane: { boardId: board.id, name: "To do" },
});
const feed = connect("FeedService").Watch({ boardId: board.id, afterRevision: revision }, headers);
await call("CardService", "CreateCard", { card: { laneId: lane.id, title: "Grüße from Node" } });

for await (const { changes = [] } of feed) {
  const event = changes.flatMap((change) => change.events).find((each) => each.resource?.card);
  if (event) {
    console.log(`${event.type}: ${event.resource.card.title}`);
    process.exit(0);
  }
}
