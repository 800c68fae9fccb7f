import shutil
from pathlib import Path

import pytest

from tests.core.study.bench import Bench


@pytest.fixture(scope="session")
def toy_env(tmp_path_factory):
    """The environment of a process in which the toy problem is an installed plugin."""
    site = tmp_path_factory.mktemp("site")
    shutil.copy(Path(__file__).with_name("toy.py"), site / "toy_plugin.py")
    info = site / "toy_plugin-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: toy-plugin\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[prodplan]\ntoy = toy_plugin\n")
    return {"PYTHONPATH": str(site)}


@pytest.fixture
def bench(tmp_path, toy_env):
    bench = Bench(tmp_path, toy_env)
    yield bench
    bench.gate.touch()
    for process in bench.processes:
        process.kill()
        process.communicate()
