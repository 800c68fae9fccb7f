"""Finds the names that someone may have meant. A name with another meaning is never one."""

from __future__ import annotations

import difflib
import itertools
import re
import unicodedata
from collections.abc import Iterable

_WORD = re.compile(r"\d+|[^\W\d_]+")
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_ACCENT = re.compile("[\u0300-\u036f]")
_ENDINGS = ("es", "ed", "ing", "imum")
_LONGEST, _MOST_WORDS_REORDERED = 200, 4


def words_of(name: str) -> list[str]:
    """The words and numbers of a name, in lower case and without accents."""
    plain = _ACCENT.sub("", unicodedata.normalize("NFKD", _CAMEL_CASE.sub(" ", name[:_LONGEST])))
    return _WORD.findall(unicodedata.normalize("NFC", plain).casefold())


def respellings(name: str, known: Iterable[str]) -> list[str]:
    """The names that this one misspells, abbreviates or has in another order, the nearest first.

    Each word is judged alone: `unit_cost` shares most of its letters with `unit_time`.
    """
    words = words_of(name)
    found = [each for each in known if words and _is_respelt(words, words_of(each))]
    return _nearest_first(name, found)


def completions(name: str, known: Iterable[str]) -> list[str]:
    """The names that this one is short for, as `holding` is for `holding_cost`."""
    words = set(words_of(name))
    return _nearest_first(name, [each for each in known if words and words < set(words_of(each))])


def _nearest_first(name: str, found: list[str]) -> list[str]:
    matcher = difflib.SequenceMatcher(b=name[:_LONGEST].casefold())

    def likeness(other: str) -> float:
        matcher.set_seq1(other[:_LONGEST].casefold())
        return matcher.ratio()

    return sorted(found, key=likeness, reverse=True)


def _is_respelt(given: list[str], known: list[str]) -> bool:
    if len(given) != len(known):
        # A space or an underscore may be the slip.
        numbers = [[word for word in words if word.isdigit()] for words in (given, known)]
        joined = "".join(given), "".join(known)
        slips = int(min(map(len, joined)) > 5)
        return numbers[0] == numbers[1] and _within(*joined, slips)
    orders = itertools.permutations(given) if len(given) <= _MOST_WORDS_REORDERED else [given]
    return any(all(map(_is_same_word, order, known)) for order in orders)


def _is_same_word(given: str, known: str) -> bool:
    if given.isdigit() or known.isdigit():
        return given.lstrip("0") == known.lstrip("0")
    if given == known or given.removeprefix(known) in _ENDINGS:
        return given.startswith(known)
    return _is_misspelt(given, known) or _is_abbreviated(given, known)


def _is_misspelt(given: str, known: str) -> bool:
    length = max(len(given), len(known))
    # Words that start differently are mostly other words: date and rate, minimize and maximize.
    if length < 3 or (length < 6 and given[0] != known[0] and given[1:] == known[1:]):
        return False
    return _within(given, known, 2 if length > 6 and given[:3] == known[:3] else 1)


def _is_abbreviated(given: str, known: str) -> bool:
    """As in `cap` for `capacity`, or `qty` for `quantity`."""
    if len(given) < 3 or given[0] != known[0]:
        return False
    letters = iter(known)
    consonants = not set(given[1:]) & set("aeiou")
    return known.startswith(given) or (consonants and all(each in letters for each in given))


def _within(one: str, other: str, slips: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped make the two the same."""
    if one == other or not slips or abs(len(one) - len(other)) > slips:
        return one == other
    pairs = enumerate(itertools.zip_longest(one, other))
    start = next(at for at, (mine, theirs) in pairs if mine != theirs)
    one, other = one[start:], other[start:]
    rests = [(one[1:], other), (one, other[1:]), (one[1:], other[1:])]
    if one[:2] == other[1::-1]:
        rests.append((one[2:], other[2:]))
    return any(_within(*rest, slips - 1) for rest in rests)
