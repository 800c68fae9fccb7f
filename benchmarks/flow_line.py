"""Flow lines: accuracy against exact rates, and speed against Ciw and the discrete-time model.

python benchmarks/flow_line.py [PART ...] [--workers N] [--against CHECKOUT]
"""

import argparse
import itertools
import os
import random
import statistics
import subprocess
import sys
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

SEVEN_RATES = (1.0, 1.1, 0.95, 1.05, 1.0, 1.15, 0.9)
HUNDRED_STATIONS = {
    "rates 0.8 to 1.2": lambda draw: {"rate": draw.uniform(0.8, 1.2)},
    "rates 0.7 to 1.6": lambda draw: {"rate": draw.uniform(0.7, 1.6)},
    "SCVs 0.1 to 2": lambda draw: {
        "rate": draw.uniform(0.8, 1.2),
        "scv": draw.choice([0.1, 0.25, 0.5, 1, 2]),
    },
    "breakdowns": lambda draw: {
        "rate": draw.uniform(0.8, 1.2),
        "scv": 0.25,
        "mtbf": draw.uniform(50, 200),
        "mttr": draw.uniform(1, 6),
    },
    "1 to 4 machines": lambda draw: {
        "machines": (machines := draw.randint(1, 4)),
        "rate": draw.uniform(0.8, 1.2) / machines,
    },
}
# It runs in either checkout, so it uses only what the first release had.
TIMED_CHECK = """
import sys, time, prodplan
from prodplan_flowline import Buffer, BufferPlan
count, scv = int(sys.argv[1]), float(sys.argv[2])
line = prodplan.generate(
    "flow-line", stations=count, scv=scv, buffer=4, base_rate=1, allocate=False, spread=0.2
)
plan, seconds = BufferPlan([Buffer(f"S{k}", 4) for k in range(1, count)]), []
while len(seconds) < 3 or sum(seconds[1:]) < 1:
    started = time.process_time()
    rate = prodplan.check(line, plan).objective
    seconds.append(time.process_time() - started)
print(min(seconds), rate)
"""


def line_of(rates, buffer=None, **fields):
    buffers = [buffer] * (len(rates) - 1) + [None]
    stations = [Station(f"S{k + 1}", rate, buffer=buffers[k]) for k, rate in enumerate(rates)]
    return FlowLine(stations, **fields)


def sizes_of(result):
    return [buffer.size for buffer in result.plan.buffers]


def queue_rate(first, second, room):
    """The throughput of an M/M/1/N queue."""
    return second * (1 - 1 / sum((first / second) ** n for n in range(room + 1)))


def table_5(settings):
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


def search(settings):
    """simulation-search against the proven best, on random exponential lines."""
    for name, draw_line in (("plain", plain_line), ("machines and pallets", pallet_line)):
        draw, losses, extra = random.Random(0), [], []
        for _ in range(40):
            line = draw_line(draw)
            best = prodplan.solve(line, "markov", gap=0).objective
            losses.append(1 - prodplan.solve(line, workers=settings.workers).objective / best)
            line = attrs.evolve(line, total_buffer=None, target_rate=best * draw.uniform(0.95, 1))
            fewest = prodplan.solve(line, "markov", gap=0).objective
            extra.append(prodplan.solve(line, workers=settings.workers).objective - fewest)
        print(
            f"{name}: best allocation on {sum(loss < 1e-9 for loss in losses)} of 40 lines, "
            f"largest loss {max(losses):.4%}; fewest spaces on {extra.count(0)} of 40 targets",
            flush=True,
        )


def plain_line(draw):
    rates = [round(draw.uniform(0.7, 1.3), 2) for _ in range(draw.randint(3, 6))]
    blocking = draw.choice(["after-service", "before-service"])
    return line_of(rates, blocking=blocking, total_buffer=draw.randint(2, 12))


