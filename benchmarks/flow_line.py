"""Flow lines: accuracy against exact rates, and speed against Ciw and the discrete-time model.

python benchmarks/flow_line.py [table-5] [search] [ciw] [allocate] [long-line]
"""

import argparse
import itertools
import random
import statistics
import time
from pathlib import Path

import attrs

import prodplan
from prodplan_flowline import Buffer, BufferPlan, FlowLine, Station

# Tables 3, 5 and 6 of Helber, Schimmelpfeng, Stolletz and Lagershausen (2008).
PERIODS = (2_500, 5_000, 10_000, 20_000, 40_000)
FACTORS = ((0.7, 1), (0.9, 1), (1, 1), (1, 0.9), (1, 0.7))
PRINTED_BY_BUFFER = {1: 16.3, 2: 8.4, 4: 3.5, 8: 2.1, 16: 1.4, 32: 1.4}
PRINTED_BY_BASE_RATE = {0.1: 7.4, 1: 1.5, 10: 7.7}


def line_of(rates, buffer=None, **fields):
    buffers = [buffer] * (len(rates) - 1) + [None]
    stations = [Station(f"S{k + 1}", rate, buffer=buffers[k]) for k, rate in enumerate(rates)]
    return FlowLine(stations, **fields)


def sizes_of(result):
    return [buffer.size for buffer in result.plan.buffers]


def queue_rate(first, second, room):
    """The throughput of an M/M/1/N queue."""
    return second * (1 - 1 / sum((first / second) ** n for n in range(room + 1)))


def table_5():
    """The 450 two-station lines of Table 3, against the M/M/1/N formula."""
    seeds, rows = itertools.count(), []
    print("Mean absolute error in %, and the largest error of the simulation")
    print(f"{'':16}  printed  discrete-lp  simulation  largest")

    def show(label, printed, chosen):
        lp, simulated = ([row[key] for row in chosen] for key in ("lp", "simulated"))
        print(
            f"{label:16}  {printed:7.1f}  {statistics.fmean(lp):11.1f}  "
            f"{statistics.fmean(simulated):10.3f}  {max(simulated):7.3f}",
            flush=True,
        )

    for buffer, printed in PRINTED_BY_BUFFER.items():
        for periods, base, factors in itertools.product(PERIODS, PRINTED_BY_BASE_RATE, FACTORS):
            rates, seed = [base * factor for factor in factors], next(seeds)
            line = line_of(rates, buffer, blocking="before-service")
            exact, options = (
                queue_rate(*rates, buffer + 1),
                {"periods": periods, "period_length": 1},
            )
            # CBC solves these five to ten times as fast as HiGHS.
            lp = prodplan.solve(
                line, "discrete-lp", solver="cbc", options=options, seed=seed, time_limit=600
            )
            simulated = prodplan.solve(line, "simulation-search", seed=seed, time_limit=600)
            rows.append(
                {"buffer": buffer, "base": base}
                | {"lp": 100 * abs(lp.model_objective / exact - 1)}
                | {"simulated": 100 * abs(simulated.model_objective / exact - 1)}
                | {"covered": abs(simulated.model_objective - exact) <= half_width(simulated)}
            )
        show(f"buffer {buffer}", printed, [row for row in rows if row["buffer"] == buffer])
    show("all", 5.5, rows)
    # At a base rate of 1, a period length of 1 is about one part a period: our default.
    for base, printed in PRINTED_BY_BASE_RATE.items():
        show(f"base rate {base}", printed, [row for row in rows if row["base"] == base])
    print(
        f"The 95% interval holds the exact rate on {sum(r['covered'] for r in rows)} of 450 lines"
    )


def half_width(result):
    return result.stats["model_half_width"]


def search():
    """simulation-search against the proven best, on random exponential lines."""
    draw, losses, extra = random.Random(0), [], []
    for _ in range(40):
        rates = [round(draw.uniform(0.7, 1.3), 2) for _ in range(draw.randint(3, 6))]
        blocking = draw.choice(["after-service", "before-service"])
        line = line_of(rates, blocking=blocking, total_buffer=draw.randint(2, 12))
        best = prodplan.solve(line, "markov", gap=0).objective
        losses.append(1 - prodplan.solve(line, "simulation-search").objective / best)
        line = attrs.evolve(line, total_buffer=None, target_rate=best * draw.uniform(0.95, 1))
        fewest = prodplan.solve(line, "markov", gap=0).objective
        extra.append(prodplan.solve(line, "simulation-search").objective - fewest)
    print(f"best allocation on {losses.count(0)} of 40 lines; largest loss {max(losses):.4%}")
    print(f"fewest spaces on {extra.count(0)} of 40 targets")


