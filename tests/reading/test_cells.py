"""Cells and layout: an ordinary file gives the clean result, and an ambiguous one a message with its cell."""

import datetime

import numpy as np
import pytest
from openpyxl import load_workbook
from openpyxl.workbook.defined_name import DefinedName

import xlpath
from tests.support import BLOCKS, assert_same, fit, keyed, refusal, rows_of, said, simulate, write_book
from xlpath.reading.answer_scales import suspect_codes

DATA = simulate(cases=60, answers=True).astype(int)
CLEAN = fit(DATA)
HEADER, *BODY = rows_of(DATA)
AGREE_7 = [
    "Strongly disagree",
    "Disagree",
    "Somewhat disagree",
    "Neither agree nor disagree",
    "Somewhat agree",
    "Agree",
    "Strongly agree",
]
ESTIMATES = ["weight", "loading", "r2", "value"]


@pytest.fixture
def run(tmp_path):
    def run(data=DATA, edit=None, **options):
        path = write_book(tmp_path / "book.xlsx", data, **options)
        if edit:
            edit(book := load_workbook(path))
            book.save(path)
        return xlpath.run(path)

    return run


def with_cell(value, row=2, column=1):
    rows = [list(HEADER), *map(list, BODY)]
    rows[row][column] = value
    return rows


@pytest.mark.parametrize(
    "rows",
    [
        [["Customer survey"], ["Wave 2", "March"], [], HEADER, *BODY],
        [["a survey"], HEADER, *BODY],
        [[], [], [], [], *([None, None, *row] for row in [HEADER, *BODY])],
        [HEADER, [], *BODY[:9], [], [], *BODY[9:]],
        [[*row[:3], None, *row[3:]] for row in [HEADER, *BODY]],
        [[*HEADER, "note", "note", None], *([*row, "=1/0", datetime.date(2020, 1, 1), "x"] for row in BODY)],
        [[f" {name.upper()} " for name in HEADER], *BODY],
    ],
    ids=["notes", "title", "at C5", "blank rows", "blank column", "unused columns", "case and spaces"],
)
def test_layouts(run, rows):
    assert np.allclose(run(rows).tables["paths"].coefficient, CLEAN.tables["paths"].coefficient)


@pytest.mark.parametrize(
    "below",
    [
        [["Total", *DATA.sum()]],
        [[], ["Mean", *DATA.mean()], ["SD", *DATA.std()]],
        [[None, *DATA.sum()]],
        [[], [None, "Source: our panel"]],
    ],
    ids=["total", "mean", "unlabelled", "footnote"],
)
def test_rows_under_the_data_are_left_out_with_a_note(run, below):
    results = run([["id", *HEADER], *([f"r{i}", *row] for i, row in enumerate(BODY)), *below])
    assert_same(results, CLEAN)
    assert "Left out 1 row of Data" in said(results, "note")


def test_a_last_respondent_called_max_is_a_case(run):
    assert_same(
        run([["name", *HEADER], *([f"r{i}", *row] for i, row in enumerate(BODY[:-1])), ["Max", *BODY[-1]]]),
        CLEAN,
    )


@pytest.mark.parametrize(
    ("write", "number"),
    [
        (str, lambda x: x),
        (lambda x: f"\u00a0{x} ", lambda x: x),
        (lambda x: f"{x},5", lambda x: x + 0.5),
        (lambda x: f"{x}\u202f234,5", lambda x: 1000 * x + 234.5),
        (lambda x: f"{x}.234,5", lambda x: 1000 * x + 234.5),
        (lambda x: f"{x},234.5", lambda x: 1000 * x + 234.5),
        (lambda x: f"{x}.234", lambda x: x + 0.234),
        (lambda x: f"{x}5%", lambda x: x / 10 + 0.05),
        (lambda x: chr(0xFF10 + x) + "．５", lambda x: x + 0.5),
        (lambda x: f"−{x}", lambda x: -x),
        (lambda x: f"{x}E+3", lambda x: 1000 * x),
        (lambda x: AGREE_7[x - 1], lambda x: x),
        (lambda x: f"{x} - {AGREE_7[x - 1]}", lambda x: x),
        (lambda x: f"{AGREE_7[x - 1]} ({x})", lambda x: x),
        (lambda x: f"AO0{x}", lambda x: x),
        (lambda x: AGREE_7[x - 1] if x in (1, 7) else x, lambda x: x),
        (lambda x: "Yes" if x > 4 else "no", lambda x: float(x > 4)),
        (lambda x: bool(x > 4), lambda x: float(x > 4)),
    ],
)
def test_numbers_written_as_text_or_words(run, write, number):
    block = DATA[BLOCKS["A"]]
    results = run(DATA.assign(**block.map(write)))
    assert_same(
        results, fit(DATA.assign(**block.map(number))), ["indicators", "descriptives"], [*ESTIMATES, "mean"]
    )
    assert keyed(results, "descriptives").mapping["A", "a1"]


