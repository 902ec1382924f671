"""The command line. It never imports xlwings, whose exit hook can end a running Excel."""

import argparse
import io
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from xlpath.api import check_target, run_files
from xlpath.model.problems import InputError, refusal
from xlpath.model.settings import Settings
from xlpath.model.text import counted
from xlpath.model.version import VERSION
from xlpath.reading.files import open_book
from xlpath.reading.layout import find_table
from xlpath.reading.proposals import propose_blocks
from xlpath.reading.study import data_grid

REFUSED = 2


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="xlpath", description="PLS path modelling: a workbook goes in, a report comes out."
    )
    top.add_argument("--version", action="version", version=f"xlpath {VERSION}")
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    def command(
        act: object, name: str, text: str, output: str = "", required: bool = False
    ) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=text, description=text)
        own.set_defaults(act=act)
        if output:
            own.add_argument("-o", "--output", type=Path, metavar="FILE", help=output, required=required)
        return own

    run = command(
        _run,
        "run",
        "fit a workbook's model and write the report",
        'the report; "BOOK results.xlsx" by default',
    )
    run.add_argument(
        "book",
        type=Path,
        metavar="BOOK",
        help="a workbook with Data, Blocks and Arrows; it is never written to",
    )
    run.add_argument("--data", type=Path, metavar="FILE", help="take the data from this CSV, TSV or workbook")
    run.add_argument("--json", action="store_true", help="print the results; write a report only with -o")
    example = command(_example, "example", "write an example workbook", '"NAME.xlsx" by default')
    example.add_argument("name", metavar="NAME", help="satisfaction, dakar, senegal or wellbeing")
    new = command(
        _new,
        "new",
        "write a model workbook around a data file",
        '"DATA model.xlsx" or "model.xlsx" by default',
    )
    new.add_argument("data", type=Path, nargs="?", metavar="DATA", help="a CSV, TSV or workbook")
    command(_addin, "addin", "build the Excel add-in", "the .xlam file", required=True)
    doctor = command(_doctor, "doctor", "check the installation, and say how to mend it")
    doctor.add_argument("--live", action="store_true", help="also drive Excel through a button and a formula")
    doctor.add_argument(
        "--addin-dir",
        type=Path,
        metavar="FOLDER",
        help="where the add-in was installed, if not in the usual place",
    )
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options = parser().parse_args(arguments)
    try:
        return int(options.act(options) or 0)
    except InputError as error:
        print(error, file=sys.stderr)
    except MemoryError:
        print(
            "There is not enough memory for this model. Close other programs, or use fewer cases "
            "or resamples.",
            file=sys.stderr,
        )
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return REFUSED


class _Progress:
    """Silent for the first two seconds; then one line that renews itself, or a line every few seconds in a log."""

    def __init__(self) -> None:
        self.next = time.monotonic() + 2
        self.on_screen = False

    def __call__(self, stage: str, done: int, total: int) -> None:
        live = sys.stderr.isatty()
        if time.monotonic() >= self.next:
            print(
                f"{stage}: {done:,} of {total:,}".ljust(60 * live),
                end="\r" if live else "\n",
                file=sys.stderr,
                flush=True,
            )
            self.next, self.on_screen = time.monotonic() + (0.2 if live else 5), live

    def clear(self) -> None:
        if self.on_screen:
            print(" " * 60, end="\r", file=sys.stderr, flush=True)


def _run(options: argparse.Namespace) -> None:
    target = options.output or (
        None if options.json else options.book.parent / f"{options.book.stem} results.xlsx"
    )
    if target and options.book.exists():
        check_target(target, filter(None, (options.book, options.data)))
    progress = _Progress()
    try:
        results = run_files(options.book, options.data, progress)
        if target:
            results.save(target)
    finally:
        progress.clear()
    if options.json:
        print(results.to_json(), flush=True)
        return
    for finding in results.findings:
        if finding.level == "warning":
            print(f"Warning: {finding.text}")
    print(f"Results: {target}")


def _fresh(path: Path) -> Path:
    if path.suffix.lower() != ".xlsx":
        raise refusal(str(path), "a model is an .xlsx workbook. Give a name that ends in .xlsx.")
    if path.exists():
        raise refusal(str(path), "this file exists already. Move it, or choose another name with -o.")
    return path


def _example(options: argparse.Namespace) -> None:
    from xlpath.report.templates import write_example

    path = _fresh(options.output or Path(f"{options.name}.xlsx"))
    write_example(options.name, path)
    print(f'Wrote {path}. Fit it with: xlpath run "{path}"')


def _new(options: argparse.Namespace) -> None:
    from xlpath.report.templates import write_new

    data = options.data
    path = _fresh(options.output or (data.parent / f"{data.stem} model.xlsx" if data else Path("model.xlsx")))
    grid = data_grid(open_book(data), Settings()) if data else None
    blocks = propose_blocks(find_table(grid)) if grid else []
    write_new(path, grid, blocks)
    proposed = (
        f", with {counted(len({row['latent'] for row in blocks}), 'block')} proposed from the headers"
        * bool(blocks)
    )
    print(f'Wrote {path}{proposed}. Fill in Blocks and Arrows, then: xlpath run "{path}"')


def _addin(options: argparse.Namespace) -> None:
    from xlpath.excel.build import build_addin

    build_addin(options.output)
    print(f"Wrote {options.output}")


def _doctor(options: argparse.Namespace) -> int:
    from xlpath.excel.doctor import examine

    report = examine(options.addin_dir, options.live)
    print(report.text)
    return int(not report.healthy)
