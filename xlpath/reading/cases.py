"""From a data table to the dataset of a model: which rows are cases, and what each column holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xlpath.model import limits
from xlpath.model.dataset import Array, Dataset, Variable
from xlpath.model.problems import Log, Place
from xlpath.model.settings import OPTIONS
from xlpath.model.structure import Block, Indicator, Model
from xlpath.model.text import counted, fold, listing, quote
from xlpath.reading.answer_scales import Span, block_scales, suspect_codes
from xlpath.reading.columns import ColumnReader, Numbers, ambiguous
from xlpath.reading.grid import text_of
from xlpath.reading.layout import DataTable
from xlpath.reading.references import Resolver
from xlpath.reading.soundness import check_dataset


@dataclass
class Columns:
    """The model's variables as read, before any row is left out."""

    variables: list[Variable] = field(default_factory=list)
    values: list[Array] = field(default_factory=list)
    ends: list[tuple[float, float] | None] = field(default_factory=list)

    def add(self, variable: Variable, values: Array, ends: tuple[float, float] | None = None) -> None:
        self.variables.append(replace(variable, missing=int(np.count_nonzero(np.isnan(values)))))
        self.values.append(values)
        self.ends.append(ends)


def read_dataset(table: DataTable, model: Model, codes: Mapping[str, float], log: Log) -> Dataset | None:
    """None if the cells could not all be read; the log then says why."""
    settings, faults = model.settings, len(log.problems)
    left_out = dict(table.summaries) | _survey_rejects(table, settings.unfinished_responses == "drop")
    numbers = np.asarray(table.numbers, dtype=int)
    cases = np.flatnonzero(~np.isin(numbers, list(left_out)))
    if not len(cases):
        log.refuse(Place(table.sheet), "there are no cases under the header. Put one case on each row.")
        return None
    reader = ColumnReader(table, cases, settings, codes, log)
    columns = _read_columns(reader, model)
    special = {key: _special_column(key, reader) for key in ("weight_column", "group_column", "label_column")}
    weights = _weights(reader, special["weight_column"])
    if len(log.problems) > faults or not columns.values:
        return None

    values = np.array(columns.values).T
    reasons = _reasons_to_leave_out(values, weights, reader, columns, special["weight_column"])
    keep = np.ones(len(cases), dtype=bool)
    for reason, rows in reasons.items():
        left_out |= dict.fromkeys(numbers[cases[rows & keep]].tolist(), reason)
        keep &= ~rows
    if not keep.all():
        values = values[keep]
    _report_rows(table, numbers[cases[keep]], left_out, log)
    _warn_of_gaps(columns, len(cases), log)
    dataset = Dataset(
        values,
        tuple(columns.variables),
        _labels(reader, special["label_column"], keep),
        len(cases),
        left_out=tuple(sorted(left_out.items())),
    )
    if weights is not None:
        dataset = _weighted(dataset, weights[keep], reader)
    if special["group_column"] is not None:
        dataset = _grouped(dataset, reader, special["group_column"], keep)
    dataset = _without_empty_categories(dataset)
    _warn_of_codes(dataset, log)
    check_dataset(dataset, model, Place(table.sheet), log)
    if len(log.problems) > faults:
        return None
    ends = {(v.block, v.name): e for v, e in zip(columns.variables, columns.ends, strict=True)}
    return _on_scales(dataset, ends, reader)


def read_new_cases(
    table: DataTable, model: Model, data: Dataset, codes: Mapping[str, float], log: Log
) -> Dataset:
    """Cases to be scored by the fitted model. A column that is absent counts as missing."""
    reader = ColumnReader(table, np.arange(len(table.numbers)), model.settings, codes, log)
    values = np.full((len(table.numbers), len(data.variables)), np.nan)
    for block in model.blocks:
        where = {item.name: table.header.find(item.name) for item in (*block.indicators, *block.covariates)}
        own = [(i, v) for i, v in enumerate(data.variables) if v.block == block.name and where[v.source.name]]
        read = {where[v.source.name][0]: None for _, v in own if not v.source.categorical}
        numbers = {column: reader.numbers(column) for column in read}
        reader.map_words(numbers)
        for i, variable in own:
            column = where[variable.source.name][0]
            if variable.source.categorical:
                index, names = reader.categories(column)
                match = [fold(f"{variable.source.name} = {name}") == fold(variable.name) for name in names]
                values[:, i] = np.array([*match, np.nan], dtype=float)[index]
            else:
                turned = variable.mirror is not None
                values[:, i] = (variable.mirror or 0) + numbers[column].values * (-1 if turned else 1)
    if np.isnan(values).all():
        log.refuse(
            Place(table.sheet), "no indicator has values here. Copy the data's header row, and add cases."
        )
    label = table.header.find(model.settings.label_column or "")
    labels = _labels(reader, label[0] if label else None, np.ones(len(values), dtype=bool))
    return Dataset(values, data.variables, labels, scales=data.scales)


