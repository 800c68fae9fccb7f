import bz2
import gzip
import lzma
import random
import re

import attrs
import pytest

import prodplan
from prodplan.domain import documents
from prodplan_decomposition import BlockLP, Constraint, Variable
from tests.support import EXPECTED, ROOT, case, cases_of

WRITTEN = ROOT / "tests" / "fixtures" / "model-files"
LP = r"""\ A comment
Maximize
 gain: 3x + 2 y - z + 0.5e1 n
   + 0 b + 7
Subject To
 one: x + y + x <= 8 \ x twice
 two: -2 <= z - n <= 4
 link: x + z + 1 >= 2
 same: y - b = 1
Bounds
 x <= 3
 -inf <= y <= 1e30
 z >= -1.5
 4 >= n
Generals
 n
Binaries
 b
End
"""
MPS = """* A comment
NAME example
OBJSENSE
    MAX
ROWS
 N gain
 L one
 E two
 G link
 E same
COLUMNS
 x gain 3 one 2
 x link 1
 y gain 2 one 1
 y same 1
 z gain -1 two 1
 z link 1
 M1 'MARKER' 'INTORG'
 n gain 5 two -1
 b same -1
 M2 'MARKER' 'INTEND'
RHS
 rhs gain -7 one 8
 rhs two 4 link 1
 rhs same 1
RANGES
 rng two -6
BOUNDS
 UP bnd x 3
 FR bnd y
 LO bnd z -1.5
 UP bnd n 4
ENDATA
"""
DEC = "\\ A comment\npresolved\n1\nNBlocks 2\nBLOCK 1\none\nblock 2\ntwo\nMASTERCONSS\nlink\n"
MODEL = BlockLP(
    [
        Variable("x", 3, upper=3),
        Variable("y", 2, lower=None),
        Variable("z", -1, lower=-1.5),
        Variable("n", 5, upper=4, integer=True),
        Variable("b", upper=1, integer=True),
    ],
    [
        Constraint("one", {"x": 2, "y": 1}, upper=8, block=1),
        Constraint("two", {"z": 1, "n": -1}, -2, 4, block=2),
        Constraint("link", {"x": 1, "z": 1}, lower=1),
        Constraint("same", {"y": 1, "b": -1}, 1, 1),
    ],
    maximize=True,
    constant=7,
    name="model",
)


@pytest.fixture
def load(tmp_path):
    def load(text, suffix=".lp", dec="NBLOCKS 0", by=None):
        (tmp_path / f"model{suffix}").write_text(text, encoding="utf-8")
        (tmp_path / "model.dec").write_text(dec, encoding="utf-8")
        return prodplan.load(tmp_path / f"model{by or suffix}")

    return load


def limits(records):
    return {each.name: (each.lower, each.upper) for each in records}


@pytest.mark.parametrize(("text", "suffix"), [(LP, ".lp"), (MPS, ".mps")], ids=["lp", "mps"])
def test_either_file_of_the_pair_gives_the_model(load, text, suffix):
    assert load(text, suffix, DEC) == MODEL
    assert load("\ufeff" + text.replace("\n", "\r\n"), suffix, DEC, by=".dec") == MODEL


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_what_highs_writes_reads_back(load, tmp_path, suffix):
    prodplan.export(MODEL, "direct", tmp_path / f"written{suffix}")
    again = load((tmp_path / f"written{suffix}").read_text(), suffix)
    # x = 3, y = 2, z = 2 and n = 4.
    assert prodplan.solve(again, isolate=False).objective == 38


def test_odd_but_valid_lp(load):
    problem = load(
        "min x[1,2] - - 2 max\nst\n3 x[1,2] =< 4\nc1: 2 <= max + bin\n"
        "none: 0 >= -5 last: max => 1\nbounds\nbin free\nmax = 2\nsemi\nend"
    )
    assert [each.objective for each in problem.variables] == [1, 2, 0]
    assert limits(problem.variables) == {"x[1,2]": (0, None), "max": (2, 2), "bin": (None, None)}
    assert limits(problem.constraints) == {
        "c1_": (None, 4),
        "c1": (2, None),
        "none": (-5, None),
        "last": (1, None),
    }


def test_every_kind_of_mps_bound_and_range(load):
    bounds = ["UP a -2", "MI b", "PL c", "FX d 3", "BV e", "LI f 2", "UI g 5", "LO h -9", "UP h -2"]
    problem = load(
        "ROWS\n N cost\n N spare\n L l\n G g\n E e\nCOLUMNS\n"
        + "".join(f" {name} l 1\n" for name in "abcdefgh")
        + "RHS\n l 10 g 1D1\n e 10\nRANGES\n l -3 g -3\n e 3\nBOUNDS\n"
        + "".join(f" {line}\n" for line in bounds)
        + "ENDATA",
        ".mps",
    )
    assert list(limits(problem.variables).values()) == [
        *[(None, -2), (None, None), (0, None), (3, 3)],
        *[(0, 1), (2, None), (0, 5), (-9, -2)],
    ]
    assert [each.name for each in problem.variables if each.integer] == ["e", "f", "g"]
    expected = {"spare": (None, None), "l": (7, 10), "g": (10, 13), "e": (10, 13)}
    assert limits(problem.constraints) == expected


