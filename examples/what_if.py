"""What would a longer or a shorter day on the presses do to the print shop's costs?"""

from pathlib import Path

import attrs

import prodplan

shop = prodplan.load(Path(__file__).with_name("print_shop.toml"))

for minutes in (-240, -30, 0, 60):
    presses = [
        attrs.evolve(press, capacity=[day + minutes for day in press.capacity])
        for press in shop.machines
    ]
    result = prodplan.solve(attrs.evolve(shop, machines=presses), "runs")
    answer = f"{result.objective:,.2f}" if result.plan else result.reasons[0]
    print(f"{minutes:+4} minutes a day: {answer}")
