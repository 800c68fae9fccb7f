"""GCG's .dec format, which lists the rows of each block, and .blk, which lists the variables."""

from collections import defaultdict
from pathlib import Path

from prodplan import Fault, InputError
from prodplan.toolkit import quoted, suggestion
from prodplan_decomposition.formats.parsed import ParsedModel, fault_at, file_error, numbered_lines

_WITH_NUMBER = ("PRESOLVED", "CONSDEFAULTMASTER", "NBLOCKS", "BLOCK", "BLOCKCONSS", "BLOCKVARS")
# In a .dec file a variable's block follows from its rows, so these names are only checked.
_OF_VARIABLES = ("BLOCKVARS", "MASTERVARS", "LINKINGVARS")
_KEYWORDS = {*_WITH_NUMBER, *_OF_VARIABLES, "MASTERCONSS"}
# Searching for near names is slow.
_SUGGESTIONS = 10


def assign_blocks(parsed: ParsedModel, path: Path, text: str, *, by_variables: bool) -> None:
    """Gives the rows their blocks, or raises InputError with all the names at fault."""
    listing = _Listing(parsed, path, by_variables)
    words = (
        (at, word) for at, line in numbered_lines(text) for word in line.partition("\\")[0].split()
    )
    for at, word in words:
        is_name = word in parsed.rows or word in parsed.variables
        if word in _KEYWORDS or (word.upper() in _KEYWORDS and not is_name):
            keyword = word.upper()
            listing.begin(at, keyword, next(words, (at, ""))[1] if keyword in _WITH_NUMBER else "0")
        else:
            listing.take(at, word)
    if "NBLOCKS" not in listing.settings:
        raise file_error(path, None, "it has no NBLOCKS. Start with that and the number of blocks.")
    if listing.faults:
        raise InputError(listing.faults)
    if by_variables:
        listing.place_by_variables()


class _Listing:
    def __init__(self, parsed: ParsedModel, path: Path, by_variables: bool) -> None:
        self._parsed = parsed
        self._path = path
        self._of_variables = (*_OF_VARIABLES, "BLOCK") if by_variables else _OF_VARIABLES
        self.settings: dict[str, int] = {}
        self.faults: list[Fault] = []
        self._section = ""
        self._block: int | None = None
        self._listed_at: dict[str, int] = {}
        self._homes: dict[str, set[int]] = defaultdict(set)

    def begin(self, at: int, keyword: str, figure: str) -> None:
        if not (figure.isascii() and figure.isdigit() and len(figure) < 10):
            message = f"{keyword} must be followed by a whole number, not by {quoted(figure)}."
            raise file_error(self._path, at, message)
        if keyword in ("PRESOLVED", "CONSDEFAULTMASTER", "NBLOCKS"):
            self.settings[keyword], self._section = int(figure), ""
            return
        self._section = keyword
        self._block = int(figure) if keyword in _WITH_NUMBER else None
        count = self.settings.get("NBLOCKS")
        if self._block is not None and count is not None and self._block > count:
            self._complain(at, f"this is block {self._block}, and NBLOCKS is {count}. Correct one.")

    def take(self, at: int, name: str) -> None:
        if not self._section:
            message = f"{quoted(name)} is in no section. Put BLOCK 1 or MASTERCONSS before it."
            raise file_error(self._path, at, message)
        if self._section in self._of_variables:
            if name not in self._parsed.variables:
                self._complain(at, f"the model has no variable {quoted(name)}. Remove it.")
            elif self._block is not None:
                self._homes[name].add(self._block)
        elif name not in self._parsed.rows:
            self._complain(at, f"the model has no row {quoted(name)}. {self._advice(name)}".strip())
        elif name in self._listed_at and self._parsed.rows[name].block != self._block:
            first = self._listed_at[name]
            self._complain(at, f"the row {name} is on line {first} as well. Remove one of them.")
        else:
            self._listed_at[name] = at
            self._parsed.rows[name].block = self._block

    def place_by_variables(self) -> None:
        """A row that is not listed belongs to the first block that has all its variables."""
        for name, row in self._parsed.rows.items():
            homes = [self._homes[variable] for variable, factor in row.terms.items() if factor]
            if homes and name not in self._listed_at:
                row.block = min(set.intersection(*homes), default=None)

    def _advice(self, name: str) -> str:
        if self.settings.get("PRESOLVED"):
            return "With PRESOLVED 1 it may be a row of the presolved model. List the original's."
        return suggestion(name, self._parsed.rows) if len(self.faults) < _SUGGESTIONS else ""

    def _complain(self, at: int, message: str) -> None:
        self.faults.append(fault_at(self._path, at, message))