def pallet_line(draw):
    line = plain_line(draw)
    stations = shared_out(line.stations[:5], [draw.randint(1, 3) for _ in range(5)])
    pallets = draw.choice([None, draw.randint(5, 15)])
    return attrs.evolve(line, stations=stations, pallets=pallets)


def shared_out(stations, machines):
    """The same stations, each with its rate shared among several machines."""
    return [
        attrs.evolve(station, rate=station.rate / count, machines=count)
        for station, count in zip(stations, machines, strict=False)
    ]


def ciw(settings):
    """Seven stations with four spaces behind each: too many states, so the evaluator simulates."""
    single = line_of(SEVEN_RATES, 4)
    parallel = FlowLine(shared_out(single.stations, [2, 3, 1, 4, 2, 3, 2]))
    lines = {
        "single machines": single,
        "17 machines": parallel,
        "and 24 pallets": attrs.evolve(parallel, pallets=24),
        # So few pallets take the slower simulator, and an SCV under 1 keeps off the Markov chain.
        "and 10 pallets": FlowLine(
            [attrs.evolve(station, scv=0.5) for station in parallel.stations], pallets=10
        ),
    }
    plan = BufferPlan([Buffer(f"S{k}", 4) for k in range(1, 7)])
    for name, line in lines.items():
        prodplan.check(line, plan)
        started = time.process_time()
        stats = prodplan.check(line, plan).stats
        ours = stats["parts_simulated"] / (time.process_time() - started)
        theirs, rate, spread, flow_time = run_ciw(line)
        print(
            f"{name}: {ours / theirs:,.0f} times as many\n"
            f"  prodplan {ours:12,.0f} parts/s, rate {stats['rate']:.4f} ± "
            f"{stats['rate_half_width']:.4f}, flow time {stats['flow_time']:.2f}\n"
            f"  Ciw      {theirs:12,.0f} parts/s, rate {rate:.4f} ± {spread:.4f}, "
            f"flow time {flow_time:.2f}",
            flush=True,
        )


