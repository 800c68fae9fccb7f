"""Reads registry.toml: the order, aliases, presets and disabled names of each problem."""

from __future__ import annotations

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from prodplan.domain.documents import read_document, take_format_version
from prodplan.domain.errors import Fault, InputError
from prodplan.domain.records.structure import structure
from prodplan.registry.shipped import shipped


@attrs.frozen
class Preset:
    method: str
    summary: str = ""
    options: Mapping[str, Any] = attrs.Factory(dict)


@attrs.frozen
class Preferences:
    """The choices for one problem."""

    methods: Sequence[str] = ()
    aliases: Mapping[str, str] = attrs.Factory(dict)
    presets: Mapping[str, Any] = attrs.Factory(dict)
    disabled: Sequence[str] = ()

    def under(self, upper: Preferences) -> Preferences:
        """These choices with a user's laid over them."""
        return Preferences(
            tuple(dict.fromkeys([*upper.methods, *self.methods])),
            {**self.aliases, **upper.aliases},
            {**self.presets, **upper.presets},
            (*self.disabled, *upper.disabled),
        )


def read_preferences(path: Path) -> dict[str, Preferences]:
    """The choices in one file, by problem."""
    data = read_document(path, ".toml")
    take_format_version(data, path)
    found: dict[str, Preferences] = {}
    faults: list[Fault] = []
    for kind, given in data.items():
        try:
            chosen = structure(Preferences, given, f"{path}, {kind}")
            presets = {
                name: structure(Preset, preset, f"{path}, {kind}, presets, {name}")
                for name, preset in chosen.presets.items()
            }
            found[kind] = attrs.evolve(chosen, presets=presets)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return found


@functools.cache
def bundled_preferences() -> dict[str, Preferences]:
    return read_preferences(shipped("registry.toml"))
