"""Which sheets are ours to replace: those that still match the stamp we gave them, and that nothing points at."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from xlpath.excel.cells import box_of, filled_chunks
from xlpath.excel.session import property_of
from xlpath.reading.grid import STAMP


def _formulas(sheet: Any) -> Iterator[tuple[int, int, str]]:
    """Row, column and content of each cell that holds anything. The stamp's own cell is left out."""
    used = sheet.used_range
    small = used.shape[0] * used.shape[1] <= 200_000
    for cells in [used] if small else (chunk for chunk, _ in filled_chunks(sheet, box_of(used))):
        rows, left = cells.formula, cells.column
        rows = rows if isinstance(rows, list | tuple) else [rows]
        for number, row in enumerate(rows if isinstance(rows[0], list | tuple) else [rows], cells.row):
            yield from (
                (number, k, str(cell))
                for k, cell in enumerate(row, left)
                if cell not in ("", None) and (number, k) != (1, 1)
            )


def _fingerprint(sheet: Any) -> str:
    digest = hashlib.sha256()
    for cell in _formulas(sheet):
        digest.update(ascii(cell).encode())
    # Charts and notes are shapes too. Positions are coarse, since they drift with the screen's scaling.
    for shape in sheet.shapes:
        text = None
        with suppress(Exception):
            text = shape.text
        digest.update(ascii((round(shape.left / 10), round(shape.top / 10), text)).encode())
    return digest.hexdigest()[:16]


def stamp(sheet: Any) -> None:
    sheet.range("A1").value = f"{STAMP}|{sheet.name}|{_fingerprint(sheet)}"


def is_ours(sheet: Any) -> bool:
    """A sheet that was renamed or copied is the user's from then on."""
    return str(sheet.range("A1").value).startswith(f"{STAMP}|{sheet.name}|")


def is_untouched(sheet: Any) -> bool:
    return bool(sheet.range("A1").value == f"{STAMP}|{sheet.name}|{_fingerprint(sheet)}")


def referred_to(book: Any, names: set[str]) -> set[str]:
    """Those of the named sheets that a formula, chart or defined name elsewhere points at."""
    texts = [name.refers_to for name in book.names if not re.search(r"Print_(Area|Titles)$", name.name)]
    for sheet in book.sheets:
        if sheet.name not in names:
            if property_of(sheet.used_range, "HasFormula", "has_formula") is not False:
                texts += [text for _, _, text in _formulas(sheet) if text.startswith("=")]
            with suppress(Exception):  # the Mac backend has no such calls
                texts += [
                    series.Formula
                    for chart in sheet.api.ChartObjects()
                    for series in chart.Chart.SeriesCollection()
                ]
    with suppress(Exception):
        texts += [series.Formula for chart in book.api.Charts for series in chart.SeriesCollection()]
    joined = "\n".join(set(texts))
    return {name for name in names if re.search(rf"(?<![\w.]){re.escape(name)}'?[!:]", joined, re.IGNORECASE)}
