"""Copying rendered sheets into the open workbook: all of them, or none."""

import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from xlpath.excel import ownership
from xlpath.excel.session import is_mac, property_of
from xlpath.model.text import listing, quote

ONE_SHEET_FILES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".dif", ".slk", ".dbf")


@dataclass
class Delivered:
    sheets: list[Any]
    remarks: list[str] = field(default_factory=list)  # for the user


def scratch_file(stem: str) -> Path:
    """Excel cannot have two books of one name open. On a Mac it reads its own container without asking."""
    container = Path.home() / "Library/Containers/com.microsoft.Excel/Data"
    folder = container if is_mac() and container.is_dir() else Path(tempfile.gettempdir())
    return folder / f"{stem} {uuid.uuid4().hex[:6]}.xlsx"


@contextmanager
def _quiet(app: Any) -> Iterator[None]:
    with app.properties(screen_updating=False, enable_events=False, display_alerts=False):
        yield


def obstacle(book: Any) -> str | None:
    if property_of(book, "ProtectStructure", "protect_structure") is True:
        return "its structure is protected"
    if property_of(book, "Excel8CompatibilityMode", "excel_8_compatibility_mode") is True:
        return "it is in the old .xls format"
    # Saving would write whichever sheet is in front over the user's data.
    if book.name.lower().endswith(ONE_SHEET_FILES):
        return "a file of its type holds only one sheet"
    return None


def _keep_open(book: Any) -> None:
    """Excel closes its start-up Book1 when another file opens, unless that book has changes."""
    if property_of(book, "Path", "path") == "":
        with suppress(Exception):
            book.api.saved.set(False) if is_mac() else setattr(book.api, "Saved", False)


def deliver(book: Any, path: Path, replaces: Callable[[str], bool] | None = None) -> Delivered:
    """Put the sheets of the file at `path` in the book, or failing that leave the file open beside it.

    With `replaces`, the sheets are results: they are stamped, and earlier ones whose names it accepts give way.
    """
    _keep_open(book)
    source = book.app.books.open(str(path))
    reason = obstacle(book)
    if reason is None:
        try:
            with _quiet(book.app):
                delivered = _transfer(book, source, replaces)
        except Exception as error:  # Excel refuses in many ways, and one fallback covers them all
            reason = f"Excel refused ({str(error)[:150]})"
        else:
            with suppress(Exception):
                source.close()
                path.unlink()
            return delivered
    remark = (
        f"The sheets could not be put in {book.name}, because {reason}. They are open as a separate "
        "workbook: use Save As to keep it."
    )
    return Delivered(list(source.sheets), [remark])


def _transfer(book: Any, source: Any, replaces: Callable[[str], bool] | None) -> Delivered:
    earlier = [
        sheet.name for sheet in book.sheets if replaces and ownership.is_ours(sheet) and replaces(sheet.name)
    ]
    spare = {name for name in earlier if ownership.is_untouched(book.sheets[name])}
    spare -= ownership.referred_to(book, spare) if spare else set()
    with ExitStack() as undo:
        undo.callback(_remove_all_but, book, [sheet.name for sheet in book.sheets])
        aside = {name: _free_name(book, (f"{name[:21]} (old {k})" for k in count(1))) for name in earlier}
        copies = [(sheet.name, _copy(sheet, book).name) for sheet in source.sheets]
        for name, away in aside.items():
            _rename(book, name, away, undo)
        sheets = []
        for name, given in copies:
            if given != name:
                wanted = _free_name(
                    book, (name if not k else f"{name[:19]} (xlpath{f' {k}' * (k > 1)})" for k in count())
                )
                given = _rename(book, given, wanted, undo)
            sheets.append(book.sheets[given])
            if replaces:
                ownership.stamp(sheets[-1])
        undo.pop_all()
    # Only now is anything deleted: there is no way back from that.
    for name in spare:
        with suppress(Exception):
            book.sheets[aside[name]].delete()
            del aside[name]
    remark = (
        f"Kept from the last run, since you changed or referred to {'it' if len(aside) == 1 else 'them'}: "
        f"{listing(map(quote, aside.values()))}. Your formulas still point there, at the old numbers."
    )
    return Delivered(sheets, [remark] * bool(aside))


def _copy(sheet: Any, book: Any) -> Any:
    before = len(book.sheets)
    try:
        return sheet.copy(after=book.sheets[-1])
    except KeyError:
        # Under pywin32, After is sometimes dropped, and the copy goes to a new workbook.
        if len(book.sheets) != before:
            raise
        stray = book.app.books.active
        if (
            stray.name not in (book.name, sheet.book.name)
            and [s.name for s in stray.sheets] == [sheet.name]
            and not stray.api.Path
        ):
            stray.close()
        return sheet.copy(before=book.sheets[-1])


def _rename(book: Any, name: str, new: str, undo: ExitStack) -> str:
    """By name each time: on a Mac a sheet object is its name."""
    book.sheets[name].name = new
    undo.callback(lambda: setattr(book.sheets[new], "name", name))
    return new


def _remove_all_but(book: Any, names: list[str]) -> None:
    for name in [sheet.name for sheet in book.sheets if sheet.name not in names]:
        book.sheets[name].delete()


def _free_name(book: Any, candidates: Iterator[str]) -> str:
    taken = {sheet.name.casefold() for sheet in book.sheets}
    return next(name for name in candidates if name.casefold() not in taken)
