"""A model in an LP or MPS file, with its blocks in a .dec file of the same stem.

The files are read in Python, since a solver's own reader may abort the process on a broken one.
"""

from pathlib import Path
from typing import Any

from prodplan.toolkit import listed, read_text
from prodplan_decomposition.formats.dec import assign_blocks
from prodplan_decomposition.formats.lp import read_lp
from prodplan_decomposition.formats.mps import read_mps
from prodplan_decomposition.formats.parsed import file_error

_READERS = {".lp": read_lp, ".mps": read_mps}


def recognises(path: Path, head: str) -> bool:
    return path.suffix.lower() in (*_READERS, ".dec")


def read(path: Path, text: str) -> dict[str, Any]:
    if path.suffix.lower() == ".dec":
        model_path = _partner(path, *_READERS)
        parsed = _READERS[model_path.suffix.lower()](model_path, read_text(model_path))
        assign_blocks(parsed, path, text)
    else:
        parsed = _READERS[path.suffix.lower()](path, text)
        dec_path = _partner(path, ".dec")
        assign_blocks(parsed, dec_path, read_text(dec_path))
    return {"problem": "block-lp", "name": path.stem, **parsed.fields()}


def _partner(path: Path, *suffixes: str) -> Path:
    """The other file of the pair."""
    found = []
    for suffix in suffixes:
        spellings = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
        found += [each for each in spellings if each.is_file()][:1]
    if not found:
        wanted = listed((path.with_suffix(suffix).name for suffix in suffixes), "or")
        holds = "the blocks" if suffixes == (".dec",) else "the model"
        raise file_error(path, None, f"there is no {wanted} beside it. Put {holds} in that file.")
    if len(found) > 1:
        names = listed(each.name for each in found)
        raise file_error(path, None, f"both {names} are beside it. Name the one that you mean.")
    return found[0]
