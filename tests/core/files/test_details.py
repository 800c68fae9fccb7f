"""What a workbook holds besides its values: formats, formulas and merged cells."""

import zipfile

import openpyxl
import pytest
import xlsxwriter

import prodplan
from tests.core.files.workshop import SETTINGS, faults_of, load_with_warnings, write_workbook
from tests.support import ROOT

DAYS = ["Mon", "Tue", "Wed"]
FIXTURES = ROOT / "tests" / "fixtures" / "spreadsheets"


@pytest.mark.parametrize(
    ("code", "shown", "formatted"),
    [
        ("00000", "00042", ["jobs"]),
        ('"P-"000', "P-042", ["jobs", "demand", "steps"]),
        (r"00\-00", "00-42", ["jobs", "demand", "steps"]),
        ("0.00", "42", ["jobs"]),
    ],
)
def test_a_name_is_what_its_format_shows(tmp_path, code, shown, formatted):
    sheets = {
        "settings": SETTINGS,
        "jobs": [["name", "time"], [42, 7]],
        "demand": [["name", *DAYS], [42, 1, 2, 3]],
        "steps": [["job", "number"], [42, 1]],
    }
    book = openpyxl.load_workbook(path := write_workbook(tmp_path / "a.xlsx", sheets))
    for name in formatted:
        book[name]["A2"].number_format = book[name]["B2"].number_format = code
    book.save(path)
    problem = prodplan.load(path)
    assert (problem.jobs[0].name, problem.steps[0].job) == (shown, shown)
    assert (problem.jobs[0].time, problem.jobs[0].demand) == (7, (1, 2, 3))


def test_formats_in_an_xls_file():
    problem = prodplan.load(FIXTURES / "part-numbers.xls")
    assert [(job.name, job.time) for job in problem.jobs] == [("00042", 7), ("P-043", 8)]


def test_formulas_in_an_xls_file_that_a_program_wrote():
    assert "formula was never worked out" in faults_of(FIXTURES / "no-results.xls")[0]


def with_formulas(path, results):
    with xlsxwriter.Workbook(path) as book:
        sheets = {"settings": SETTINGS, "jobs": [["name", "demand"], ["A"], ["B"]]}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
        for row, result in enumerate(results, 1):
            sheet.write_formula(row, 1, "=SUM(orders!A:A)", None, result)
    return path


def test_the_results_that_a_program_saved_for_its_formulas(tmp_path):
    path = tmp_path / "a.xlsx"
    assert prodplan.load(with_formulas(path, [5, 6])).jobs[1].demand == (6, 6, 6)
    assert len(faults_of(with_formulas(path, [0, 0]))) == 2
    [told] = load_with_warnings(with_formulas(path, [5, 0]))[1]
    assert "row 3, column B: this formula's saved result is 0" in told


def write_ods(path, jobs):
    def text(*cells):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return "".join(map(cell.format, cells))

    def table(name, rows):
        body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        return f'<table:table table:name="{name}">{body}</table:table>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    tables = table("settings", [text(*row) for row in SETTINGS])
    tables += table("jobs", [text("name", "demand"), *jobs])
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{tables}"
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def number(value, shown, more=""):
    about = f'office:value-type="float" office:value="{value}" {more}'
    return f"<table:table-cell {about}><text:p>{shown}</text:p></table:table-cell>"


def test_formats_and_merged_cells_in_an_ods_file(tmp_path):
    rows = [
        number(42, "00042") + number(5, "5 kg", 'table:number-rows-spanned="2"'),
        number(43, "P-043") + "<table:covered-table-cell/>",
    ]
    jobs = prodplan.load(write_ods(tmp_path / "a.ods", rows)).jobs
    assert [(job.name, job.demand[0]) for job in jobs] == [("00042", 5), ("P-043", 5)]


def test_formulas_in_an_ods_file_that_a_program_wrote(tmp_path):
    rows = [number(1, 1) + number(0, 0, 'table:formula="of:=[.C2]*2"')]
    assert "formula was never worked out" in faults_of(write_ods(tmp_path / "a.ods", rows))[0]
