// Plans a scenario: node client.js FILE [HOST:PORT]
import { readFileSync } from "node:fs";
import grpc from "@grpc/grpc-js";
import { limits, mesh } from "./contract.js";

const [file, gateway = "127.0.0.1:5400"] = process.argv.slice(2);
const client = new mesh.PlanService(gateway, grpc.credentials.createInsecure(), limits);
const headers = new grpc.Metadata();
if (process.env.MESH_API_KEY) headers.set("authorization", `Bearer ${process.env.MESH_API_KEY}`);

try {
  const scenario = JSON.parse(readFileSync(file, "utf8"));
  for await (const { progress, plan } of client.solve({ scenario }, headers)) {
    if (progress) console.error(progress.phase);
    if (plan) console.log(JSON.stringify({ status: plan.status, gap: plan.gap, flows: plan.flows }, null, 2));
  }
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  client.close();
}