def _survey_rejects(table: DataTable, drop_unfinished: bool) -> dict[int, str]:
    """Previews and unfinished responses, in a sheet with Qualtrics' own columns."""
    marks = {
        "Finished": ("an unfinished response", ("false", "0") if drop_unfinished else ()),
        "Status": ("a survey preview", ("survey preview", "1", "survey test", "2")),
        "DistributionChannel": ("a survey preview", ("preview", "test")),
    }
    if sum(bool(table.header.find(name)) for name in ("ResponseId", "StartDate", "RecordedDate", *marks)) < 3:
        return {}
    return {
        number: reason
        for name, (reason, words) in marks.items()
        for column in table.header.find(name)[:1]
        for number, cell in zip(table.numbers, table.cells(column), strict=True)
        if fold(text_of(cell)) in words
    }


def _read_columns(reader: ColumnReader, model: Model) -> Columns:
    columns = Columns()
    read: dict[int, Numbers] = {}
    for block in model.blocks:
        covariates = block.covariates if model.settings.method == "EM" else ()
        for item in (*block.indicators, *covariates):
            if not item.categorical and item.column not in read:
                if item in covariates and _holds_words(reader, item.column):
                    continue
                read[item.column] = reader.numbers(item.column)
        reader.map_words(
            {item.column: read[item.column] for item in block.indicators if not item.categorical}
        )
        for item in (*block.indicators, *covariates):
            variable = Variable(
                item.name, block.name, item, reader.table.place(item.column), item in covariates
            )
            if item.categorical or item.column not in read:
                _add_dummies(columns, variable, reader)
            else:
                reader.map_words({item.column: read[item.column]})
                found = read[item.column]
                columns.add(replace(variable, mapping=found.description), found.values, found.ends)
        _warn_of_code_gaps(block, read, reader.log)
    if any(found.decimal_comma for found in read.values()):
        for column, found in read.items():
            if found.doubtful is not None:
                reader.refuse(column, found.doubtful, ambiguous(reader.cells(column)[found.doubtful]))
    return columns


def _holds_words(reader: ColumnReader, column: int) -> bool:
    """A covariate is categorical when most of its cells are text."""
    found = replace(reader, log=Log()).numbers(column)
    worded = sum(map(len, found.words.values()))
    return worded > np.isfinite(found.values).sum() or (bool(found.mapping) and not reader.codes)


def _add_dummies(columns: Columns, variable: Variable, reader: ColumnReader) -> None:
    index, names = reader.categories(variable.source.column)
    if not 2 <= len(names) <= limits.CATEGORIES:
        reader.log.refuse(
            variable.header,
            f"{quote(variable.name)} needs from 2 to {limits.CATEGORIES} categories, "
            f"and has {len(names):,}. Regroup them, or take it out of the model.",
        )
        return
    source: Indicator = replace(variable.source, categorical=True)
    for i, name in enumerate(names):
        dummy = replace(
            variable, name=f"{variable.name} = {name}", source=source, mapping="1 in this category, else 0"
        )
        columns.add(dummy, np.where(index < 0, np.nan, index == i))
    if len(columns.variables) > limits.INDICATORS:
        reader.log.refuse(
            variable.header, f"categories take the model past {limits.INDICATORS:,} indicators. Use fewer."
        )
        reader.log.stop_if_refused()


