"""Excel 97-2003 workbooks. LibreOffice wrote the samples."""

import struct

import pytest

from coshare.ingest.problems import BadDataError
from coshare.ingest.sources.old_excel import read_old_excel
from coshare.ingest.sources.opendocument import read_opendocument
from tests.coshare.ingest.test_cases import CASES

STRAY = (CASES / "limit-xls-stray-cell" / "stray_IV65536.xls").read_bytes()


@pytest.mark.parametrize(
    ("read", "name", "true"),
    [(read_old_excel, "cells.xls", "True"), (read_opendocument, "cells.ods", "1")],
)
def test_cells_read_as_they_do_in_xlsx(read, name, true):
    [sheet] = read(name, "cells", (CASES / "typed-cells" / name).read_bytes())
    assert [note.code for note in sheet.notes] == ["hidden_sheets"]
    assert sheet.rows[1:] == [
        ["00123", "a  b\nc", "0.7", "2021-03-04"],
        ["007", " x\ty", "1e+21", "2021-03-04 10:05:00"],
        ["57000000001", true, "#DIV/0!", "1.4"],
        ["-5", "", "0.5", "10:05:00"],
        ["m", "k", "k", "k"],
        ["m", "l"],
    ]


def test_a_stray_cell_lengthens_no_row_but_its_own():
    [sheet] = read_old_excel("a.xls", "a", STRAY)
    assert (len(sheet.rows), sum(map(len, sheet.rows))) == (65_536, 3 + 3 + 256)


def test_a_chain_of_sectors_without_an_end_is_refused():
    [table] = struct.unpack_from("<i", STRAY, 60)  # the sector that chains the short ones
    looping = bytearray(STRAY)
    struct.pack_into("<i", looping, 512 * (table + 1) + 4, 0)
    with pytest.raises(BadDataError) as caught:
        read_old_excel("a.xls", "a", bytes(looping))
    assert [problem.code for problem in caught.value.problems] == ["damaged_other_workbook"]
