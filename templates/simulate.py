"""Write the simulated data of the satisfaction and wellbeing examples: python templates/simulate.py"""

import csv
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent


def standard(values):
    return (values - values.mean()) / values.std()


def write(name, columns):
    with (HERE / name / "Data.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))


def satisfaction(cases=400):
    """The ECSI model. Value for money counts for more with prepaid customers, quality with those on contract."""
    random = np.random.default_rng(2026)
    prepaid = random.random(cases) < 0.45

    def caused(part):
        return standard(part + np.sqrt(1 - part.var()) * random.normal(size=cases))

    image = caused(np.zeros(cases))
    expectation = caused(0.55 * image)
    quality = caused(0.6 * expectation)
    value = caused(0.05 * expectation + 0.55 * quality - 0.2 * prepaid)
    content = caused(
        0.22 * image
        + 0.04 * expectation
        + np.where(prepaid, 0.25, 0.58) * quality
        + np.where(prepaid, 0.48, 0.12) * value
    )
    complaints = caused(0.55 * content)
    loyalty = caused(0.2 * image + 0.55 * content + 0.1 * complaints)
    blocks = {  # the true score, then each item's loading and mean
        "IMAG": (image, [(0.78, 7.6), (0.72, 7.9), (0.68, 6.8), (0.76, 7.4), (0.7, 7.1)]),
        "EXPE": (expectation, [(0.76, 7.5), (0.72, 7.2), (0.68, 7.7)]),
        "QUAL": (quality, [(0.82, 7.7), (0.7, 6.4), (0.78, 7.3), (0.74, 6.0), (0.76, 7.9), (0.72, 7.0)]),
        "VALU": (value, [(0.82, 5.9), (0.86, 6.5)]),
        "SATI": (content, [(0.84, 7.4), (0.78, 6.9), (0.8, 7.1)]),
        "COMP": (complaints, [(0.9, 6.7)]),
        "LOYA": (loyalty, [(0.82, 7.3), (0.62, 5.6), (0.85, 7.2)]),
    }
    columns = {
        "Customer": [f"C{i:03}" for i in range(1, cases + 1)],
        "Plan": np.where(prepaid, "Prepaid", "Contract"),
    }
    for stem, (score, items) in blocks.items():
        for k, (loading, mean) in enumerate(items, 1):
            answers = np.clip(np.rint(mean + 1.75 * caused(loading * score)), 1, 10).astype(int)
            columns[f"{stem}{k}"] = np.where(random.random(cases) < 0.004, "", answers.astype(str))
    write("satisfaction", columns)


def wellbeing(cases=500):
    """Three factors. Age and shift also act on the wellbeing items, apart from their factor."""
    random = np.random.default_rng(2015)
    support, workload = random.normal(size=(2, cases))
    well = 0.8 * support - 0.5 * workload + random.normal(size=cases)
    age, shift = random.integers(20, 65, cases), random.choice(["day", "evening", "night"], cases)
    columns = {"Age": age, "Shift": shift}
    for stem, factor, slopes in (
        ("SUPP", support, (9, 8, 10, 7)),
        ("LOAD", workload, (10, 8, 9, 8)),
        ("WELL", well, (7, 6, 8, 6, 7)),
    ):
        for k, slope in enumerate(slopes, 1):
            values = 50 + slope * factor + 6 * random.normal(size=cases)
            if stem == "WELL":
                values += 0.04 * k * (age - 40) - (k + 1) * (shift == "night") - 1.5 * (shift == "evening")
            columns[f"{stem}{k}"] = values.round(1)
    write("wellbeing", columns)


if __name__ == "__main__":
    satisfaction()
    wellbeing()