def _without_empty_categories(data: Dataset) -> Dataset:
    """Drop categories whose cases were all left out, and each covariate's first: the reference."""
    keep, seen = [], set()
    for i, variable in enumerate(data.variables):
        key = (variable.block, variable.source.column)
        if variable.source.categorical and not (data.values[:, i] == 1).any():
            continue
        if variable.source.categorical and variable.covariate and key not in seen:
            seen.add(key)
            continue
        keep.append(i)
    if len(keep) == len(data.variables) or not any((data.values == 1).any(axis=0)):
        return data
    return replace(data, values=data.values[:, keep], variables=tuple(data.variables[i] for i in keep))


def _special_column(key: str, reader: ColumnReader) -> int | None:
    name = getattr(reader.settings, key)
    if name is None:
        return None
    found = Resolver(reader.table.header, reader.table.sheet).one(name)
    for fault in found.faults:
        reader.log.refuse(reader.settings.place(key), f"{OPTIONS[key].name}: {fault}")
    return found.columns[0][0] if found.columns else None


def _weights(reader: ColumnReader, column: int | None) -> Array | None:
    if column is None:
        return None
    found = reader.numbers(column)
    reader.map_words({column: found})
    if (negative := found.values < 0).any():
        reader.refuse(column, int(negative.argmax()), "a weight cannot be negative. Correct it, or put 0.")
    return found.values


def _reasons_to_leave_out(
    values: Array, weights: Array | None, reader: ColumnReader, columns: Columns, weight_column: int | None
) -> dict[str, Array]:
    missing = np.isnan(values)
    reasons = {"no answer to any indicator": missing.all(axis=1)}
    if weights is not None and weight_column is not None:
        if (unweighted := np.isnan(weights) & ~missing.all(axis=1)).any():
            reader.refuse(
                weight_column, int(unweighted.argmax()), "this case has no weight. Give one, or put 0."
            )
        reasons["a weight of 0"] = ~(weights > 0)
    rule = reader.settings.missing_values
    if rule == "drop":
        reasons["a missing value"] = missing.any(axis=1)
    if rule == "refuse":
        missing &= ~np.any(list(reasons.values()), axis=0)[:, None]
        for i in np.flatnonzero(missing.any(axis=0)):
            source = columns.variables[i].source
            reader.refuse(
                source.column,
                int(missing[:, i].argmax()),
                f"{quote(source.name)} has "
                f'{counted(missing[:, i].sum(), "missing value")}, and "Missing values" is refuse. '
                "Fill in the answer, or choose another rule.",
            )
    return reasons


def _report_rows(table: DataTable, used: Array, left_out: dict[int, str], log: Log) -> None:
    for text in table.notes:
        log.note(text)
    by_reason: dict[str, list[int]] = {}
    for number, reason in sorted(left_out.items()):
        by_reason.setdefault(reason, []).append(number)
    for reason, rows in by_reason.items():
        say = log.warn if len(rows) > 0.1 * (len(used) + len(rows)) and len(rows) > 3 else log.note
        say(f"Left out {counted(len(rows), 'row')} of {table.sheet} ({listing(rows, 5)}): {reason}.")
    if table.hidden and np.isin(used, list(table.hidden)).any():
        log.note(
            f"Hidden or filtered rows of {table.sheet} were used like any other. To leave rows out, delete them or give them a weight of 0."
        )


def _warn_of_gaps(columns: Columns, cases: int, log: Log) -> None:
    shares = {v.source.name: v.missing / cases for v in columns.variables if v.missing > 0.05 * cases}
    if shares:
        log.warn(
            f"More than 5% of answers are missing for {listing(f'{n} ({s:.0%})' for n, s in shares.items())}. "
            'See whether the results hold under another "Missing values" rule.'
        )


def _warn_of_codes(data: Dataset, log: Log) -> None:
    holders: dict[int, list[str]] = {}
    for variable, values, low, high in zip(data.variables, data.values.T, *data.ends, strict=True):
        for code in suspect_codes(values, (low, high)):
            holders.setdefault(code, []).append(variable.name)
    for code, names in holders.items():
        log.warn(
            f"{code} lies far from the other values of {listing(names)}, and was used as a number. If it "
            'means no answer, add it to the setting "Missing codes".'
        )


