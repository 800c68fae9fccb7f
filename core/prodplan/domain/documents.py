"""JSON and TOML, and the text of any file."""

from __future__ import annotations

import importlib
import io
import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from prodplan.domain.decoding import decode
from prodplan.domain.errors import Fault, InputError
from prodplan.domain.limits import MAX_FILE_BYTES, MAX_NESTING
from prodplan.domain.records.values import Unreadable
from prodplan.domain.result import FORMAT_VERSION
from prodplan.domain.wording import quoted

_LONE_RETURN = re.compile(r"\r(?!\n)")
# Each group is named for the module that unpacks such a file.
_PACKING = re.compile(rb"(?P<gzip>\x1f\x8b)|(?P<bz2>BZh[1-9]1AY&SY)|(?P<lzma>\xfd7zXZ\0)")
# tomllib takes quadratic time over a key such as a.a.a.a.
_DOTTED_KEY = re.compile(rf"""^[ \t[]*+(?:[\w"'-]++[ \t]*+\.[ \t]*+){{{50 * MAX_NESTING}}}""", re.M)


def file_error(path: object, message: str) -> InputError:
    return InputError(Fault(message, source=str(path)))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = b"" if path.stat().st_size > MAX_FILE_BYTES else file.read(MAX_FILE_BYTES + 1)
            size = max(path.stat().st_size, len(content))
    except FileNotFoundError:
        raise file_error(path, "there is no such file. Check the path.") from None
    except (OSError, ValueError) as error:
        raise file_error(path, f"it cannot be read: {getattr(error, 'strerror', error)}.") from None
    if size > MAX_FILE_BYTES:
        raise file_error(path, f"it is over {MAX_FILE_BYTES // 10**6} MB, which is the limit.")
    return content


def read_text(path: Path) -> str:
    """A file's text, unpacked, limited in size and decoded, with line ends as \\n or \\r\\n."""
    return _LONE_RETURN.sub("\n", decode(_unpacked(read_bytes(path), path), str(path)))


def _unpacked(content: bytes, path: Path) -> bytes:
    if not (packing := _PACKING.match(content)):
        return content
    try:
        with importlib.import_module(str(packing.lastgroup)).open(io.BytesIO(content)) as file:
            unpacked: bytes = file.read(MAX_FILE_BYTES + 1)
    except Exception as error:
        # Each of the three modules has errors of its own.
        raise file_error(path, f"it cannot be unpacked: {error}. Pack it again.") from None
    if len(unpacked) > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES // 10**6} MB"
        raise file_error(path, f"unpacked, it is over {limit}, which is the limit.")
    return unpacked


def read_document(path: Path, suffix: str, text: str | None = None) -> dict[str, Any]:
    """The fields of a JSON or TOML file."""
    text = read_text(path) if text is None else text
    language = "JSON" if suffix == ".json" else "TOML"
    too_deep = f"it is nested more than {MAX_NESTING} levels deep, which is the limit."
    if language == "JSON" and not text.strip():
        raise file_error(path, "it is empty. Check that it was saved.")
    if language == "TOML" and _DOTTED_KEY.search(text):
        raise file_error(path, too_deep)
    try:
        data = (
            json.loads(text, object_pairs_hook=_once_each)
            if language == "JSON"
            else tomllib.loads(text)
        )
    except RecursionError:
        raise file_error(path, too_deep) from None
    except ValueError as error:
        raise file_error(path, f"this is not valid {language}: {error}.") from None
    if not isinstance(data, dict):
        raise file_error(path, "it must hold one object with named fields, in curly brackets.")
    if _deeper_than(data, MAX_NESTING):
        raise file_error(path, too_deep)
    return data


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            owner = f" in the record {quoted(found['name'])}" if "name" in found else ""
            raise ValueError(f"{quoted(key)} is given twice{owner}. Remove one")
        found[key] = value
    return found


def _deeper_than(value: Any, levels: int) -> bool:
    inside = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(
        _deeper_than(each, levels - 1) for each in inside if isinstance(each, dict | list)
    )


def take_format_version(data: dict[str, Any], path: Path) -> None:
    """Removes `format_version` from a file's fields, and refuses one that is not known."""
    version = data.pop("format_version", FORMAT_VERSION)
    if type(version) is Unreadable:
        raise file_error(f"{path}, format_version", version.message)
    if version == str(FORMAT_VERSION):
        raise file_error(f"{path}, format_version", "write this number without the quotes.")
    if version != FORMAT_VERSION or isinstance(version, bool):
        raise file_error(
            f"{path}, format_version",
            f"this prodplan reads version {FORMAT_VERSION}, not {quoted(version)}. "
            "Upgrade prodplan, or correct the number.",
        )


def document_text(data: Any, suffix: str) -> str:
    """Plain data as JSON with one record a line, or as TOML."""
    if suffix == ".json":
        return _json(data, "") + "\n"
    import tomli_w

    return tomli_w.dumps({k: _without_nulls(each) for k, each in data.items() if each is not None})


def _json(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, Mapping) and value:
        lines = [f"{inner}{_one_line(key)}: {_json(each, inner)}" for key, each in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], Mapping):
        return "[\n" + ",\n".join(inner + _one_line(each) for each in value) + f"\n{indent}]"
    return _one_line(value)


def _one_line(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _without_nulls(value: Any) -> Any:
    """TOML has no null. Below the top level, where an absent key would be lost, nan stands in."""
    if isinstance(value, Mapping):
        return {key: _without_nulls(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_without_nulls(each) for each in value]
    return float("nan") if value is None else value
