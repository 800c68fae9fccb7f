"""The first solve of a new installation, beside a later one.

    python benchmarks/first_solve.py

An empty NUMBA_CACHE_DIR stands for the new installation. Every solve is a command of its own.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import print_row

import prodplan

DESIGN = {"items": 100, "slackness": 0.15, "holding_cost": 0.005, "spread": 0.5}
SHOPS = {
    "100 x 12 x 1": DESIGN | {"periods": 12},
    "100 x 26 x 2": DESIGN | {"periods": 26, "machines": 2},
    "100 x 26 x 4": DESIGN | {"periods": 26, "machines": 4},
    "100 x 12 x 3, setups only": {"items": 100, "periods": 12, "machines": 3},
}


def solve(path, seconds, cache):
    command = [sys.executable, "-m", "prodplan", "solve", path, "--time-limit", str(seconds)]
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    ran = subprocess.run([*command, "--json"], env=env, capture_output=True, check=True)
    return json.loads(ran.stdout)["objective"]


def wait_for_the_compiler(cache):
    while any(cache.glob("*.lock")):
        time.sleep(0.2)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "shop.json")
        print("| shop | first | later | first over later |")
        for number, (name, design) in enumerate(SHOPS.items()):
            prodplan.generate("lot-sizing", **design).save(path)
            cache = Path(scratch, f"cache-{number}")
            first = solve(path, 5, cache)
            wait_for_the_compiler(cache)
            later = solve(path, 5, cache)
            print_row(name, f"{first:,.1f}", f"{later:,.1f}", f"{first / later - 1:+.2%}")
        prodplan.generate("lot-sizing", **SHOPS["100 x 26 x 2"]).save(path)
        cache, solves = Path(scratch, "cache"), 0
        while not any(cache.glob("*.compiled")) and solves < 20:
            solve(path, 3, cache)
            solves += 1
        print(f"Solves of 3 s in a row until the compiled code is on disk: {solves}")
        wait_for_the_compiler(cache)


if __name__ == "__main__":
    main()
