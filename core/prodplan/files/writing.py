"""Output that is written whole or not at all."""

from __future__ import annotations

import contextlib
import itertools
import os
import secrets
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path

from prodplan.domain.documents import file_error
from prodplan.domain.errors import InputError
from prodplan.domain.wording import listed
from prodplan.files.formats import FOLDER, RESULT_FORMATS, SHEET_FILES
from prodplan.files.formats import format_of as format_of


def check_destination(
    path: str | PathLike[str], formats: Iterable[str], inputs: Iterable[str | PathLike[str]] = ()
) -> None:
    """Refuses a path of another format, one that cannot be written, and one that is an input."""
    formats, target = tuple(formats), Path(path)
    try:
        if overwrites(path, inputs):
            raise file_error(path, "this would overwrite the input. Choose another name.")
        if format_of(path) not in formats:
            endings = ("/ for CSV files" if each == FOLDER else each for each in formats)
            message = f"this format cannot be written. End the name in {listed(endings, 'or')}."
            raise file_error(path, message)
        check_replaceable(path)
        if format_of(path) == FOLDER and target.is_file():
            raise file_error(path, "a file has this name, so a folder cannot. Choose another.")
        if formats == RESULT_FORMATS and _holds_a_problem(target):
            message = "it holds a problem, whose files a plan could overwrite. Choose another."
            raise file_error(path, message)
        target = target.resolve()
        with _scratch_in(target if target.is_dir() else target.parent) as scratch:
            (scratch / (target.name or "file")).touch()
    except FileNotFoundError:
        raise file_error(
            path, f"there is no folder {Path(path).parent}. Create it first."
        ) from None
    except InputError:
        raise
    except (OSError, RuntimeError, ValueError) as error:
        raise _unwritable(path, error) from None


def overwrites(path: str | PathLike[str], inputs: Iterable[str | PathLike[str]]) -> bool:
    return not _files_of(path).isdisjoint(found for each in inputs for found in _files_of(each))


def check_replaceable(path: str | PathLike[str]) -> None:
    """Refuses what is read-only, and a file that another program has locked."""
    target = Path(path)
    if target.exists() and not os.access(target, os.W_OK):
        raise file_error(path, "it is read-only. Choose another name.")
    if target.is_file():
        try:
            # Only opening it shows a lock on Windows. This mode leaves it as it is.
            target.open("r+b").close()
        except OSError as error:
            raise _unwritable(path, error) from None


def _sheet_files(folder: Path) -> list[Path]:
    paths = folder.iterdir() if folder.is_dir() else ()
    return [path for path in paths if path.suffix.lower() in SHEET_FILES]


def _files_of(given: str | PathLike[str]) -> set[tuple[int, int] | str]:
    """A file, or a folder and its sheets, known so that a link to one counts as the same."""
    paths = [Path(given), *_sheet_files(Path(given))]
    return {_identity(path) for path in paths if path.exists()}


def _identity(path: Path) -> tuple[int, int] | str:
    status = path.stat()
    # Some network and cloud drives give every file the number 0.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(path.resolve())


def _holds_a_problem(folder: Path) -> bool:
    return any(path.stem.strip().lower() == "settings" for path in _sheet_files(folder))


@contextlib.contextmanager
def written_whole(path: str | PathLike[str]) -> Iterator[Path]:
    """Yields a temporary path, which takes the place of `path` once the block has ended well."""
    target = Path(path).resolve()
    try:
        with _scratch_in(target.parent) as scratch:
            temporary = scratch / target.name
            yield temporary
            if target.is_file():
                shutil.copymode(target, temporary)
            temporary.replace(target)
    except (OSError, UnicodeError) as error:
        raise _unwritable(path, error) from None


@contextlib.contextmanager
def folder_written_whole(path: str | PathLike[str], files: Sequence[str]) -> Iterator[Path]:
    """Yields an empty folder, whose files take the place of those named once the block ends well.

    Other files stay. The first one named leaves first and arrives last, so that a folder that
    was caught half-way by a power cut lacks it.
    """
    target = Path(path).resolve()
    if not target.is_dir():
        with written_whole(path) as temporary:
            temporary.mkdir()
            yield temporary
        return
    names = list(dict.fromkeys(files))
    try:
        for name in names:
            # A folder in the way would be thrown out with the old files.
            if (target / name).is_dir():
                raise file_error(Path(path) / name, "a folder has this name. Choose another place.")
        with _scratch_in(target) as old, _scratch_in(target) as temporary:
            yield temporary
            moves = [(target / name, old / name) for name in names]
            moves += [(temporary / name, target / name) for name in reversed(names)]
            _move_all_or_none([move for move in moves if os.path.lexists(move[0])])
    except (OSError, UnicodeError) as error:
        raise _unwritable(path, error) from None


def _move_all_or_none(moves: list[tuple[Path, Path]]) -> None:
    begun = []
    try:
        for source, destination in moves:
            begun.append((source, destination))
            source.replace(destination)
    except BaseException:
        for source, destination in reversed(begun):
            if not os.path.lexists(source):
                destination.replace(source)
        raise


@contextlib.contextmanager
def _scratch_in(folder: Path) -> Iterator[Path]:
    # A rename is atomic only within one file system. A folder of tempfile's is private, and on
    # Windows a file that is made in it stays so wherever it is moved.
    scratch = folder / f".prodplan-{secrets.token_hex(4)}"
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def save_elsewhere(save: Callable[[str], None], path: str) -> str | None:
    """Saves under a free name what `path` would not take: in its format, or else as JSON."""
    target, form = Path(path).absolute(), format_of(path)
    folders = dict.fromkeys((Path(path).parent, Path(), Path(tempfile.gettempdir())))
    stem = target.name if form == FOLDER else target.stem
    for ending, folder in itertools.product(dict.fromkeys((form, ".json")), folders):
        names = (str(folder / f"{stem} ({copy})") + ending for copy in itertools.count(2))
        name: str = next(each for each in names if not os.path.lexists(each.removesuffix(FOLDER)))
        # The first failure has been told of, and is most likely the cause of this one too.
        with contextlib.suppress(Exception):
            save(name)
            return name
    return None


def _unwritable(path: object, error: Exception) -> Exception:
    cause = getattr(error, "strerror", None) or error
    way_out = "Choose another place."
    if isinstance(error, PermissionError) and os.path.lexists(str(path)):
        way_out = "If it is open in another program, close it there. Or choose another name."
    return file_error(path, f"it cannot be written: {cause}. {way_out}")
