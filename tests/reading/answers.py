"""Simulated answers, and the clean fit that each way of writing them must give."""

from tests.support import fit, rows_of, simulate

DATA = simulate(cases=60, answers=True).astype(int)
CLEAN = fit(DATA)
HEADER, *BODY = rows_of(DATA)


def with_cell(value, row=2, column=1):
    rows = [list(HEADER), *map(list, BODY)]
    rows[row][column] = value
    return rows
