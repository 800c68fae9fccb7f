"""A model in an LP or MPS file, with any blocks in a .dec or .blk file of the same stem.

The files are read in Python, since a solver's own reader may abort the process on a broken one.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from prodplan.toolkit import listed, read_text
from prodplan_decomposition.formats.dec import assign_blocks
from prodplan_decomposition.formats.lp import read_lp
from prodplan_decomposition.formats.mps import read_mps
from prodplan_decomposition.formats.parsed import file_error

_READERS = {".lp": read_lp, ".mps": read_mps}
_BLOCKS = (".dec", ".blk")
_PACKED = (".gz", ".bz2", ".xz")


def recognises(path: Path, head: str) -> bool:
    return _format(path) in (*_READERS, *_BLOCKS)


def read(path: Path, text: str) -> dict[str, Any]:
    if _format(path) in _READERS:
        parsed = _READERS[_format(path)](path, text)
        for blocks in _partners(path, _BLOCKS)[:1]:
            assign_blocks(parsed, blocks, read_text(blocks), by_variables=_format(blocks) == ".blk")
    else:
        model = _model_beside(path)
        parsed = _READERS[_format(model)](model, read_text(model))
        assign_blocks(parsed, path, text, by_variables=_format(path) == ".blk")
    return {"problem": "block-lp", "name": _unpacked(path).stem, **parsed.fields()}


def _unpacked(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in _PACKED else path


def _format(path: Path) -> str:
    return _unpacked(path).suffix.lower()


def _partners(path: Path, suffixes: Iterable[str]) -> list[Path]:
    """The files of the same stem, at most one in each of these formats."""
    found = []
    for suffix in suffixes:
        endings = (suffix + packing for packing in ("", *_PACKED))
        spellings = (each for ending in endings for each in (ending, ending.upper()))
        found += [*filter(Path.is_file, map(_unpacked(path).with_suffix, spellings))][:1]
    return found


def _model_beside(path: Path) -> Path:
    found = _partners(path, _READERS)
    if not found:
        wanted = listed((_unpacked(path).with_suffix(suffix).name for suffix in _READERS), "or")
        raise file_error(path, None, f"there is no {wanted} beside it. Put the model in that file.")
    if len(found) > 1:
        names = listed(each.name for each in found)
        raise file_error(path, None, f"both {names} are beside it. Name the one that you mean.")
    return found[0]
