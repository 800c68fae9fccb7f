"""The format of a path, which its name decides."""

from __future__ import annotations

import os
from os import PathLike
from pathlib import Path

FOLDER = "/"
"""The format of a path that ends in a slash or is a folder: CSV files."""

PROBLEM_FORMATS = (".json", ".toml", ".xlsx", FOLDER)
RESULT_FORMATS = (".json", ".toml", ".xlsx", ".html", FOLDER)
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
SHEET_FILES = (".csv", ".tsv", ".txt")


def format_of(path: str | PathLike[str]) -> str:
    """The path's suffix in lower case, or FOLDER."""
    is_folder = os.fspath(path).endswith(("/", os.sep)) or os.path.isdir(path)  # noqa: PTH112
    return FOLDER if is_folder else Path(path).suffix.lower()


def has_sheets(path: str | PathLike[str]) -> bool:
    return format_of(path) in (FOLDER, *WORKBOOKS)
