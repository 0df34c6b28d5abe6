// Trains a rule that picks the cheaper of two suppliers, and asks it what to do.
//     make protos && cd examples/node && npm install
//     node route.js ../../build/protos 127.0.0.1:50051
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";

const [protos, address] = process.argv.slice(2);
const definition = loader.loadSync("optrule/v1/service.proto", { includeDirs: [protos] });
const { RuleService } = grpc.loadPackageDefinition(definition).optrule.v1;
const client = new RuleService(address, grpc.credentials.createInsecure());
const call = (method, request) => promisify(client[method]).call(client, request);

const rule = await call("Train", {
  name: "supplier",
  problem: { selection: { count: 1 } },
  scenarios: { numbers: { columns: ["a", "b"], values: [1, 5, 2, 6, 9, 5, 8, 6] } },
  options: { depth: 1 },
});
for (const price of [1.5, 8.5]) {
  // The readings are a google.protobuf.Struct, in which each value names its kind.
  const readings = { fields: { a: { numberValue: price } } };
  const decision = await call("Route", { rule: `${rule.name}@${rule.version}`, readings });
  console.log(`a costs ${price}: buy from ${decision.solution.items}`);
}
client.close();
