// A worker for PlanService.Solve: node worker.js [HOST:PORT to listen on] [HOST:PORT of the interference service]
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import { limits, mesh } from "./contract.js";
import { takeTurns, Unsupported } from "./take-turns.js";

const [address = "127.0.0.1:5410", checker = "127.0.0.1:5401"] = process.argv.slice(2);
const [problem, method] = ["PROBLEM_PLAN", "take-turns"];
const interference = new mesh.InterferenceService(checker, grpc.credentials.createInsecure(), limits);
const verify = promisify(interference.verify.bind(interference));

async function solve({ scenario, options = {} }) {
  if (!scenario) throw new Unsupported("scenario: is required");
  if (options.method && options.method !== method) throw new Unsupported(`options.method: must be ${method}`);
  for (const option of ["frameSlots", "reservedSlots", "maxUtilization", "dominantInterferers"]) {
    if (options[option]) throw new Unsupported(`options.${option}: ${method} cannot honour it`);
  }
  if (options.routes?.length) throw new Unsupported(`options.routes: ${method} cannot honour it`);

  const status = "PLAN_STATUS_FEASIBLE";
  const plan = { problem, method, status, stopReason: "STOP_REASON_FINISHED", ...takeTurns(scenario) };

  // The gateway opens no plan, so the check is ours to ask for. Its first verdict tells us the objective.
  plan.objective = (await verify({ scenario, plan })).objective;
  const verdict = await verify({ scenario, plan });
  if (!verdict.valid) throw new Unsupported(`${method} found no valid plan: ${verdict.violations[0].message}`);
  return plan;
}

const server = new grpc.Server(limits);
server.addService(mesh.PlanService.service, {
  async solve(call) {
    try {
      call.write({ progress: { phase: "solving" } });
      call.write({ plan: await solve(call.request) });
      call.end();
    } catch (error) {
      const code = error instanceof Unsupported ? grpc.status.INVALID_ARGUMENT : error.code;
      call.emit("error", { code, details: error.details ?? error.message });
    }
  },
});
server.addService(mesh.MethodService.service, {
  listMethods: (_, reply) =>
    reply(null, { methods: [{ problem, name: method, isDefault: true, options: ["singlePath"] }] }),
});
const port = await promisify(server.bindAsync.bind(server))(address, grpc.ServerCredentials.createInsecure());
console.log(`The ${method} worker listens on http://${address.replace(/\d+$/, port)}`);
