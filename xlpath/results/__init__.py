"""The declared tables and the findings in words, each computed when first asked for."""

# Importing a module declares its tables. They are listed here in reading order.
from xlpath.results import (
    cases,
    groups,
    measurement,
    methods_text,
    overall,
    predictive,
    priorities,
    structure,
)  # noqa: F401, I001
