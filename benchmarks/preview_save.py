"""Times the preview of a paper, from the save of one question until its new view has arrived."""

import json
import os
import re
import shutil
import subprocess
import time
import urllib.request
from pathlib import Path
from typing import NamedTuple

from timing import RSS_PER_MEBIBYTE, Command, Failed

CASES = Path(__file__).resolve().parents[1] / "cases"
PAPER = "papers/exam.yaml"
# For each question, a datum that its answers depend on, and what it becomes at the nth save.
EDITS = {
    "markets/supply-and-demand.yaml": ("inverse_demand: 5 -", lambda n: f"inverse_demand: {5 + n / 100:g} -"),
    "dispatch/three-units.yaml": ("{demand: 350,", lambda n: f"{{demand: {350 + n},"),
    "competition/duopoly.yaml": ("cost: 35 P", lambda n: f"cost: {35 + n / 10:g} P"),
    "networks/three-bus.yaml": ("default: 270", lambda n: f"default: {270 + n}"),
    "investment/two-regions.yaml": ("demand: 420", lambda n: f"demand: {420 + n}"),
}
_PAUSE = 1  # seconds from a view to the next save
_LONGEST_WAIT = 120
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Saves(NamedTuple):
    seconds: list[list[float]]  # by question and round
    mebibytes: float  # the server's peak


def _get(address: str) -> str:
    with _DIRECT.open(address, timeout=_LONGEST_WAIT) as response:
        return response.read().decode()


def _time_save(address: str, file: Path, text: str) -> float:
    """It asks as the page does: for the count of saves until that moves, and then for the view."""
    seen = _get(f"{address}saves")
    time.sleep(_PAUSE)
    start = time.perf_counter()
    file.write_text(text, encoding="utf-8")
    _get(f"{address}saves?seen={seen}")
    view = json.loads(_get(f"{address}view"))
    seconds = time.perf_counter() - start
    if view["error"] or not view["changes"]:
        raise Failed(f"the save of {file.name} changed no answer. {view['error']}")
    return seconds


def time_saves(workings: Command, folder: Path, rounds: int) -> Saves:
    """Every save has new data, so that no solve or figure of an earlier one can serve again."""
    copy = shutil.copytree(CASES, folder / "preview")
    seconds: list[list[float]] = [[] for _ in EDITS]
    with subprocess.Popen(
        [*workings, "serve", copy / PAPER, "--port", "0"], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            if not (address := re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())):
                raise Failed("the preview did not start")
            _get(address[0])
            for number in range(1, rounds + 1):
                for own, (name, (written, edit)) in zip(seconds, EDITS.items(), strict=True):
                    text = (CASES / name).read_text(encoding="utf-8").replace(written, edit(number), 1)
                    own.append(_time_save(address[0], copy / name, text))
        except BaseException:
            server.kill()
            raise
        server.terminate()
        usage = os.wait4(server.pid, 0)[2]
    return Saves(seconds, usage.ru_maxrss / RSS_PER_MEBIBYTE)
