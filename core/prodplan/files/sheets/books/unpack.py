"""A script that turns a workbook on stdin into pickled sheets on stdout.

It runs in a process of its own, because calamine aborts on some damaged files, and allocates the
whole rectangle between a sheet's outermost cells. To start quickly it imports none of prodplan.
"""

import contextlib
import io
import pickle
import sys
from typing import Any


def _send(*message: Any) -> None:
    pickle.dump(message, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def _limit_memory(size: int) -> None:
    # Windows has no such limit, and a lower one may be in force already.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def main(cells_left: int, memory: int) -> None:
    import python_calamine as calamine

    _limit_memory(memory)
    try:
        book = calamine.load_workbook(io.BytesIO(sys.stdin.buffer.read()))
        for index, about in enumerate(book.sheets_metadata):
            if about.typ != calamine.SheetTypeEnum.WorkSheet:
                continue
            _send("opening", about.name)
            sheet = book.get_sheet_by_index(index)
            last_row, last_column = sheet.end or (-1, -1)
            cells_left -= (last_row + 1) * (last_column + 1)
            if cells_left < 0:
                return _send("large")
            rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
            _send("sheet", about.name, index, rows, sheet.merged_cell_ranges or [])
        _send("done")
    except calamine.PasswordError:
        _send("locked")
    except calamine.CalamineError as error:
        _send("damaged", str(error))


if __name__ == "__main__":
    sys.path[:] = sys.argv[3:]
    main(int(sys.argv[1]), int(sys.argv[2]))