def test_words_are_mapped_by_the_whole_scale_not_by_those_that_occur(run):
    words = {2: "Disagree", 4: "Agree", 5: "Strongly agree"}
    answers = DATA.a1.map(lambda x: 2 if x < 4 else 4 if x < 6 else 5)
    row = keyed(run(DATA.assign(a1=answers.map(words))), "descriptives").loc["A", "a1"]
    assert row["mean"] == pytest.approx(answers.mean())
    assert row.mapping == "agreement, 5 points: disagree = 2, agree = 4, strongly agree = 5"


def test_a_codes_sheet_covers_other_languages(run):
    words = ["un", "deux", "trois", "quatre", "cinq", "six", "sept"]
    french = DATA.map(lambda x: words[x - 1].title())
    assert "Codes sheet" in refusal(run, french)
    assert_same(
        run(french, sheets={"Codes": [["Label", "Value"], *zip(words, range(1, 8), strict=True)]}), CLEAN
    )


def test_a_comma_that_could_be_either_is_refused_until_the_setting_says(run):
    data = DATA.assign(a1=DATA.a1.map(lambda x: f"{x},234"))
    assert refusal(run, data).startswith(f'Data!A2: "{data.a1[0]}" could be thousands or decimals')
    assert keyed(run(data, decimal_mark="comma"), "descriptives").maximum["A", "a1"] == 7.234
    assert keyed(run(data, decimal_mark="point"), "descriptives").maximum["A", "a1"] == 7234


def test_a_point_is_doubted_where_other_columns_have_decimal_commas(run):
    assert "Data!A2" in refusal(
        run, DATA.assign(a1=DATA.a1.map("{}.234".format), a2=DATA.a2.map("{},5".format))
    )


@pytest.mark.parametrize(
    "blank",
    ["#N/A", "#NULL!", "#DIV/0!", "NA", "n/a", ".", "-", "  ", "Not applicable", -99, "-99", "refused"],
)
def test_ways_to_say_nothing_are_missing_and_never_zero(run, blank):
    assert_same(run(with_cell(blank), missing_codes="-99; refused"), run(with_cell(None)))
    assert keyed(run(with_cell(blank), missing_codes="-99; refused"), "descriptives").missing["A", "a2"] == 1


@pytest.mark.parametrize("code", [-99, -1, -8, 9, 99, 999])
def test_an_undeclared_code_is_a_warning(run, code):
    warning = said(run(with_cell(code)), "warning")
    assert f"{code} lies far from the other values of a2" in warning and "Missing codes" in warning


@pytest.mark.parametrize(
    ("answers", "codes"),
    [
        ([1, 2, 3, 4, 5, 8, 9], [8, 9]),
        ([1, 2, 3, 4, 5, 6, 7, 8], []),
        ([1, 2, 3, 4, 5, 6, 7, 8, 9], []),
        ([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, -1], [-1]),
        ([-3, -2, -1, 0, 1, 2, 3], []),
        ([-2, -1, 1, 2], []),
        ([-4, -3, -2, -1, 1, 2, 3, 4], []),
    ],
)
def test_a_code_near_the_scale_is_told_from_an_answer(answers, codes):
    assert suspect_codes(np.array(answers, dtype=float), (min(answers), max(answers))) == codes


def test_a_block_taken_to_be_on_a_shorter_scale_is_named():
    mixed = DATA.assign(**DATA[BLOCKS["A"]].clip(upper=5))
    assert "No answer of A is above 5" in said(fit(mixed), "note")
    assert "No answer of" not in said(fit(mixed, scale_maximum=7), "note")


@pytest.mark.parametrize("form", ["[{0}] {1}", "{1} [{0}]"])
def test_numbers_in_square_brackets_are_read(run, form):
    assert_same(run(DATA.map(lambda x: form.format(x, AGREE_7[x - 1]))), CLEAN)


@pytest.mark.parametrize("row", [1, 2, 60])
@pytest.mark.parametrize(
    "stray", ["four", "Agree", "yes", datetime.date(2024, 3, 1), "1.2.3", "1_0", "inf", 1e200]
)
def test_a_stray_cell_is_refused_by_its_address(run, stray, row):
    assert refusal(run, with_cell(stray, row)).startswith(f"Data!B{row + 1}: ")


