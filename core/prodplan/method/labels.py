"""What a formulation says that its variables and rows belong to."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import mip

Family: TypeAlias = Mapping[Any, Any] | Sequence[Any]

_KEPT_AS = "prodplan_labels"


def label(model: mip.Model, terms: Family, *axes: str | None) -> None:
    """Says what a family of variables or rows belongs to, so that a strategy can split the model.

    `terms` is a dict keyed by tuples, or dicts and lists within each other. `axes` names the parts
    of a key, as in `label(model, setup, "item", "machine", "period")`, and None passes one over.
    Whatever has no label takes that of its neighbours in the matrix, so one family is often enough.
    """
    if not isinstance(terms, Mapping | Sequence) or isinstance(terms, str):
        raise TypeError(f"label takes a dict or a list of terms, not a {type(terms).__name__}")
    if not (any(axes) and all(isinstance(axis, str | None) for axis in axes)):
        raise TypeError('label needs a name for each part of a key, such as "item", "period"')
    # Only a strategy reads them, so any other solve pays nothing.
    vars(model).setdefault(_KEPT_AS, []).append((terms, axes))


def labelled(model: mip.Model) -> Iterator[tuple[str, Hashable, Any]]:
    """Each axis and label with a term that has it."""
    for terms, axes in vars(model).get(_KEPT_AS, ()):
        for key, term in _flat(terms, ()):
            if len(key) != len(axes):
                raise ValueError(f"label was given the axes {axes} for a key of {len(key)} parts")
            yield from ((axis, part, term) for axis, part in zip(axes, key, strict=True) if axis)


def _flat(terms: Any, key: tuple[Any, ...]) -> Iterator[tuple[tuple[Any, ...], Any]]:
    if not isinstance(terms, Mapping | list | tuple):
        yield key, terms
        return
    for part, inner in terms.items() if isinstance(terms, Mapping) else enumerate(terms):
        yield from _flat(inner, key + (part if isinstance(part, tuple) else (part,)))