def test_fixed_mps_may_have_spaces_in_names(load):
    problem = load(
        "NAME          SPACES\nROWS\n N  COST\n L  ROW 1\nCOLUMNS\n"
        "    MY X      COST               2.0   ROW 1              1.0\n"
        "RHS\n              ROW 1              4.0\nENDATA\n",
        ".mps",
    )
    assert problem.constraints == (Constraint("ROW 1", {"MY X": 1}, upper=4),)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("two", "twoo", r'dec, line 8: the model has no row "twoo"\. With PRESOLVED 1'),
        ("link", "one", "line 10: the row one is on line 6 as well"),
        ("block 2", "block 3", "this is block 3, and NBLOCKS is 2"),
        ("NBlocks 2", "NBlocks two", "followed by a whole number"),
        ("NBlocks 2", "", "no NBLOCKS"),
    ],
)
def test_a_bad_dec_file_is_named_with_its_line(load, old, new, message):
    with pytest.raises(prodplan.InputError, match=message):
        load(LP, dec=DEC.replace(old, new))


@pytest.mark.parametrize(
    ("suffix", "old", "new", "message"),
    [
        (".lp", "End\n", "", "no End"),
        (".lp", "+ 7", "+ [ x ^ 2 ]", "line 4: .* Only linear models"),
        (".lp", "<= 8", "<= 8 y", "line 6: with only a number on the right"),
        (".lp", "y - b", "y - New-York", 'line 9: "New-York" may be one name or a sum'),
        (".lp", "y - b", "2 (y - b)", "line 9: .* Multiply the brackets out"),
        (".mps", "E same", "E one", 'line 10: there are two rows "one"'),
        (".lp", "Generals", "Semi-continuous", "line 15: .* not supported"),
        (".lp", "3x", "1e400x", "not a finite number"),
        (".mps", "ENDATA\n", "", "no ENDATA"),
        (".mps", "y same 1", "y sane 1", 'line 15: there is no row "sane"'),
        (".mps", "x 3", "x nan", 'line 29: "nan" is not a number'),
        (".mps", "FR bnd", "SC bnd", "line 30: .* not supported"),
        (".mps", "rhs same", "other same", "line 25: RHS has two sets"),
    ],
)
def test_a_bad_model_file_is_named_with_its_line(load, suffix, old, new, message):
    with pytest.raises(prodplan.InputError, match=message):
        load({".lp": LP, ".mps": MPS}[suffix].replace(old, new), suffix)


def test_the_console_names_a_missing_partner_and_converts_nothing(load, tmp_path, cli):
    load(LP, dec=DEC)
    converted = cli("convert", "model.lp", "model.json")
    assert (converted.status, "stays in its own files" in converted.err) == (2, True)
    (tmp_path / "model.lp").unlink()
    with pytest.raises(prodplan.InputError, match=r"there is no model\.lp or model\.mps beside"):
        prodplan.load(tmp_path / "model.dec")


@pytest.mark.filterwarnings("ignore::prodplan.ProdplanWarning")
@pytest.mark.parametrize("name", cases_of("model-files"))
def test_cases(name):
    direct = prodplan.solve(case(name), isolate=False)
    assert (direct.method, direct.status) == ("direct", "optimal")
    decomposed = prodplan.solve(case(name, relax=True), "dantzig-wolfe", gap=0, isolate=False)
    expected = pytest.approx(EXPECTED[name]["objective"])
    assert (direct.objective, decomposed.objective) == (expected, expected)


@pytest.mark.filterwarnings("ignore:.*share a name")
@pytest.mark.parametrize(
    ("name", "objective"),
    [
        ("gurobi.lp", 36),
        ("gurobi.mps", 36),
        ("glpk.lp", 36),
        ("cbc.lp", -28.5),
        ("cbc.mps.gz", -28.5),
    ],
)
def test_what_another_solver_writes_has_the_optimum_that_it_finds(name, objective):
    assert prodplan.solve(prodplan.load(WRITTEN / name), isolate=False).objective == objective


@pytest.mark.parametrize("name", ["glpk.mps", "glpk-fixed.mps"])
def test_glpk_writes_no_sense_and_its_own_sign_of_the_constant(load, name):
    text = (
        (WRITTEN / name)
        .read_text()
        .replace("RANGES", "    RHS1      gain               7.5\nRANGES")
    )
    with pytest.warns(prodplan.ProdplanWarning, match="--with maximize=true"):
        problem = load(text, ".mps")
    assert prodplan.solve(attrs.evolve(problem, maximize=True), isolate=False).objective == 36


