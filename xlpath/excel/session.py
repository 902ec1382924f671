"""The one import of xlwings, made safe, and the few places where its two backends differ."""

import atexit
import sys
from contextlib import suppress
from typing import Any

import xlwings as xw

# On Windows, xlwings' exit hook force-ends every Excel in which it finds no workbook window.
if backend := sys.modules.get("xlwings._xlwindows"):
    atexit.unregister(backend.cleanup)

__all__ = ["is_mac", "property_of", "say", "xw"]


def is_mac() -> bool:
    return sys.platform == "darwin"


def property_of(thing: Any, windows: str, mac: str) -> Any:
    """A property that xlwings does not wrap. None if this Excel does not have it."""
    with suppress(Exception):
        return getattr(thing.api, mac).get() if is_mac() else getattr(thing.api, windows)
    return None


def say(app: Any, text: str, trouble: bool = False) -> None:
    app.alert(text, "xlpath", mode="critical" if trouble else "info")
