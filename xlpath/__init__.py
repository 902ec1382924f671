"""PLS path modelling in Excel. From Python, use `run` for a workbook and `fit` for a DataFrame."""

from xlpath.api import Results, fit, run
from xlpath.model.problems import Finding, InputError
from xlpath.model.version import VERSION as __version__

__all__ = ["Finding", "InputError", "Results", "__version__", "fit", "run"]
