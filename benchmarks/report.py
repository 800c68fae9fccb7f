"""The time to write, open and filter the report on a large shop.

    python benchmarks/report.py

It needs Chromium. The plans make each job in its period, so that nothing is solved.
"""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

from measuring import print_row
from playwright.sync_api import sync_playwright

import prodplan
from prodplan_lotsizing import Lot, LotPlan

SHOPS = [
    {"items": 100, "periods": 26, "machines": 4, "density": 0.7},
    {"items": 1000, "periods": 26, "machines": 20, "density": 0.3},
    {"items": 1000, "periods": 52, "machines": 20, "density": 0.3},
    {"items": 1000, "periods": 52, "machines": 20, "density": 1.0},
]
REPEATS = 3
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# The second frame starts once the first has been painted.
PAINTED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def result_of(shop):
    problem = prodplan.generate("lot-sizing", **shop, slackness=0.5)
    plan = LotPlan(
        [
            Lot(item.name, problem.machines[at % shop["machines"]].name, period, due, True)
            for at, item in enumerate(problem.items)
            for period, due in enumerate(item.demand, 1)
            if due
        ]
    )
    found = prodplan.check(problem, plan)
    return prodplan.Result(
        problem=problem.kind,
        method="lot-for-lot",
        solver="highs",
        status="feasible" if found.feasible else "rejected",
        objective=found.objective,
        plan=plan,
        parts=found.parts,
        violations=found.violations,
        tables=found.tables,
        instance=problem,
    )


def seconds(action):
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def in_the_browser(browser, path):
    """The seconds to open the page, to filter it to one item, and to clear the filter."""
    page = browser.new_page(viewport={"width": 1440, "height": 900})

    def painted(action):
        return seconds(lambda: (action(), page.evaluate(PAINTED)))

    times = [painted(lambda: page.goto(path.as_uri()))]
    assert page.locator("#gantt .lot").count()
    item = page.locator("[name=by-item]")
    times += [painted(lambda at=at: item.select_option(index=at)) for at in (50, 0)]
    page.close()
    return times


def main():
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        path = Path(scratch, "report.html")
        result_of(SHOPS[0]).save(path)
        print("| Items x periods x machines | Lots | MB | Write | Open | Filter | Clear |")
        for shop in SHOPS:
            result = result_of(shop)
            times = [seconds(lambda result=result: result.save(path))]
            runs = [in_the_browser(browser, path) for _ in range(REPEATS)]
            times += map(statistics.median, zip(*runs, strict=True))
            cells = [
                f"{shop['items']:,} x {shop['periods']} x {shop['machines']}",
                f"{len(result.plan.lots):,}",
                f"{path.stat().st_size / 1e6:.1f}",
                *(f"{each:.2f}" for each in times),
            ]
            print_row(*cells)


if __name__ == "__main__":
    main()
