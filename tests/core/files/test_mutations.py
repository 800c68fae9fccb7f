"""A valid file, however it is mutated, gives its contents or an InputError."""

import contextlib
import copy
import io
import json
import random
import re
import shutil
import warnings
import zipfile

import pytest
import tomli_w

import prodplan
from prodplan.files import load_plan
from prodplan.registry.selection import open_registry
from tests.core.files.test_notation import TRIGEIRO
from tests.core.files.workshop import AWKWARD, read_csv, write_folder
from tests.support import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
KINDS = ["lot-sizing", "stochastic-lot-sizing", "flow-line", "routing", "multi-plant"]
VALUES = [
    *(None, True, 0, -1, 2, 0.5, 10**9, 10**400, 1e308, 1e-320, float("nan"), float("inf")),
    *("", "x", "1", "\ud800", [], [[]], [None], [1, 2], ["a"], [{}], {}, {"name": []}, {"": 1}),
]
CELLS = [
    *AWKWARD,
    "",
    "",
    "0",
    "-1",
    "1e999",
    "9" * 400,
    "²",
    "1.234",
    "periods",
    "plan",
    "history",
]
PIECES = [
    *(bytes([each]) for each in b"\"'[]{},;=.-\n\r\t \x00\xff\xe9"),
    b"9" * 30,
    b"e999",
    b"nan",
]


@contextlib.contextmanager
def only_input_errors():
    with warnings.catch_warnings(), contextlib.suppress(prodplan.InputError):
        warnings.simplefilter("ignore", prodplan.ProdplanWarning)
        yield


def mutated_bytes(content, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        lines = content.splitlines(keepends=True) or [b""]
        piece = rng.choice([b"", rng.choice(PIECES), rng.choice(lines), rng.randbytes(1)])
        content = content[:at] + piece + content[at + rng.choice([0, 0, 1, 1, 1, 5, 50, 10**6]) :]
    return content


def mutated_data(data, rng):
    data = copy.deepcopy(data)
    for _ in range(rng.randint(1, 2)):
        owner, key = data, rng.choice(list(data))
        while owner[key] and isinstance(owner[key], dict | list) and rng.random() < 0.85:
            owner = owner[key]
            key = rng.choice(list(owner)) if isinstance(owner, dict) else rng.randrange(len(owner))
        if rng.random() < 0.15:
            del owner[key]
        else:
            owner[key] = copy.deepcopy(rng.choice(VALUES))
    return data


def mutated_rows(rows, rng):
    rows = [list(row) for row in rows]
    for _ in range(rng.randint(1, 3)):
        row = rng.choice(rows or [[]])
        at, choice = rng.randrange(len(row) + 1), rng.random()
        if choice < 0.6:
            row[at : at + 1] = [rng.choice(CELLS)]
        elif choice < 0.7:
            del row[at:]
        elif choice < 0.8:
            rows = [each[:at] + each[at + 1 :] for each in rows]
        elif choice < 0.9:
            rows.insert(rng.randrange(len(rows) + 1), list(row))
        else:
            rows = [each for each in rows if each is not row]
    return rows


def mutated_files(source, folder, count):
    """Yields paths of mutants: half with broken syntax, half with sound syntax and odd values."""
    rng, target = random.Random(str(source.relative_to(ROOT))), folder / source.name
    if source.is_dir():
        shutil.copytree(source, target)
    for number in range(count):
        original = rng.choice(sorted(source.iterdir())) if source.is_dir() else source
        path = target / original.name if source.is_dir() else target
        if number % 2 or source.suffix == ".toml":
            path.write_bytes(mutated_bytes(original.read_bytes(), rng))
        elif source.is_dir():
            write_folder(target, {path.stem: mutated_rows(read_csv(original), rng)})
        else:
            path.write_text(json.dumps(mutated_data(json.loads(original.read_bytes()), rng)))
        yield target
        shutil.copyfile(original, path)


@pytest.mark.parametrize("name", ["problem.json", "problem.toml", "problem"])
@pytest.mark.parametrize("kind", KINDS)
def test_problems(tmp_path, kind, name):
    refused = 0
    for path in mutated_files(FIXTURES / "v1" / kind / name, tmp_path, 60):
        refused += 1
        with only_input_errors():
            assert prodplan.load(path).kind == kind
            refused -= 1
    assert refused


@pytest.mark.parametrize("name", ["result.json", "result.toml", "result"])
@pytest.mark.parametrize("kind", ["lot-sizing", "multi-plant"])
def test_results(tmp_path, kind, name):
    problem = prodplan.load(FIXTURES / "v1" / kind / "problem.json")
    for path in mutated_files(FIXTURES / "v1" / kind / name, tmp_path, 60):
        with only_input_errors():
            assert json.dumps(prodplan.load_result(path).to_dict(), allow_nan=False)
        with only_input_errors():
            evaluation = prodplan.check(problem, load_plan(path, problem))
            assert evaluation.violations or evaluation.objective is not None


def mutated_archive(content, rng):
    """The same zip file, still sound, with one of its XML parts changed."""
    source, mutant = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    chosen = rng.choice(
        [name for name in source.namelist() if re.search("sheet|book|content|Str", name)]
    )
    with zipfile.ZipFile(mutant, "w") as archive:
        for name in source.namelist():
            part = source.read(name)
            if name == chosen and rng.random() < 0.3:
                part = mutated_bytes(part, rng)
            elif name == chosen:
                found = rng.choice(list(re.finditer(rb'(?<==")[^"]{1,12}|(?<=>)[^<]+', part)))
                value = rng.choice([b"", b"0", b"-1", b"e", b"A0", b"4294967295", b"1e999", b"NaN"])
                part = part[: found.start()] + value + part[found.end() :]
            archive.writestr(name, part)
    return mutant.getvalue()


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_workbooks(tmp_path, suffix):
    content = (FIXTURES / "spreadsheets" / f"spare-parts.{suffix}").read_bytes()
    rng, path = random.Random(suffix), tmp_path / f"a.{suffix}"
    for number in range(20):
        if suffix != "xls" and number % 4:
            path.write_bytes(mutated_archive(content, rng))
        else:
            mutant = bytearray(content if number else content[:3000])
            for _ in range(8):
                mutant[rng.randrange(len(mutant))] = rng.randrange(256)
            path.write_bytes(mutant)
        with only_input_errors():
            assert prodplan.load(path).kind == "stochastic-lot-sizing"


def test_trigeiro(tmp_path):
    rng, path = random.Random(0), tmp_path / "A.DAT"
    for _ in range(400):
        path.write_bytes(mutated_bytes(TRIGEIRO.encode(), rng))
        with only_input_errors():
            assert prodplan.load(path).kind == "lot-sizing"


def test_registries(tmp_path):
    preset = {"method": "fix-and-optimize", "summary": "Ours", "options": {}}
    choices = {"methods": ["novel"], "aliases": {"n": "novel"}, "disabled": ["classical"]}
    data = {"format_version": 1, "lot-sizing": choices | {"presets": {"ours": preset}}}
    rng = random.Random(0)
    for number in range(200):
        path = tmp_path / f"{number}.toml"
        content = mutated_bytes(tomli_w.dumps(data).encode(), rng)
        # TOML cannot hold every odd value.
        with contextlib.suppress(TypeError, UnicodeError):
            content = content if number % 2 else tomli_w.dumps(mutated_data(data, rng)).encode()
        path.write_bytes(content)
        with only_input_errors():
            assert open_registry(path).usable("lot-sizing")
