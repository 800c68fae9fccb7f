"""A folder of toy problems, and the command at work in it."""

import csv
import json
import os
import subprocess
import sys
import time

from tests.support import run_cli


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


class Bench:
    def __init__(self, folder, env):
        self.folder, self.env = folder, env
        self.log, self.gate = folder / "log", folder / "gate"
        self.log.mkdir()
        self.processes = []

    def write(self, *bests, gated=()):
        """One file for each best value. Their solves wait at the gate if they are `gated`."""
        for best in bests:
            gate = str(self.gate) if best in gated else ""
            fields = {"problem": "toy", "best": best, "log": str(self.log), "gate": gate}
            (self.folder / f"t{best}.json").write_text(json.dumps(fields))
        return [f"t{best}.json" for best in bests]

    def run(self, *arguments):
        return run_cli("compare", *arguments, cwd=self.folder, env=self.env)

    def start(self, *arguments):
        process = subprocess.Popen(
            [sys.executable, "-m", "prodplan", "compare", *map(str, arguments)],
            cwd=self.folder,
            env={**os.environ, **self.env},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )
        self.processes.append(process)
        return process

    def solves(self):
        """The best value, the parent's id and the process's id of each solve that has started."""
        return sorted(tuple(map(int, file.name.split()[:3])) for file in self.log.iterdir())

    def solved(self):
        return [best for best, _, _ in self.solves()]

    def stored(self):
        return list(self.folder.glob(".prodplan-compare/*.json"))

    def rows(self, name="out.csv"):
        if not (self.folder / name).exists():
            return []
        with (self.folder / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))