def test_a_formula_saved_without_its_value_is_refused(run):
    assert refusal(run, with_cell("=2+2")).startswith(
        "Data!B3: this formula was saved without its value. Open"
    )
    assert "Settings!B2: this formula" in refusal(run, resamples="=10*10")


@pytest.mark.parametrize(
    "name",
    [
        "two words",
        "a.b",
        "price, net",
        "x; y",
        "qualité",
        "品質",
        "line\nbreak",
        2019,
        "=1+1",
        "Q1:Q5",
        "a*",
        "SAT[SQ001]",
    ],
)
def test_any_header_is_a_header(run, name):
    def as_text(book):
        for cell in (book["Data"]["B1"], book["Blocks"]["B2"]):
            cell.data_type = "s" if isinstance(cell.value, str) else "n"

    results = run(with_cell(name, 0), as_text, blocks=BLOCKS | {"A": [str(name), "a1", "a3"]})
    assert keyed(results, "indicators").weight["A", " ".join(str(name).split())] == pytest.approx(
        keyed(CLEAN, "indicators").weight["A", "a2"]
    )


def test_a_repeated_header_is_refused_only_if_used(run):
    rows = [[*HEADER, "A2"], *([*row, 1] for row in BODY)]
    assert 'Blocks!B2: "a2" heads columns B and J' in refusal(run, rows)
    assert len(run(rows, blocks=BLOCKS | {"A": ["a1", "a3"]}).tables["indicators"]) == 8


def test_hidden_rows_are_used_with_a_note(run):
    results = run(edit=lambda book: setattr(book["Data"].row_dimensions[5], "hidden", True))
    assert_same(results, CLEAN)
    assert "Hidden or filtered rows" in said(results, "note")


@pytest.mark.parametrize(
    "cell",
    [
        "a1, a2; a3",
        "a1:a3",
        "A3:A1",
        "a*",
        "a?",
        "Data!A:C",
        "='Data'!$A$1:$C$61",
        "Block_A",
        "a1:a2, Data!C1",
        "a1\na2\na3",
    ],
)
def test_ways_to_list_indicators(run, cell):
    def edit(book):
        book.defined_names["Block_A"] = DefinedName("Block_A", attr_text="Data!$A:$C")
        book["Blocks"]["B2"].data_type = "s"

    assert_same(run(edit=edit, blocks=BLOCKS | {"A": [cell]}), CLEAN)


@pytest.mark.parametrize(
    ("cell", "cure"),
    [
        ("D1:F9", "add its sheet"),
        ("Other!A:C", "not on the data sheet"),
        ("z*", "fits the pattern"),
        ("a1:a9", '"a9"'),
    ],
)
def test_lists_that_find_nothing(run, cell, cure):
    assert cure in refusal(run, blocks=BLOCKS | {"A": [cell]})


def test_model_tables_may_sit_under_a_title_and_span_rows(run):
    blocks = [
        ["My blocks"],
        [],
        [None, " indicators ", "LATENT VARIABLE", "Remark"],
        [None, "a1", "A", "ok"],
        [None, "b*", "B"],
        [None, "c1, c2", "C"],
        [None, "c3"],
        [None, "a2:a3", "a"],
    ]
    assert_same(run(sheets={"Blocks": blocks}), CLEAN)


def test_the_data_sheet_is_named_or_the_only_one(run):
    def rename(book):
        book["Data"].title = "Survey"

    assert_same(run(edit=rename), CLEAN)
    assert '"Survey" or "Notes"' in refusal(run, edit=rename, sheets={"Notes": [["hello"]]})
    assert_same(run(edit=rename, sheets={"Notes": [["hello"]]}, data_sheet="survey"), CLEAN)


def test_a_newer_format_is_refused_with_advice(run):
    assert refusal(run, format_version=2, setting_of_the_future=1).endswith("Upgrade xlpath.")


NAMED = [["id", *HEADER], *([f"r{i}", *row] for i, row in enumerate(BODY))]


@pytest.mark.parametrize(
    "below",
    [
        [["Mean", *DATA.mean()], ["SD", *DATA.std()], ["N", *DATA.count()]],
        [["Total (n=60)", *DATA.sum()]],
        [["Mean", *DATA.mean()], ["Min", *DATA.min()], ["Max", *DATA.max()], ["% top 2", *(DATA > 5).mean()]],
        [["Keskiarvo", *DATA.mean().round(1)], ["Hajonta", *DATA.std()]],
        [[None, *map(str, DATA.sum())]],
    ],
)
def test_summaries_of_any_name_are_no_cases(run, below):
    assert_same(run(NAMED + below), CLEAN)


