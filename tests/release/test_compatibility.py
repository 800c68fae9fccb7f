"""The comparison with a release catches each kind of break, and lets additions pass."""

import abc
import functools
from typing import Generic, NamedTuple, TypeVar

import attrs
import pytest
import typer

from tests.release.compatibility import breaches
from tests.release.surface import of_class, of_command, parameters


def between(describe, before, now):
    return "; ".join(breaches(describe(before), describe(now)))


@pytest.mark.parametrize(
    ("now", "breach"),
    [
        (lambda a, b=1, *, c=2: 0, ""),
        (lambda a=0, b=1, d=3, *, e=4, c=2, **more: 0, ""),
        (lambda a, *, c=2: 0, "f: b is gone"),
        (lambda a, d=3, b=1, *, c=2: 0, "f: b has moved"),
        (lambda a, *, b=1, c=2: 0, "f: b was 'either' and is 'keyword'"),
        (lambda a, b=2, *, c=2: 0, "f: b no longer defaults to 1"),
        (lambda a, b=1, *, c: 0, "f: c no longer defaults to 2"),
        (lambda a, b=1, *, c=2, d: 0, "f: d is new and required"),
    ],
)
def test_a_signature(now, breach):
    def describe(function):
        return {"f": {"parameters": parameters(function)}}

    assert between(describe, lambda a, b=1, *, c=2: 0, now) == breach


def plain(*bases, **members):
    return type("Plain", bases, members)


def record(**defaults):
    return attrs.make_class(
        "Record", {name: attrs.field(default=v) for name, v in defaults.items()}
    )


class Pair(NamedTuple):
    item: str
    period: int


class Triple(NamedTuple):
    item: str
    period: int
    note: str = ""


class Abstract(abc.ABC, Generic[TypeVar("T")]):
    @abc.abstractmethod
    def run(self): ...


@pytest.mark.parametrize(
    ("name", "before", "now", "breach"),
    [
        ("C", record(a=1), record(a=1, b=2), ""),
        ("C", record(a=1, b=2), record(a=1), "C: b is gone; C: b is gone from its attributes"),
        (
            "C",
            record(a=attrs.Factory(list)),
            record(a=attrs.Factory(dict)),
            "C: a no longer defaults to []",
        ),
        ("C", Pair, Triple, "C: its length was 2 and is 3"),
        ("C", plain(ValueError), plain(Exception), "C: ValueError is gone from its bases"),
        ("C", plain(a=property(len)), plain(a=functools.cached_property(len)), ""),
        ("C", plain(a=property(len)), plain(a=lambda self: 0), "C: a is gone from its attributes"),
        ("C", plain(run=lambda self: 0), plain(), "C.run is gone"),
        ("C", plain(run=lambda self, a: 0), plain(run=lambda self: 0), "C.run: a is gone"),
        ("C", plain(run=lambda self: 0), Abstract, "C: run has become abstract"),
        ("Context", plain(__init__=lambda self, job: None, run=lambda self: 0), Abstract, ""),
    ],
)
def test_a_class(name, before, now, breach):
    assert between(lambda cls: dict(of_class(name, cls, {})), before, now) == breach


@pytest.mark.parametrize(
    ("now", "breach"),
    [
        ((0, "--seed", "-s", "-r"), ""),
        ((0, "--seed"), "run: -s is gone"),
        (
            (0, "--rng", "-s"),
            "run: --seed is gone; run: -s was 'value --seed' and is 'value --rng'",
        ),
        (
            (1, "--seed", "-s"),
            "run: --seed no longer defaults to 0; run: -s no longer defaults to 0",
        ),
    ],
)
def test_a_flag(now, breach):
    def describe(option):
        app = typer.Typer(add_completion=False)

        @app.command()
        def run(seed: int = typer.Option(*option)): ...

        return dict(of_command("run", typer.main.get_command(app)))

    assert between(describe, (0, "--seed", "-s"), now) == breach
