import json
import signal
import sys
import warnings
import zlib
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from prodplan.cli import main, output
from tests.support import SOLVERS

# The frozen plugin there has a test, which tests/release runs.
collect_ignore = ["fixtures"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(params=SOLVERS)
def solver(request):
    return request.param


@pytest.fixture
def either_solver(request):
    """Shares the cases of a slow test out between the solvers, the same way in every run."""
    return SOLVERS[zlib.crc32(request.node.name.encode()) % len(SOLVERS)]


@pytest.fixture(params=[*SOLVERS, "gurobi"])
def any_solver(request):
    """Gurobi too, where it is installed and its licence holds."""
    if request.param == "gurobi":
        gurobipy = pytest.importorskip("gurobipy")
        try:
            gurobipy.Env(params={"OutputFlag": 0}).dispose()
        except gurobipy.GurobiError as error:
            pytest.skip(f"Gurobi has no licence here: {error}")
    return request.param


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def data(self):
        return json.loads(self.out)

    @property
    def words(self):
        """The output without its wrapping and alignment."""
        return " ".join(self.out.split())


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs `prodplan` in this process, in an empty folder, and holds its output to the rules."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(output.stdout, "width", 80)

    def cli(*arguments):
        monkeypatch.setattr(sys, "argv", ["prodplan", *map(str, arguments)])
        handler = signal.getsignal(signal.SIGINT)
        with warnings.catch_warnings(), pytest.raises(SystemExit) as ending:
            main()
        signal.signal(signal.SIGINT, handler)
        ran = Ran(ending.value.code or 0, *capsys.readouterr())
        assert "Traceback" not in ran.err
        for line in ran.out.splitlines():
            assert line == line.rstrip()
            assert len(line) <= 80 or ran.out.startswith(("{", "[", "Wrote")), line
        return ran

    return cli