def test_a_frame_with_a_total_row():
    assert_same(fit(DATA.T.assign(Total=DATA.sum()).T), CLEAN)


@pytest.mark.parametrize(
    "words",
    [["Basic", "Pro", "Max"], ["NY", "CA", "SD"], [None] * 59 + ["average"], ["Pro"] * 41 + ["Max"] * 19],
)
@pytest.mark.parametrize("data", [DATA, simulate(cases=60)], ids=["answers", "amounts"])
@pytest.mark.parametrize("position", [1, 10])
def test_an_unused_column_never_costs_a_case(run, words, data, position):
    data = data.copy()
    data.insert(0, "id", range(60))
    data.insert(position, "unused", words * (60 // len(words)))
    assert len(run(data).tables["scores"]) == 60


def test_a_far_value_is_named_by_its_row(run):
    assert "44 in a2 on row 3" in said(run(with_cell(44)), "warning")


def test_the_other_blocks_and_the_declared_ends_choose_among_scales(run):
    narrow = DATA.assign(**DATA[BLOCKS["A"]].clip(2, 6))
    assert_same(run(narrow.map(lambda x: AGREE_7[x - 1]), scale_minimum=1, scale_maximum=7), fit(narrow))
    five = (narrow - 1).clip(1, 5).assign(**(DATA[BLOCKS["A"]] - 2).clip(1, 4))
    for words in (
        "Poor, Fair, Good, Very good, Excellent",
        "Poor, Fair, Average, Good, Excellent",
        "Very poor, Poor, Neutral, Good, Excellent",
        "Never, Rarely, Sometimes, Often, Very often",
    ):
        assert_same(
            run(five.map(lambda x, words=words: words.split(", ")[x - 1])),
            fit(five, scale_minimum=1, scale_maximum=5),
        )
    four = five.clip(upper=4)
    assert_same(run(four.map(lambda x: AGREE_7[(0, 1, 5, 6)[x - 1]]), scale_maximum=4), fit(four))


@pytest.mark.parametrize("label", ["8 - Don't know", "Not applicable (0)"])
def test_a_numbered_non_answer_is_missing(run, label):
    assert_same(run(with_cell(label)), run(with_cell(None)))


def test_codes_complete_a_known_scale_and_recode_numbers(run):
    unsure = DATA.map(lambda x: "Not sure" if x == 4 else AGREE_7[x - 1])
    assert '"not sure" is on no scale' in refusal(run, unsure)
    assert_same(run(unsure, sheets={"Codes": [["Label", "Value"], ["Not sure", 4]]}), CLEAN)
    assert_same(
        run(DATA.replace({6: 7, 7: 9}), sheets={"Codes": [["Label", "Value"], [7, 6], [9, 7]]}), CLEAN
    )


@pytest.mark.parametrize("word", ["nie", "1 - Strongly disagree"])
def test_a_first_respondent_with_rare_answers_is_no_header(run, word):
    rows = [HEADER, [word] * 9, *rows_of(DATA.clip(lower=2))[1:]]
    assert len(run(rows, sheets={"Codes": [["Label", "Value"], ["nie", 1]]}).tables["scores"]) == 61


def test_a_band_over_the_header_stands_for_its_columns(run):
    band = ["First", None, None, "Second", None, None, "Third", None, None]
    assert_same(run([band, HEADER, *BODY], blocks={"A": ["First"], "B": ["Second"], "C": ["c*"]}), CLEAN)


def test_cells_that_were_meant_to_count_get_a_warning(run):
    blocks = [
        ["Latent variable", "Indicators", None, "Reverse coded"],
        ["A", "a1", "a2"],
        ["B", "b*", None, "yes"],
        ["C", "c*"],
    ]
    warning = said(run(sheets={"Blocks": blocks}), "warning")
    assert "Blocks!C2 is under no heading" in warning and 'head its column "Reverse"' in warning


def test_ranges_say_what_they_cannot_do(run):
    assert "column B of sheet Data" in refusal(run, with_cell(None, 0), blocks=BLOCKS | {"A": ["Data!A:C"]})
    assert "all rows were used" in said(run(blocks=BLOCKS | {"A": ["Data!A1:C30"]}))


def test_text_that_only_looks_like_a_number_is_refused(run):
    assert "Data!B3" in refusal(run, with_cell("3-Apr"))
    assert "thousands or decimals" in refusal(
        run, DATA.assign(a1=DATA.a1.map(lambda x: f"{300 * x:,}".replace(",", ".")))
    )
