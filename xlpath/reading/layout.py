"""Finding the table on a data sheet: its header, survey tools' extra header rows, and its cases."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from xlpath.model import limits
from xlpath.model.problems import Place, refusal
from xlpath.model.text import fold
from xlpath.reading.grid import Grid, Row, at, is_blank, is_number, text_of
from xlpath.reading.numbers import any_number, is_missing_word
from xlpath.reading.word_scales import SCALE_WORDS, find_scale, numbered_label

HEADER_SEARCH = 60  # filled rows in which the header may start
_WHOLE_QUESTION = ("response", "open-ended response")
_SUMMARY = re.compile(
    r"(?:(?:grand|column|overall) )?(?:totals?|sums?|means?|averages?|avg|median|sd|std\.? ?dev\.?|stdev|"
    r"standard deviation|variance|count|min|max|minimum|maximum|moyenne|summe|mittelwert|gesamt):?"
)


@dataclass(frozen=True)
class Header:
    """Column names by sheet column. The first is the column's own; the rest are other ways to call it."""

    names: dict[int, tuple[str, ...]]

    @cached_property
    def _index(self) -> tuple[dict[str, list[int]], dict[str, list[int]]]:
        own: dict[str, list[int]] = {}
        other: dict[str, list[int]] = {}
        for column, names in self.names.items():
            own.setdefault(fold(names[0]), []).append(column)
            for name in {fold(name) for name in names[1:]}:
                other.setdefault(name, []).append(column)
        return own, other

    def find(self, name: str) -> list[int]:
        own, other = self._index
        return own.get(fold(name)) or other.get(fold(name), [])

    def spelling(self, name: str, column: int) -> str:
        """`name` as the sheet spells it."""
        return next(known for known in self.names[column] if fold(known) == fold(name))

    @cached_property
    def has_commas(self) -> bool:
        return any("," in name or ";" in name for names in self.names.values() for name in names)

    @property
    def own_names(self) -> list[str]:
        return [names[0] for names in self.names.values()]


@dataclass(frozen=True)
class DataTable:
    sheet: str
    header: Header
    cells: Callable[[int], Any]  # a column's values, as a list or an array
    numbers: Sequence[int]  # each case's row on the sheet
    header_row: int | None = None  # None where there are no cell addresses
    hidden: frozenset[int] = frozenset()
    summaries: dict[int, str] = field(default_factory=dict)  # sheet rows that are no cases, and why
    notes: tuple[str, ...] = ()

    def place(self, column: int, case: int | None = None) -> Place:
        if self.header_row is not None:
            return Place(self.sheet, self.header_row if case is None else self.numbers[case], column)
        row = "" if case is None else f", row {self.numbers[case]}"
        return Place(f'{self.sheet}, column "{self.header.names[column][0]}"{row}')


def find_table(grid: Grid, matches: Callable[[Header], int] = lambda _: 0) -> DataTable:
    """`matches` counts the model's columns that a header has; where it finds none, the look of the rows decides."""
    if not grid.rows:
        raise refusal(grid.name, "this sheet is empty. Put the data here, with one header row.")
    start = _header_start(grid, matches)
    depth = _header_depth(grid.rows, start)
    header = _header(grid, start, depth)
    first = start + depth
    end, summaries = _end_of_cases(grid, first, header)
    if end - first > limits.CASES:
        raise refusal(
            grid.name, f"there are more than {limits.CASES:,} cases, the limit. Use a sample of them."
        )
    if grid.delimited:
        _check_widths(grid, start, range(first, end))
    notes = list(grid.notes)
    if start:
        notes.append(
            f"The header of {grid.name} is on row {grid.numbers[start]}; the rows above it were skipped."
        )
    if depth > 1:
        rows = " and ".join(map(str, grid.numbers[start + 1 : first]))
        notes.append(f"Row {rows} of {grid.name}: read as more of the header, not as answers.")
    cases = grid.rows[first:end]

    def cells(column: int) -> list[Any]:
        index = column - grid.left
        return [row[index] if index < len(row) else None for row in cases]

    header_row = grid.numbers[start] if grid.addressed else None
    numbers = grid.numbers[first:end]
    return DataTable(grid.name, header, cells, numbers, header_row, grid.hidden, summaries, tuple(notes))


def _filled(row: Row) -> int:
    return sum(not is_blank(cell) for cell in row)


