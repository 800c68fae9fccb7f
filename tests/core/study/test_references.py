import pytest

from prodplan import InputError, ProdplanWarning, compare
from prodplan.study.references import reference_values
from tests.support import public_data


@pytest.fixture
def read(tmp_path):
    def read(content, column=None, instances=("a.json", "b.json")):
        path = tmp_path / "known.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return reference_values(path, column, instances)

    return read


@pytest.mark.parametrize(
    ("content", "column"),
    [
        ("file,best\na.json,1200.5\nb.json,7\n", None),
        ("\ufefffile;best\r\na.json;1.200,5\r\n\r\nb.json;7\r\n", None),
        ('Known values,\nfile,best\na.json,"1,200.50"\nb.json, 7\n', None),
        ("file\tbest\nA.DAT\t1200.5\nold/b\t7\n".encode("utf-16"), None),
        ("file,source,best\na.json,paper,1200.5\nb.json,ours,7\nc.json,,\n", None),
        ("file,Old,Best Known\na.json,1,1200.5\nb.json,2,7\n", "best_known"),
    ],
)
def test_files_as_people_save_them_give_the_same_values(read, content, column):
    assert read(content, column) == {"a.json": 1200.5, "b.json": 7}


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        ("file,old,new\na.json,1,2\n", None, "Choose old or new"),
        ("file,old,new\na.json,1,2\n", "neu", "Did you mean new"),
        ("file,best\na.json,12o\nb.json,nan\n", None, r'row 2 \(a.json\), best: "12o".*\n.*row 3'),
        ("file,best\na.json,1\na.json,2\n", None, "row 3.*another value"),
        ("a.json,1\nb.json,2\n", None, "needs headers"),
        ("file\na.json\n", None, "needs headers"),
    ],
)
def test_what_is_unclear_is_refused(read, content, column, message):
    with pytest.raises(InputError, match=message):
        read(content, column)


def test_a_name_is_never_guessed(read):
    instances = ["x/a.json", "y/a.json", "p0.5", "b.json"]
    with pytest.warns(ProdplanWarning, match="no reference value for y/a.json, p0.5 or b.json"):
        values = read("file,best\nx/a.json,1\np0.7,2\nb.dat,3\nb.txt,4\n", None, instances)
    assert values == {"x/a.json": 1}


def test_a_mapping_must_hold_numbers():
    with pytest.raises(InputError, match="Reference value of a"):
        reference_values({"a": "many"}, None, ["a"])


def test_no_plan_beats_a_published_optimum():
    row = compare(
        public_data("trigeiro/F1.DAT"),
        "runs",
        gap=0.05,
        reference=public_data("trigeiro-reference.csv"),
        reference_column="optimum_no_carry_over",
    ).rows[0]
    assert row["reference"] == 40854
    assert 0 <= row["deviation"] == pytest.approx(row["objective"] / 40854 - 1, abs=1e-9)
