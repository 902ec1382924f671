"""The declared tables and the findings in words, each computed when first asked for."""

from importlib import import_module

# Importing a module declares its tables, so this is also the order in which they are listed.
for _module in (
    "measurement",
    "structure",
    "overall",
    "predictive",
    "groups",
    "priorities",
    "cases",
    "methods_text",
):
    import_module(f"{__name__}.{_module}")
