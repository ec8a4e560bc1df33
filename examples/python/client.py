"""Plans a scenario, with keepalives, a deadline, retries and a plan of any size.

    protoc -I ../../protos --python_out=. ../../protos/mesh/v1/*.proto
    python3 client.py FILE [HOST:PORT]
"""
import os
import random
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import grpc
from google.protobuf import json_format  # type: ignore[import]

from mesh.v1.plan_pb2 import Plan, PlanStatus
from mesh.v1.solve_pb2 import SolveEvent, SolveRequest

ATTEMPTS = 6
DEFAULT_TIME_LIMIT_SECONDS = 10
OVERTIME_SECONDS = 120

Answer = TypeVar("Answer")


def connect(target: str, *options: tuple[str, str]) -> grpc.Channel:
    """Only a ping finds a gateway that is frozen, or whose machine has vanished."""
    return grpc.insecure_channel(target, [
        ("grpc.keepalive_time_ms", 5000),
        ("grpc.keepalive_timeout_ms", 5000),
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.lb_policy_name", "round_robin"),
        ("grpc.max_reconnect_backoff_ms", 1000),
        *options,
    ])


def headers() -> list[tuple[str, str]]:
    key = os.environ.get("MESH_API_KEY")
    return [("authorization", f"Bearer {key}")] if key else []


def reason(error: Any) -> str:
    """Empty if the error is gRPC's own, as when no gateway answers."""
    return str(dict(error.trailing_metadata() or ()).get("mesh-reason", ""))


def with_retries(attempt: Callable[[], Answer]) -> Answer:
    """Workers keep nothing between calls, so any call is safe to repeat."""
    for failures in range(ATTEMPTS - 1):
        try:
            return attempt()
        except grpc.RpcError as error:
            if error.code() != grpc.StatusCode.UNAVAILABLE and reason(error) != "OVERLOADED":
                raise
            time.sleep(0.2 * 2**failures * random.uniform(0.5, 1))
    return attempt()


def solve(channel: grpc.Channel, request: SolveRequest, service: str = "PlanService") -> Plan:
    """One attempt."""
    call = channel.unary_stream(f"/mesh.v1.{service}/Solve", SolveRequest.SerializeToString, SolveEvent.FromString)
    request.plan_in_parts = True
    seconds = request.options.time_limit.ToTimedelta().total_seconds() or DEFAULT_TIME_LIMIT_SECONDS
    plan = Plan()
    for event in call(request, timeout=seconds + OVERTIME_SECONDS, metadata=headers()):
        plan.MergeFrom(event.plan_part)
        plan.MergeFrom(event.plan)
    return plan


def main(file: str, target: str = "127.0.0.1:5400") -> None:
    request = SolveRequest()
    json_format.Parse(Path(file).read_text(encoding="utf-8"), request.scenario)
    try:
        with connect(target) as channel:
            plan = with_retries(partial(solve, channel, request))
    except grpc.RpcError as error:
        sys.exit(f"{reason(error) or error.code().name}: {error.details()}")
    print(PlanStatus.Name(plan.status))
    for flow in plan.flows:
        print(f"{flow.id}: {flow.rate_mbps:.3g} Mbit/s")


if __name__ == "__main__":
    main(*sys.argv[1:])
