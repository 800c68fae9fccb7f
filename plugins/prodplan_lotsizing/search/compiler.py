"""The process that `compiling.py` starts. It anneals a tiny shop, which fills numba's cache."""

from __future__ import annotations

import math
import random
import sys
import threading

from prodplan_lotsizing.data import Item, Machine
from prodplan_lotsizing.model.shop import Shop
from prodplan_lotsizing.problem import LotSizing
from prodplan_lotsizing.search.annealers import compiled_annealer
from prodplan_lotsizing.search.candidate import Multipliers
from prodplan_lotsizing.search.compiling import Compilation
from prodplan_lotsizing.search.packing import lot_for_lot


def compile_annealers(packages: list[str]) -> None:
    compilations = [Compilation(package) for package in packages]
    for compilation in compilations:
        threading.Thread(target=compilation.keep_alive, daemon=True).start()
    shop = Shop(LotSizing(2, [Item("A", [1, 1], setup_cost=1)], [Machine("M", [2, 2])]))
    for compilation in compilations:
        try:
            annealer = compiled_annealer(compilation.package, shop, random.Random(0))
            list(annealer.cool(lot_for_lot(shop), Multipliers([[0.0, 0.0]], -math.inf), 1.0, 0.01))
            compilation.marker.touch()
        finally:
            compilation.lock.unlink(missing_ok=True)


if __name__ == "__main__":
    compile_annealers(sys.argv[1:])
