"""Two Dask workers against one, on the same solves.

    python benchmarks/cluster.py [--problems 90]

Every solve runs to a proven optimum, so the work is the same on both clusters. Solves that ran
to a time limit would take half the time on two workers whatever the overhead.
"""

import argparse
import time

from distributed import Client, LocalCluster

import prodplan

DESIGN = {
    "items": 100,
    "periods": 12,
    "slackness": 0.4,
    "setup_cost": 200,
    "holding_cost": 1,
    "spread": 0.5,
}


def timed_study(problems, workers):
    """The rows and the seconds of one comparison, on a cluster that is already up."""
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )
    with cluster, Client(cluster) as client:
        started = time.perf_counter()
        rows = prodplan.compare(problems, "runs", executor=client).rows
        seconds = time.perf_counter() - started
    if unproven := [row for row in rows if row["status"] != "optimal"]:
        raise SystemExit(
            f"The work differs, since this solve did not end in a proof: {unproven[0]}"
        )
    return rows, seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--problems", type=int, default=90)
    problems = {
        f"seed {seed}": prodplan.generate("lot-sizing", seed=seed, **DESIGN)
        for seed in range(parser.parse_args().problems)
    }
    print("workers  seconds  in solves  speed-up")
    alone = None
    for workers in (1, 2):
        rows, seconds = timed_study(problems, workers)
        alone = alone or seconds
        solving = sum(row["seconds"] for row in rows)
        print(f"{workers:7}  {seconds:7.1f}  {solving:9.1f}  {alone / seconds:8.2f}", flush=True)


if __name__ == "__main__":
    main()