def ciw():
    """Seven stations with four spaces behind each: too many states, so the evaluator simulates."""
    import ciw

    rates, buffer = [1.0, 1.1, 0.95, 1.05, 1.0, 1.15, 0.9], 4
    plan = BufferPlan([Buffer(f"S{k}", buffer) for k in range(1, 7)])
    prodplan.check(line_of([1.0] * 7, buffer), plan)
    started = time.perf_counter()
    stats = prodplan.check(line_of(rates, buffer), plan).stats
    ours = stats["parts_simulated"] / (time.perf_counter() - started)

    # The last station sends each part back to the first, which has more than the line can hold.
    # So the first is never starved, and Ciw spends no events on arrivals.
    pallets, horizon, batches = 7 + 6 * buffer + 1, 50_000, 20
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([1e-9, float("inf")])] + [None] * 6,
        batching_distributions=[ciw.dists.Deterministic(pallets)] * 7,
        service_distributions=[ciw.dists.Exponential(rate) for rate in rates],
        number_of_servers=[1] * 7,
        queue_capacities=[float("inf")] + [buffer] * 6,
        routing=[[float(j == (k + 1) % 7) for j in range(7)] for k in range(7)],
    )
    ciw.seed(0)
    simulation = ciw.Simulation(network)
    started = time.perf_counter()
    simulation.simulate_until_max_time(horizon * (1 + 1 / batches))
    seconds = time.perf_counter() - started
    exits = [record.exit_date for record in simulation.get_all_records() if record.node == 7]
    length = horizon / batches
    means = [sum(at // length == batch for at in exits) / length for batch in range(1, batches + 1)]
    spread = 2.093 * statistics.stdev(means) / batches**0.5
    theirs = len(exits) / seconds
    print(
        f"prodplan {ours:12,.0f} parts/s, rate {stats['rate']:.4f} ± {stats['rate_half_width']:.4f}"
    )
    print(f"Ciw      {theirs:12,.0f} parts/s, rate {statistics.fmean(means):.4f} ± {spread:.4f}")
    print(f"{ours / theirs:,.0f} times as many")


def allocate():
    """16 spaces on five stations. The rates shown are exact."""
    prodplan.solve(line_of([1.0] * 5, total_buffer=4))
    for rates in ([1.0] * 5, [1.1, 0.9, 1.2, 1.0, 0.95]):
        line = line_of(rates, total_buffer=16)
        print(f"rates {rates}")
        for method in ("simulation-search", "discrete-lp", "markov"):
            result = prodplan.solve(line, method, time_limit=120)
            print(
                f"  {method:18} {result.seconds:6.2f} s  {result.objective:.6f} {sizes_of(result)}"
            )


def long_line():
    """300 spaces on 30 unequal stations."""
    import psutil

    line = prodplan.generate(
        "flow-line", stations=30, buffer=10, base_rate=1, scv=1, allocate=True, spread=0.2
    )
    line = attrs.evolve(line, total_buffer=300)
    even = BufferPlan([Buffer(f"S{k}", 10 + (10 <= k < 20)) for k in range(1, 30)])
    result = prodplan.solve(line)
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    megabytes = sum(peak_memory(process) for process in processes) / 1e6
    baseline = prodplan.check(line, even).objective
    print(f"{result.seconds:.1f} s, {megabytes:.0f} MB, stopped by {result.stopped_by}")
    print(
        f"rate {result.objective:.4f} ± {result.stats['rate_half_width']:.4f}, {sizes_of(result)}"
    )
    print(f"even {baseline:.4f}: {result.objective / baseline - 1:+.1%}")


def peak_memory(process):
    """In bytes. Only Linux keeps the peak; elsewhere it is what the process holds now."""
    try:
        status = Path(f"/proc/{process.pid}/status").read_text()
    except OSError:
        return process.memory_info().rss
    return 1024 * int(status.split("VmHWM:")[1].split()[0])


PARTS = {
    "table-5": table_5,
    "search": search,
    "ciw": ciw,
    "allocate": allocate,
    "long-line": long_line,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    names = parser.parse_args().parts or list(PARTS)
    if unknown := set(names) - set(PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    for name in names:
        print(f"\n{name}: {PARTS[name].__doc__}")
        PARTS[name]()
