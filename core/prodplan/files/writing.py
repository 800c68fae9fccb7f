"""Output that is written whole or not at all."""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path

from prodplan.files.documents import file_error
from prodplan.text import listed

FOLDER = "/"
"""The format of a path that ends in a slash or is a folder: CSV files."""


def format_of(path: str | PathLike[str]) -> str:
    """The path's suffix in lower case, or FOLDER."""
    is_folder = os.fspath(path).endswith(("/", os.sep)) or os.path.isdir(path)  # noqa: PTH112
    return FOLDER if is_folder else Path(path).suffix.lower()


def check_destination(
    path: str | PathLike[str], formats: Iterable[str], inputs: Iterable[str | PathLike[str]] = ()
) -> None:
    """Refuses a path of another format, one that cannot be written, and one that is an input."""
    formats, target = list(formats), Path(path)
    if format_of(path) not in formats:
        endings = listed(("/ for CSV files" if each == FOLDER else each for each in formats), "or")
        raise file_error(path, f"this format cannot be written. End the name in {endings}.")
    try:
        if target.exists() and any(
            Path(each).exists() and target.samefile(each) for each in inputs
        ):
            raise file_error(path, "this would overwrite the input. Choose another name.")
        if target.exists() and not os.access(target, os.W_OK):
            raise file_error(path, "it is read-only. Choose another name.")
        if format_of(path) == FOLDER and target.is_file():
            raise file_error(path, "a file has this name, so a folder cannot. Choose another.")
        with _scratch_beside(target.resolve()) as scratch:
            (scratch / target.resolve().name).touch()
    except FileNotFoundError:
        raise file_error(path, f"there is no folder {target.parent}. Create it first.") from None
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from None


@contextlib.contextmanager
def written_whole(path: str | PathLike[str]) -> Iterator[Path]:
    """Yields a draft's path, which takes the place of `path` once the block has ended well."""
    target = Path(path).resolve()
    try:
        with _scratch_beside(target) as scratch:
            draft = scratch / target.name
            yield draft
            if target.is_file():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None


@contextlib.contextmanager
def _scratch_beside(target: Path) -> Iterator[Path]:
    # A rename is atomic only within one file system.
    with tempfile.TemporaryDirectory(prefix=".prodplan-", dir=target.parent) as scratch:
        yield Path(scratch)


def _unwritable(path: object, error: Exception) -> Exception:
    cause = getattr(error, "strerror", None) or error
    return file_error(path, f"it cannot be written: {cause}. Choose another place.")