def _header_start(grid: Grid, matches: Callable[[Header], int]) -> int:
    rows = grid.rows
    starts = range(min(len(rows), HEADER_SEARCH))
    widths = [_filled(rows[start]) for start in starts]
    usual = sorted(widths)[len(widths) * 3 // 4]
    scores = [matches(_header(grid, start, _header_depth(rows, start))) for start in starts]
    if not max(scores):
        # Only a first header row that spans questions, as SurveyMonkey's does, is as sparse as a title.
        return next(
            start
            for start in starts
            if widths[start] >= 0.6 * usual or (widths[start] > 2 and _header_depth(rows, start) > 1)
        )
    best = scores.index(max(scores))
    # A title right above the header passes for a first header row; the row below then does as well alone.
    while best + 1 < len(scores) and scores[best + 1] == scores[best] and _header_depth(rows, best) > 1:
        best += 1
    return best


def _header_depth(rows: list[Row], start: int) -> int:
    depth = 1
    while depth < 3 and start + depth < len(rows) - 1 and _is_header_row(rows, start + depth):
        depth += 1
    return depth


def _is_header_row(rows: list[Row], index: int) -> bool:
    """Text across the row, none of it like the answers below."""
    texts = {column: cell for column, cell in enumerate(rows[index]) if not is_blank(cell)}
    if len(texts) < 2 or not all(
        isinstance(cell, str) and any_number(cell) is None for cell in texts.values()
    ):
        return False
    below = rows[index + 1 : index + 300]
    answers = (
        _is_answer(fold(text), {fold(text_of(at(row, column))) for row in below})
        for column, text in texts.items()
    )
    return sum(answers) <= len(texts) // 10


def _is_answer(word: str, below: set[str]) -> bool:
    if word in below or is_missing_word(word):
        return True
    if numbered_label(word) is not None:
        return any(numbered_label(other) is not None for other in below)
    return word in SCALE_WORDS and find_scale({word, *(below & SCALE_WORDS)}) is not None


def _header(grid: Grid, start: int, depth: int) -> Header:
    top = [text_of(cell) for cell in grid.rows[start]]
    below = [text_of(cell) for cell in grid.rows[start + 1]] if depth > 1 else []
    spans = any((item and not at(top, i)) or fold(item) in _WHOLE_QUESTION for i, item in enumerate(below))
    repeats = Counter(fold(item) for item in below)
    names: dict[int, tuple[str, ...]] = {}
    question = ""
    for index in range(max(len(top), len(below))):
        own, item = at(top, index) or "", at(below, index) or ""
        question = own or question
        if not spans:
            found: tuple[str, ...] = (own, item) if own else ()
        elif not item or fold(item) in _WHOLE_QUESTION:
            found = (own,)
        else:
            both = f"{question} - {item}" if question else item
            found = (item, both, own) if repeats[fold(item)] == 1 else (both, item, own)
        if any(found):
            names[grid.left + index] = tuple(filter(None, found))
    return Header(names)


def _end_of_cases(grid: Grid, first: int, header: Header) -> tuple[int, dict[int, str]]:
    """Totals and notes under the data are not cases."""
    columns = [column - grid.left for column in header.names]
    end, summaries = len(grid.rows), {}
    for index in range(len(grid.rows) - 1, max(first, len(grid.rows) - 30), -1):
        row = grid.rows[index]
        cells = {i: row[i] for i in columns if not is_blank(at(row, i))}
        words = {i: cell for i, cell in cells.items() if isinstance(cell, str) and any_number(cell) is None}
        apart = grid.numbers[index] - grid.numbers[index - 1] > 1 or end < len(grid.rows)
        above = grid.rows[first:index]
        labels = {
            i: cell for i, cell in enumerate(row) if isinstance(cell, str) and _SUMMARY.fullmatch(fold(cell))
        }
        if label := next((cell for i, cell in labels.items() if _is_summary_label(cell, i, above)), None):
            summaries[grid.numbers[index]] = f'a "{text_of(label)}" row'
        elif not cells:
            pass
        elif len(cells) == len(words) == 1 < len(columns) and (
            apart or len(str(*words.values()).split()) > 1
        ):
            if fold(*words.values()) in SCALE_WORDS:
                break
            summaries[grid.numbers[index]] = "a note under the data"
        elif not words and _sums_up(cells, above):
            summaries[grid.numbers[index]] = "the totals or means of the rows above"
        else:
            break
        end = index
    return end, summaries


def _is_summary_label(label: str, column: int, above: list[Row]) -> bool:
    """'Average' may be an answer and 'Max' a name: then their column has more of the kind."""
    others = [at(row, column) for row in above[:1000]]
    texts = [cell for cell in others if isinstance(cell, str) and cell.strip() and any_number(cell) is None]
    if fold(label) in ("min", "max", "sd") and len(texts) > len(others) / 2:
        return any(_SUMMARY.fullmatch(fold(text)) for text in texts[-5:])
    return label not in texts and not (fold(label) in SCALE_WORDS and SCALE_WORDS & set(map(fold, texts)))


def _sums_up(cells: dict[int, Any], above: list[Row]) -> bool:
    if len(cells) < 2 or len(above) < 5 or not all(map(is_number, cells.values())):
        return False
    telling = False
    for column, cell in cells.items():
        values = [value for row in above if is_number(value := at(row, column))]
        targets = (sum(values), sum(values) / len(values)) if values else ()
        if not any(abs(cell - target) <= 1e-9 * abs(target) for target in targets):
            return False
        telling = telling or cell not in values
    return telling


def _check_widths(grid: Grid, start: int, cases: range) -> None:
    width = max(len(row) for row in grid.rows[start : cases.start])
    shifted = [i for i in cases if len(grid.rows[i]) > width and _filled(grid.rows[i][width:])]
    if shifted:
        raise refusal(
            grid.place(shifted[0], width),
            "this row has more fields than the header, so its values may be shifted. Put quotation marks "
            "around text that holds the separator, or give every column a header.",
        )
