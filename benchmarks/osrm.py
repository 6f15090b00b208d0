"""OSRM with its own car profile, as a peer. Its programs come from PyPI's `osrm-bindings`."""

import contextlib
import http.client
import json
import math
import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from benchmarks.inputs import Unavailable

_HOST = "127.0.0.1"
_START_SECONDS = 60

Point = Sequence[float]


@contextlib.contextmanager
def osrm_routes(extract: Path) -> Iterator[Callable[[Point, Point], tuple[float, float]]]:
    """Serve an extract, and give a function for the seconds and metres between two points; inf if there is no path."""
    installed = Path(os.environ.get("WAYBASE_OSRM", ""), "osrm").absolute()
    if not (installed / "bin/osrm-routed").exists():
        raise Unavailable("WAYBASE_OSRM names no folder with osrm-bindings in it; `make bench` installs one")
    with tempfile.TemporaryDirectory() as folder:
        source, prepared = Path(shutil.copyfile(extract, Path(folder, extract.name))), Path(folder, "prepared.osrm")
        for program, *arguments in (
            ("osrm-extract", "--profile", installed / "share/profiles/car.lua", "--output", prepared, source),
            ("osrm-contract", prepared),
        ):
            subprocess.run([installed / "bin" / program, *arguments], check=True, capture_output=True)
        with socket.create_server((_HOST, 0)) as unused:
            port = unused.getsockname()[1]
        command = [installed / "bin/osrm-routed", "--ip", _HOST, "--port", str(port), "--verbosity", "ERROR", prepared]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
            try:
                _wait_for(server, port)
                yield lambda source, target: _route(port, source, target)
            finally:
                server.terminate()


def _wait_for(server: subprocess.Popen[bytes], port: int) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(ConnectionRefusedError), socket.create_connection((_HOST, port)):
            return
        time.sleep(0.1)
    raise RuntimeError("osrm-routed did not start.")


def _route(port: int, source: Point, target: Point) -> tuple[float, float]:
    ends = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in (source, target))
    with contextlib.closing(http.client.HTTPConnection(_HOST, port)) as connection:
        connection.request("GET", f"/route/v1/car/{ends}?overview=false")
        answer = json.load(connection.getresponse())
    if answer["code"] == "NoRoute":
        return math.inf, math.inf
    return answer["routes"][0]["duration"], answer["routes"][0]["distance"]
