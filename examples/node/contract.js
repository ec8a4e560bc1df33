// The package mesh.v1, loaded from the protos. Messages are plain objects, with the field names of the JSON files.
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const definition = loadSync(["mesh/v1/problems.proto", "mesh/v1/interference.proto", "mesh/v1/method.proto"], {
  includeDirs: [fileURLToPath(new URL("../../protos", import.meta.url))],
  enums: String,
  longs: Number,
  arrays: true,
});

export const mesh = grpc.loadPackageDefinition(definition).mesh.v1;
export const limits = { "grpc.max_receive_message_length": 64 * 1024 * 1024 };
