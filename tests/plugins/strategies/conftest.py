import pytest

import prodplan
from prodplan.registry import discovery
from tests.plugins.strategies import depots


@pytest.fixture(autouse=True)
def outside_formulations():
    depots.register()
    prodplan.register(depots.released_scaffold())
    yield
    discovery.registered.clear()
