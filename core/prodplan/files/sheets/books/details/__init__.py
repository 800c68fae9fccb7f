"""What calamine leaves out of a workbook: errors, formulas, number formats and merged cells."""

from __future__ import annotations

import io
import zipfile

from prodplan.files.sheets.books.details import ods, xls, xlsx
from prodplan.files.sheets.books.details.found import Details


def details_of(content: bytes) -> Details:
    details = Details()
    if not content.startswith(b"PK"):
        xls.read(content, details)
    else:
        archive = zipfile.ZipFile(io.BytesIO(content))
        (ods if "content.xml" in archive.namelist() else xlsx).read(archive, details)
    details.judge_zeros()
    return details
