import warnings

import pytest

import prodplan
from prodplan.registry.discovery import installed
from tests.core.files.workshop import Workshop, write_folder, write_workbook


@pytest.fixture(autouse=True)
def workshop_is_known_and_warnings_fail(monkeypatch):
    monkeypatch.setitem(installed().problems, Workshop.kind, Workshop)
    with warnings.catch_warnings():
        warnings.simplefilter("error", prodplan.ProdplanWarning)
        yield


@pytest.fixture(params=["workbook", "folder"])
def write(request, tmp_path):
    """Writes sheets, given by name as rows, in each of the two forms."""
    if request.param == "workbook":
        return lambda sheets: write_workbook(tmp_path / "shop.xlsx", sheets)
    return lambda sheets: write_folder(tmp_path / "shop", sheets)
