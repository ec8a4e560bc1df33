"""Calls through grpcio while processes are killed, frozen and drained: faults.py [SEED]

Every attempt must end with a valid plan or a documented error, and with the example's retries no call may be lost.
The seed fixes the calls and the faults. Their timing is the machine's.
"""
import itertools
import math
import queue
import random
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import grpc

import client
import rest
from deployment import Deployment
from mesh.v1.interference_pb2 import VerifyRequest, VerifyResponse
from mesh.v1.scenario_pb2 import Scenario
from mesh.v1.solve_pb2 import SolveRequest
from mesh.v1.track_pb2 import TrackEvent, TrackRequest

CALLS, CALLERS, SABOTEURS = 200, 6, 3

# A freeze outlasts the 2 × 2 s in which the services give a peer up. One of a gateway outlasts the example's 2 × 5 s.
SETTINGS = ["--Peers:KeepAliveSeconds=2"]
FREEZE_SECONDS, GATEWAY_FREEZE_SECONDS = 6, 12

DOCUMENTED = {
    ("UNAVAILABLE", "WORKER_UNAVAILABLE"), ("UNAVAILABLE", "SHUTTING_DOWN"),
    ("UNAVAILABLE", "INTERFERENCE_UNAVAILABLE"), ("RESOURCE_EXHAUSTED", "OVERLOADED"),
}
GATEWAY_LOST = ("UNAVAILABLE", "")


def grid(side, chance):
    """Uneven links, and a flow along each row and each column."""
    scenario = Scenario()
    for x, y in itertools.product(range(side), repeat=2):
        scenario.nodes.add(id=f"{x}-{y}")
        for other in [f"{x - 1}-{y}"] * (x > 0) + [f"{x}-{y - 1}"] * (y > 0):
            for source, target in itertools.permutations([f"{x}-{y}", other]):
                scenario.links.add(source=source, target=target, capacity_mbps=chance.randint(100, 200))
    for line in range(side):
        scenario.flows.add(id=f"row{line}", sources=[f"0-{line}"], destinations=[f"{side - 1}-{line}"])
        scenario.flows.add(id=f"column{line}", sources=[f"{line}-0"], destinations=[f"{line}-{side - 1}"])
    return scenario


class Trial:
    def __init__(self, mesh, seed):
        self.mesh, self.seed = mesh, seed
        self.channel = client.connect(f"ipv4:{','.join(mesh.gateways)}", ("grpc.default_authority", "localhost"))
        self.errors, self.undocumented, self.faults = [], [], []
        self.gateway_down_until = 0

    def retried(self, attempt):
        def watched():
            start = time.monotonic()
            try:
                return attempt()
            except grpc.RpcError as error:
                kind = (error.code().name, client.reason(error))
                self.errors.append(kind)
                if kind not in DOCUMENTED and not (kind == GATEWAY_LOST and start <= self.gateway_down_until):
                    self.undocumented.append(f"{kind}: {error.details()}")
                raise
        return client.with_retries(watched)

    def track(self, request):
        """Starts a session, idles, and gives the plan after one change."""
        outbox = queue.SimpleQueue()
        outbox.put(TrackRequest(start={"scenario": request.scenario, "options": request.options}))
        call = self.channel.stream_stream(
            "/mesh.v1.PlanService/Track", TrackRequest.SerializeToString, TrackEvent.FromString)
        try:
            for event in call(iter(outbox.get, None), timeout=client.OVERTIME_SECONDS):
                if event.update.changes:
                    return event.update.plan
                if event.HasField("update"):
                    time.sleep(0.5)
                    outbox.put(TrackRequest(change={"remove_flow": "row0"}))
        finally:
            outbox.put(None)
        raise AssertionError("The session ended with no error, and no plan for its change.")

    def call(self, number):
        chance = random.Random(f"{self.seed} call {number}")
        kind = chance.choice(["PlanService", "RatesService", "RoutesService", "WifiService", "Track"])
        request = SolveRequest(
            scenario=grid(chance.randint(3, 7), chance), options={"gap": 0, "time_limit": {"nanos": 200_000_000}})
        plan = self.retried(
            lambda: self.track(request) if kind == "Track" else client.solve(self.channel, request, kind))
        if kind == "Track":
            del request.scenario.flows[0]
        verify = self.channel.unary_unary(
            "/mesh.v1.InterferenceService/Verify", VerifyRequest.SerializeToString, VerifyResponse.FromString)
        verdict = self.retried(
            lambda: verify(VerifyRequest(scenario=request.scenario, plan=plan), timeout=client.OVERTIME_SECONDS))
        assert verdict.valid, verdict
        assert [flow.id for flow in plan.flows if flow.rate_mbps > 0] == [flow.id for flow in request.scenario.flows]

    def sabotage(self, services, waiting):
        """Each service has one saboteur, and so always one replica in good order."""
        chance = random.Random(f"{self.seed} faults {services}")
        for service, fault in chance.sample(
                list(itertools.product(services, ["kill", "freeze", "drain"])), 3 * len(services)):
            replica = chance.choice(self.mesh.replicas[service])
            time.sleep(chance.uniform(0.5, 1.5))
            waiting.release()
            if service == "gateway":
                self.gateway_down_until = math.inf
            if fault == "freeze":
                replica.freeze(GATEWAY_FREEZE_SECONDS if service == "gateway" else FREEZE_SECONDS)
            else:
                getattr(replica, fault)()
            if service == "gateway":
                self.gateway_down_until = time.monotonic() + 1
            self.faults.append(fault)

    def run(self):
        """Calls are let go in batches, one with each fault, so that they last as long as the faults do."""
        groups = [["gateway"], ["interference", "scheduler"], ["solver-dual", "solver-milp"]]
        batches, begun = 3 * len(self.mesh.replicas), threading.Semaphore(0)
        with ThreadPoolExecutor(SABOTEURS) as saboteurs, ThreadPoolExecutor(CALLERS) as callers:
            faults = [saboteurs.submit(self.sabotage, services, begun) for services in groups]
            calls = []
            for batch in range(batches):
                calls += [callers.submit(self.call, number) for number in range(batch, CALLS, batches)]
                while not begun.acquire(timeout=1):
                    for fault in faults:
                        assert not fault.done() or not fault.exception(), fault.exception()
        for fault in faults:
            fault.result()
        lost = [call.exception() for call in calls if call.exception()]
        print(f"{len(calls)} calls, {len(lost)} lost. Faults: {dict(Counter(self.faults))}.")
        for kind, count in Counter(self.errors).most_common():
            print(f"  {count} attempts ended with {' '.join(kind)}")
        assert len(calls) == CALLS and not lost and not self.undocumented, (lost, self.undocumented)
        assert self.errors, "No fault met a call, so nothing was shown."


def main(seed="1"):
    with tempfile.TemporaryDirectory() as logs:
        mesh = Deployment(logs, SETTINGS)
        try:
            mesh.start()
            example = subprocess.check_output(
                [sys.executable, client.__file__, "examples/village.json", mesh.gateways[0]], text=True)
            assert example.startswith("PLAN_STATUS_OPTIMAL"), example
            rest.check(mesh.rest)
            Trial(mesh, seed).run()
        finally:
            mesh.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