def _warn_of_code_gaps(block: Block, read: Mapping[int, Numbers], log: Log) -> None:
    """Survey tools renumber a choice that was deleted and added again: 1, 2, 3, 6, 7."""
    columns = [read[item.column].values[:2000] for item in block.indicators if item.column in read]
    if len(columns) < 2:
        return
    answers = np.concatenate(columns)
    seen, counts = np.unique(answers[np.isfinite(answers)], return_counts=True)
    if not 3 <= len(seen) <= 11 or (seen % 1).any() or seen[0] < 0 or seen[-1] - seen[0] > 25:
        return
    # Chance leaves a gap only next to a rare answer.
    if ((np.diff(seen) > 1) & (np.minimum(counts[1:], counts[:-1]) >= 10)).any():
        log.warn(
            f"The answers of {block.name} are coded {listing(map(int, seen), 11)}, with gaps. If the choices "
            "are evenly spaced, recode them without gaps."
        )


def _labels(reader: ColumnReader, column: int | None, keep: Array) -> Any:
    if column is None:
        # Numbered before any is left out, so that a score can be matched to its row.
        return reader.cases[keep] + 1
    return [text_of(cell) for cell, kept in zip(reader.cells(column), keep, strict=True) if kept]


def _weighted(data: Dataset, weights: Array, reader: ColumnReader) -> Dataset:
    settings = reader.settings
    countable = not (weights % 1).any() and weights.sum() <= limits.CASES
    if settings.weight_type == "frequency" and not countable:
        reader.log.refuse(
            settings.place("weight_type"),
            "frequency weights must be whole numbers that add up to "
            f"at most {limits.CASES:,}. Choose sampling.",
        )
    frequency = countable and settings.weight_type != "sampling"
    if frequency:
        reader.log.note(
            f"The weights are whole numbers, so they count as repeated rows: {counted(weights.sum(), 'case')}"
            '. If they are survey weights, set "Weight type" to sampling.'
        )
    else:
        reader.log.note("The weights are taken as sampling weights: tests rest on the number of rows.")
    return replace(data, weights=weights, frequency_weights=frequency)


def _grouped(data: Dataset, reader: ColumnReader, column: int, keep: Array) -> Dataset:
    index, names = reader.categories(column)
    index = index[keep]
    present = np.unique(index[index >= 0])
    if not 2 <= len(present) <= limits.GROUPS:
        reader.log.refuse(
            reader.settings.place("group_column"),
            f"comparing groups needs from 2 to {limits.GROUPS} "
            f"of them, and this column has {len(present):,}. Regroup, or clear this setting.",
        )
        return data
    if ungrouped := int((index < 0).sum()):
        reader.log.note(f"{counted(ungrouped, 'case')} with no group: used in the overall model only.")
    groups = np.where(index < 0, -1, np.searchsorted(present, index))
    return replace(data, groups=groups, group_names=tuple(names[i] for i in present))


def _on_scales(data: Dataset, ends: Mapping[tuple[str, str], Any], reader: ColumnReader) -> Dataset:
    """Find each block's answer scale, and turn the reverse-worded items round on it."""
    spans = [
        Span.of(data.values[:, i], ends[v.block, v.name] or (data.ends[0][i], data.ends[1][i]))
        for i, v in enumerate(data.variables)
    ]
    by_block: dict[str, list[Span]] = {}
    categorical = {v.block for v in data.variables if v.source.categorical and not v.covariate}
    for variable, span in zip(data.variables, spans, strict=True):
        if not variable.covariate and variable.block not in categorical:
            by_block.setdefault(variable.block, []).append(span)
    scales = block_scales(by_block, reader.settings, reader.log)
    variables = list(data.variables)
    for i, (variable, span) in enumerate(zip(data.variables, spans, strict=True)):
        if variable.source.reverse:
            mirror = sum(scales.get(variable.block, (span.low, span.high)))
            data.values[:, i] = mirror - data.values[:, i]
            said = "; ".join(filter(None, (variable.mapping, f"reversed: {mirror:g} minus the answer")))
            variables[i] = replace(variable, mirror=mirror, mapping=said)
    return replace(data, variables=tuple(variables), scales=scales)
