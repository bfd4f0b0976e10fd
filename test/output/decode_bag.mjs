// Reads an MCAP file as Foxglove does, by its index and its own definitions.
// Prints the last message of each topic as JSON. Run it beside the libraries' node_modules.
import { readFileSync } from "node:fs";
import { parse } from "@foxglove/rosmsg";
import { MessageReader } from "@foxglove/rosmsg2-serialization";
import { McapIndexedReader } from "@mcap/core";

const file = readFileSync(process.env.BAG);
const reader = await McapIndexedReader.Initialize({
  readable: {
    size: async () => BigInt(file.length),
    read: async (at, size) => new Uint8Array(file.subarray(Number(at), Number(at + size))),
  },
});
const last = {};
for await (const message of reader.readMessages()) {
  const channel = reader.channelsById.get(message.channelId);
  const definition = new TextDecoder().decode(reader.schemasById.get(channel.schemaId).data);
  const decoder = new MessageReader(parse(definition, { ros2: true }));
  last[channel.topic] = decoder.readMessage(message.data);
}
console.log(JSON.stringify(last));
