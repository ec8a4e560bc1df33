"""Two replicas of every service, each a process on loopback that can be killed, frozen or drained."""
import random
import signal
import socket
import subprocess
import time
from pathlib import Path

PROGRAMS = {
    "interference": "Interference", "scheduler": "Scheduler", "solver-dual": "SolverDual", "solver-milp": "SolverMilp",
    "gateway": "Gateway",
}
PATIENCE_SECONDS = 120


def free_ports(count):
    """Below the range of outgoing connections, which could take a port while its replica restarts."""
    for port in random.SystemRandom().sample(range(20000, 30000), 10000):
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        yield port
        if (count := count - 1) == 0:
            return


class Replica:
    def __init__(self, service, port, logs):
        self.service, self.address, self.settings = service, f"127.0.0.1:{port}", []
        self.log = Path(logs, f"{service}-{port}.log")
        self.process = None

    def start(self):
        name = f"Mesh.{PROGRAMS[self.service]}"
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                ["dotnet", f"artifacts/bin/{name}/release/{name}.dll", f"--urls=http://{self.address}", *self.settings],
                stdout=log, stderr=log)

    def wait_until_it_listens(self):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while "listens on" not in self.log.read_text():
            assert self.process.poll() is None and time.monotonic() < deadline, self.log.read_text()
            time.sleep(0.05)

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.start()
        self.wait_until_it_listens()

    def drain(self):
        self.process.terminate()
        assert self.process.wait(PATIENCE_SECONDS) == 0, self.log.read_text()
        self.start()
        self.wait_until_it_listens()

    def freeze(self, seconds):
        self.process.send_signal(signal.SIGSTOP)
        time.sleep(seconds)
        self.process.send_signal(signal.SIGCONT)


class Deployment:
    def __init__(self, logs, settings):
        ports = free_ports(2 * len(PROGRAMS) + 1)
        self.replicas = {service: [Replica(service, next(ports), logs) for _ in range(2)] for service in PROGRAMS}
        pools = {name: ",".join(f"http://{one.address}" for one in both) for name, both in self.replicas.items()}
        for replica in self:
            replica.settings = settings + (
                [f"--Pools:{pool}={pools[pool]}" for pool in pools if pool != "gateway"]
                if replica.service == "gateway" else [f"--Interference={pools['interference']}"])
        port = next(ports)
        self.replicas["gateway"][0].settings.append(f"--HttpPort={port}")
        self.rest = f"http://127.0.0.1:{port}"
        self.gateways = [gateway.address for gateway in self.replicas["gateway"]]

    def __iter__(self):
        return (replica for both in self.replicas.values() for replica in both)

    def start(self):
        for replica in self:
            replica.start()
        for replica in self:
            replica.wait_until_it_listens()

    def stop(self):
        for replica in self:
            if replica.process:
                replica.process.kill()
                replica.process.wait()