def run_ciw(line, horizon=50_000, batches=20):
    """Parts a second, the rate with its half width, and the flow time."""
    import ciw

    # The last station sends each part back to the first. An open line gets more parts than it can
    # hold, so the first is never starved, and Ciw spends no events on arrivals.
    stations, count = line.stations, len(line.stations)
    pallets = line.pallets or 1 + sum(each.machines + (each.buffer or 0) for each in stations)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([1e-9, float("inf")])] + [None] * (count - 1),
        batching_distributions=[ciw.dists.Deterministic(pallets)] * count,
        service_distributions=[
            ciw.dists.Exponential(each.rate)
            if each.scv == 1
            else ciw.dists.Gamma(1 / each.scv, each.scv / each.rate)
            for each in stations
        ],
        number_of_servers=[each.machines for each in stations],
        queue_capacities=[float("inf")] + [each.buffer for each in stations[:-1]],
        routing=[[float(j == (k + 1) % count) for j in range(count)] for k in range(count)],
    )
    ciw.seed(0)
    simulation = ciw.Simulation(network)
    started = time.process_time()
    simulation.simulate_until_max_time(horizon * (1 + 1 / batches))
    seconds = time.process_time() - started
    records = simulation.get_all_records()
    exits = [record.exit_date for record in records if record.node == count]
    length = horizon / batches
    means = [sum(at // length == batch for at in exits) / length for batch in range(1, batches + 1)]
    in_line = sum(
        each.exit_date - (each.service_start_date if each.node == 1 else each.arrival_date)
        for each in records
    )
    spread = 2.093 * statistics.stdev(means) / batches**0.5
    return len(exits) / seconds, statistics.fmean(means), spread, in_line / len(exits)


def plain(settings):
    """The evaluator's time on lines of single machines, beside that of another checkout."""
    roots = [Path(__file__).parents[1], *filter(None, [settings.against])]
    for count, scv in ((2, 0.5), (7, 1), (30, 2), (100, 1)):
        runs = [[timed_check(root, count, scv) for root in roots] for _ in range(3)]
        for root, (seconds, rate) in zip(roots, map(min, zip(*runs, strict=True)), strict=True):
            print(f"{count:3} stations, SCV {scv:3}: {1000 * seconds:6.1f} ms, rate {rate}, {root}")


def timed_check(root, count, scv):
    folders = os.pathsep.join(str(root / name) for name in ("core", "plugins"))
    printed = subprocess.check_output(
        [sys.executable, "-Wignore", "-c", TIMED_CHECK, str(count), str(scv)],
        env={**os.environ, "PYTHONPATH": folders},
    )
    return tuple(map(float, printed.split()))


def allocate(settings):
    """16 spaces on five stations. The rates shown are exact."""
    prodplan.solve(line_of([1.0] * 5, total_buffer=4))
    for rates in ([1.0] * 5, [1.1, 0.9, 1.2, 1.0, 0.95]):
        line = line_of(rates, total_buffer=16)
        print(f"rates {rates}")
        for method in ("simulation-search", "discrete-lp", "markov"):
            result = prodplan.solve(line, method, time_limit=120, workers=settings.workers)
            print(
                f"  {method:18} {result.seconds:6.2f} s  {result.objective:.6f} {sizes_of(result)}"
            )


def long_line(settings):
    """300 spaces on 30 unequal stations."""
    from measuring import peak_memory_during

    line = prodplan.generate(
        "flow-line", stations=30, buffer=10, base_rate=1, scv=1, allocate=True, spread=0.2
    )
    line = attrs.evolve(line, total_buffer=300)
    even = BufferPlan([Buffer(f"S{k}", 10 + (10 <= k < 20)) for k in range(1, 30)])
    result, peak = peak_memory_during(lambda: prodplan.solve(line, workers=settings.workers))
    baseline = prodplan.check(line, even).objective
    print(f"{result.seconds:.1f} s, {peak / 1e6:.0f} MB, stopped by {result.stopped_by}")
    print(
        f"rate {result.objective:.4f} ± {result.stats['rate_half_width']:.4f}, {sizes_of(result)}"
    )
    print(f"even {baseline:.4f}: {result.objective / baseline - 1:+.1%}")


def ten_seconds(settings):
    """400 spaces on 100 unequal stations: 10 s against a full run, both checked in full."""
    prodplan.solve(line_of([1.0] * 5, total_buffer=4))
    for seed, (name, fields) in enumerate(HUNDRED_STATIONS.items(), 1):
        draw = random.Random(seed)
        stations = [Station(f"S{k + 1}", **fields(draw)) for k in range(100)]
        line = FlowLine(stations, total_buffer=400)
        short, full = (
            prodplan.solve(line, time_limit=seconds, seed=seed, workers=settings.workers)
            for seconds in (10, 600)
        )
        even = BufferPlan([Buffer(f"S{k}", 4 + (48 < k <= 52)) for k in range(1, 100)])
        at_ten, at_even = (prodplan.check(line, plan).objective for plan in (short.plan, even))
        print(
            f"{name:18} full run {full.objective:.4f} in {full.seconds:3.0f} s, "
            f"10 s {at_ten / full.objective - 1:+.2%} (first plan after "
            f"{short.history[0].seconds:.1f} s), even {at_even / full.objective - 1:+.1%}",
            flush=True,
        )


PARTS = {
    "table-5": table_5,
    "search": search,
    "ciw": ciw,
    "plain": plain,
    "allocate": allocate,
    "long-line": long_line,
    "ten-seconds": ten_seconds,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--workers", type=int, default=1, help="for the timed solves")
    parser.add_argument("--against", type=Path, help="another checkout, for `plain`")
    settings = parser.parse_args()
    names = settings.parts or list(PARTS)
    if unknown := set(names) - set(PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    for name in names:
        print(f"\n{name}: {PARTS[name].__doc__}")
        PARTS[name](settings)
