"""Which sheets are ours to replace: those that still match the stamp we gave them, and that nothing points at."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from xlpath.excel.cells import box_of, filled_chunks
from xlpath.excel.session import property_of
from xlpath.reading.grid import STAMP

MOST_POSITIONS = 1500  # they must fit in the stamp's cell
WITH_VALIDATION = -4174  # xlCellTypeAllValidation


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


def _fingerprint(sheet: Any) -> tuple[str, list[int]]:
    """A digest of what is written, and where the shapes are. Charts and notes are shapes too."""
    digest, positions = hashlib.sha256(), []
    for cell in _formulas(sheet):
        digest.update(ascii(cell).encode())
    for shape in sheet.shapes:
        text = None
        with suppress(Exception):
            text = shape.text
        digest.update(ascii(text).encode())
        positions += [round(shape.left), round(shape.top)]
    return f"{STAMP}|{sheet.name}|{digest.hexdigest()[:16]}", positions[:MOST_POSITIONS]


def stamp(sheet: Any) -> None:
    written, positions = _fingerprint(sheet)
    sheet.range("A1").value = f"{written}|{' '.join(map(str, positions))}"


def is_ours(sheet: Any) -> bool:
    """A sheet that was renamed or copied is the user's from then on."""
    return str(sheet.range("A1").value).startswith(f"{STAMP}|{sheet.name}|")


def is_untouched(sheet: Any) -> bool:
    written, positions = _fingerprint(sheet)
    stamped, _, numbers = str(sheet.range("A1").value).rpartition("|")
    before = list(map(int, re.findall(r"-?\d+", numbers)))
    # Shapes drift a little with saving and with the screen's scaling.
    return (stamped, len(before)) == (written, len(positions)) and all(
        abs(now - then) <= 4 + then / 100 for now, then in zip(positions, before, strict=True)
    )


def _each(collection: Callable[[], Any], read: Callable[[Any], Iterable[str]]) -> list[str]:
    """One item that Excel will not show must not hide the others. The Mac backend has none of these calls."""
    texts: list[str] = []
    with suppress(Exception):
        for item in collection():
            with suppress(Exception):
                texts += read(item)
    return texts


def _series(chart: Any) -> list[str]:
    return _each(chart.SeriesCollection, lambda series: [series.Formula])


def _references(sheet: Any) -> list[str]:
    texts = _each(lambda: sheet.api.ChartObjects(), lambda frame: _series(frame.Chart))
    texts += _each(lambda: sheet.api.Cells.FormatConditions, lambda rule: [str(rule.Formula1)])
    texts += _each(
        lambda: sheet.api.Cells.SpecialCells(WITH_VALIDATION).Areas,
        lambda area: [str(area.Cells(1, 1).Validation.Formula1)],
    )
    if property_of(sheet.used_range, "HasFormula", "has_formula") is not False:
        texts += [text for _, _, text in _formulas(sheet) if text.startswith("=")]
    return texts


def referred_to(book: Any, names: set[str]) -> set[str]:
    """Those of the named sheets that something elsewhere in the workbook points at."""
    texts = [name.refers_to for name in book.names if not re.search(r"Print_(Area|Titles)$", name.name)]
    texts += [text for sheet in book.sheets if sheet.name not in names for text in _references(sheet)]
    texts += _each(lambda: book.api.Charts, _series)
    texts += _each(lambda: book.api.PivotCaches(), lambda cache: [str(cache.SourceData)])
    joined = "\n".join(set(texts))
    return {name for name in names if re.search(rf"(?<![\w.]){re.escape(name)}'?[!:]", joined, re.IGNORECASE)}