@pytest.mark.parametrize(
    ("rows", "terms"),
    [
        ("x-y <= 4\n x + y <= 9", {"x": 1, "y": -1}),
        ("2x-3z+y<=4", {"x": 2, "z": -3, "y": 1}),
        ("x[a-1] - x(-1) + x[08:00] <= 4", {"x[a-1]": 1, "x(-1)": -1, "x[08:00]": 1}),
        ("2x_2027-11-30 - y_30-11-2027 <= 4", {"x_2027-11-30": 2, "y_30-11-2027": -1}),
        ("cap[Mon-Tue,08:00]: 2 New-York <= 4\nBounds\n New-York >= 0", {"New-York": 2}),
        ("x <= 4\n bounds:\n x <= 5\nLazy Constraints:\n x <= 6\nBounds:\n x free", {"x": 1}),
    ],
)
def test_a_sign_inside_a_word_is_told_from_a_sum(load, rows, terms):
    problem = load(f"Maximize:\n x\nSubject To:\n {rows}\nEnd")
    assert (problem.constraints[0].terms, problem.constraints[0].upper) == (terms, 4)


def test_rows_of_one_name_are_all_kept(load):
    with pytest.warns(prodplan.ProdplanWarning, match="later ones are called cap_2_ and cap_3"):
        problem = load("max x\nst\n cap: x <= 4\n cap: x <= 3\n cap: x <= 2\n cap_2: x <= 1\nend")
    assert [row.upper for row in problem.constraints] == [4, 3, 2, 1]


def test_a_blk_file_places_the_rows_by_their_variables(tmp_path):
    (tmp_path / "model.lp").write_text(LP)
    blocks = "NBLOCKS 2\nBLOCK 1\nx y b\nBLOCK 2\nz n\nMASTERCONSS\nsame"
    (tmp_path / "model.blk").write_text(blocks)
    assert prodplan.load(tmp_path / "model.lp") == prodplan.load(tmp_path / "model.blk") == MODEL


@pytest.mark.parametrize(("suffix", "packer"), [(".gz", gzip), (".bz2", bz2), (".xz", lzma)])
def test_packed_files_are_read_within_the_limit(tmp_path, monkeypatch, suffix, packer):
    model, packed = tmp_path / f"model.mps{suffix}", packer.compress(MPS.encode())
    model.write_bytes(packed)
    (tmp_path / f"model.dec{suffix}").write_bytes(packer.compress(DEC.encode()))
    assert prodplan.load(model) == prodplan.load(tmp_path / f"model.dec{suffix}") == MODEL
    monkeypatch.setattr(documents, "MAX_FILE_BYTES", len(MPS) - 1)
    with pytest.raises(prodplan.InputError, match="unpacked, it is over"):
        prodplan.load(model)
    model.write_bytes(packed[:40])
    with pytest.raises(prodplan.InputError, match="cannot be unpacked"):
        prodplan.load(model)


def mutated(text, draw):
    pieces = re.findall(r"\s+|\S+", text)
    junk = [
        "",
        "\n",
        "\0",
        "é",
        "²",
        ":",
        "-",
        "<=",
        "[",
        "1e999",
        "nan",
        "inf",
        "-inf",
        "9" * 5000,
    ]
    for _ in range(draw.randint(1, 3)):
        at, other = draw.randrange(len(pieces)), draw.choice(pieces)
        pieces[at] = draw.choice([other, pieces[at] + other, pieces[at][1:], draw.choice(junk)])
    content = "".join(pieces).encode()
    cut = draw.randrange(len(content))
    return draw.choice([content] * 8 + [content[:cut], content[:cut] + b"\xff" + content[cut:]])


@pytest.mark.filterwarnings("ignore::prodplan.ProdplanWarning")
@pytest.mark.parametrize("victim", [".lp", ".mps", ".dec"])
def test_a_mutated_file_gives_a_problem_or_an_input_error(tmp_path, victim):
    model = ".mps" if victim == ".mps" else ".lp"
    texts = {model: MPS if model == ".mps" else LP, ".dec": DEC}
    for suffix, text in texts.items():
        (tmp_path / f"model{suffix}").write_text(text)
    draw, loaded, refusals = random.Random(victim), [], []
    for _ in range(300):
        (tmp_path / f"model{victim}").write_bytes(mutated(texts[victim], draw))
        try:
            loaded.append(prodplan.load(tmp_path / f"model{draw.choice(list(texts))}"))
        except prodplan.InputError as error:
            refusals.append(str(error))
    assert len(loaded) > 20
    assert len(refusals) > 20
    assert all("model." in message for message in refusals)
    for problem in loaded[:15]:
        status = prodplan.solve(problem, isolate=False).status
        assert status in ("optimal", "infeasible", "unbounded")
