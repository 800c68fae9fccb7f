"""Bytes as text, in the encodings that editors and spreadsheets save."""

from __future__ import annotations

import codecs
import re
import unicodedata
import warnings

from prodplan.domain.errors import Fault, InputError, ProdplanWarning
from prodplan.domain.wording import quoted

# UTF-32 comes first, since its mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32LE",
    codecs.BOM_UTF32_BE: "UTF-32BE",
    codecs.BOM_UTF16_LE: "UTF-16LE",
    codecs.BOM_UTF16_BE: "UTF-16BE",
    codecs.BOM_UTF8: "UTF-8",
}
# Western, Central European, Cyrillic, Japanese, Korean and Chinese. In a tie the earlier wins.
_CODE_PAGES = ("Windows-1252", "Windows-1250", "Windows-1251", "cp932", "cp949", "cp936")
# The two bytes of each character that is in everyday use, or a plain one.
_EVERYDAY = {
    "cp932": re.compile(rb"([\x81-\x98].|[\x00-\x7f])*", re.DOTALL),
    "cp949": re.compile(rb"([\xa1\xa3\xb0-\xc8][\xa1-\xfe]|[\x00-\x7f])*"),
    "cp936": re.compile(rb"([\xa1\xa3\xb0-\xd7][\xa1-\xfe]|[\x00-\x7f])*"),
}
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_USUAL_SYMBOLS = re.compile(r"[\xa0\u2013\u2014\u2018-\u201e]|m[²³]$|^°[CF]$|^[£€][A-Za-z]?$")
_SAMPLE = 100_000


def decode(content: bytes, source: str) -> str:
    """The text. A code page has to be guessed, so it comes with a warning."""
    marked = _marked_encoding(content)
    encoding = marked or "UTF-8"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding).count("\n") + 1
        place = f"{source}, line {line}"
        guess = None if marked or b"\0" in content else _in_a_code_page(content, error.start, place)
        if guess is None:
            message = f"this is not {encoding} text. Save the file as UTF-8."
            raise InputError(Fault(message, source=place)) from None
        text = guess
    # Old exports end with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without its mark, UTF-16 shows by the zero that goes with each plain letter.
    even, odd = content[0:200:2], content[1:200:2]
    if max(even.count(0), odd.count(0)) > len(even) / 2:
        return "UTF-16LE" if odd.count(0) > even.count(0) else "UTF-16BE"
    return None


def _in_a_code_page(content: bytes, start: int, place: str) -> str | None:
    sample = content[content.rfind(b"\n", 0, start) + 1 : start + _SAMPLE]

    def words(page: str) -> list[str]:
        found = dict.fromkeys(_WORD.findall(sample.decode(page, "replace")))
        return [word for word in found if not word.isascii()][:500]

    def oddness(page: str) -> float:
        odd = [_is_odd(word, page) for word in words(page)]
        return sum(odd) / len(odd)

    for page in sorted(_CODE_PAGES, key=oddness):
        try:
            text = content.decode(page)
        except UnicodeDecodeError:
            continue
        message = (
            f"this is not UTF-8, so it is read as {page}. If {quoted(words(page)[0])} looks "
            "wrong, save the file as UTF-8."
        )
        warnings.warn(str(Fault(message, source=place)), ProdplanWarning, stacklevel=2)
        return text
    return None


def _is_odd(word: str, page: str) -> bool:
    """Whether a word has rare characters, symbols, two alphabets or only accented letters."""
    if "\ufffd" in word:
        return True
    if page in _EVERYDAY:
        return not _EVERYDAY[page].fullmatch(word.encode(page, "replace"))
    word = _USUAL_SYMBOLS.sub("", word)
    scripts = {unicodedata.name(letter, "?").split()[0] for letter in word}
    if len(word) < 2:
        return False
    if scripts == {"CYRILLIC"}:
        return not (word.isupper() or word[1:].islower())
    return scripts != {"LATIN"} or (len(word) > 2 and not re.search("[A-Za-z]", word))
