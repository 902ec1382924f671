import pytest
from openpyxl import load_workbook

import xlpath
from tests.reading.answers import DATA
from tests.support import write_book


@pytest.fixture
def run(tmp_path):
    def run(data=DATA, edit=None, **options):
        path = write_book(tmp_path / "book.xlsx", data, **options)
        if edit:
            edit(book := load_workbook(path))
            book.save(path)
        return xlpath.run(path)

    return run
