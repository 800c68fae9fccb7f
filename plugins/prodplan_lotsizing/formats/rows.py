"""A text file as rows of numbers."""

import re
from pathlib import Path

from prodplan import Fault, InputError
from prodplan.toolkit import number, read_text

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


class Rows:
    """Gives the lines that are not blank. One of the wrong length would shift all that follows."""

    def __init__(self, path: Path, text: str) -> None:
        self._path, self._line = path, 0
        # Ctrl-Z ends the files of old programs.
        lines = enumerate(text.partition("\x1a")[0].replace(";", " ").splitlines(), 1)
        self._left = [(at, line.split()) for at, line in lines if line.strip()][::-1]

    def left(self) -> bool:
        return bool(self._left)

    def ahead(self) -> int:
        """The length of the next row, or 0 where text or the end of the file comes next."""
        words = self._left[-1][1] if self._left else []
        return len(words) if words and _NUMBER.fullmatch(words[0]) else 0

    def words(self, what: str) -> list[str]:
        if not self._left:
            raise self.error(f"the file ends before {what}. Check that it is whole.")
        self._line, words = self._left.pop()
        return words

    def heading(self, start: str, what: str) -> list[str]:
        """The words that follow `start` in a line of text."""
        words, expected = self.words(what), start.split()
        if words[: len(expected)] != expected:
            raise self.error(f'{what} should come here, in a line that starts with "{start}".')
        return words[len(expected) :]

    def numbers(self, words: list[str], what: str) -> list[float]:
        if bad := next((word for word in words if not _NUMBER.fullmatch(word)), None):
            raise self.error(f'"{bad[:40]}" is not a number, and this line is {what}.')
        return [float(word) for word in words]

    def take(self, count: int, what: str, *, or_more: bool = False) -> list[float]:
        values = self.numbers(self.words(what), what)
        if len(values) < count or (len(values) > count and not or_more):
            raise self.error(f"{what} needs {count} numbers, and the line has {len(values)}.")
        return values

    def stream(self, count: int, what: str) -> list[float]:
        """Numbers that may break into lines anywhere."""
        values: list[float] = []
        while len(values) < count:
            words, missing = self.words(what), count - len(values)
            values += self.numbers(words[:missing], what)
            if words[missing:]:
                self._left.append((self._line, words[missing:]))
        return values

    def whole(self, value: float, what: str, most: int = 1_000_000) -> int:
        """A count, or the number of a record, in the line that was read last."""
        if not (1 <= value <= most and value.is_integer()):
            raise self.error(f"{what} is {number(value)}. Give a whole number from 1 to {most:,}.")
        return int(value)

    def finish(self, message: str) -> None:
        """Only text may follow."""
        if self.ahead():
            self._line = self._left[-1][0]
            raise self.error(message)

    def error(self, message: str) -> InputError:
        line = f", line {self._line}" if self._line else ""
        return InputError(Fault(message, source=f"{self._path}{line}"))


def companion(path: Path, other: Path, holds: str) -> Rows:
    """The rows of another file, which belongs to the one at `path`."""
    if not other.is_file():
        raise InputError(Fault(f"{other} is missing. Put {holds} there.", source=str(path)))
    return Rows(other, read_text(other))
