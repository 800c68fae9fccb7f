import sys

import pytest

from prodplan.registry import discovery
from tests.core.processes import write_plugin


@pytest.fixture
def install(tmp_path_factory, monkeypatch):
    """Makes `install(package, source)` a plugin for this test alone."""
    folder = tmp_path_factory.mktemp("site")
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=":")
    monkeypatch.setattr(discovery, "_installed", None)
    modules = []

    def install(package, source):
        modules.append(write_plugin(folder, package, source))

    yield install
    for module in modules:
        sys.modules.pop(module, None)


@pytest.fixture(autouse=True)
def forget_registered_methods():
    yield
    discovery.registered.clear()
