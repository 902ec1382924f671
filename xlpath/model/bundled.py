"""Where the templates and the add-in's sources are."""

from pathlib import Path


def bundled(name: str) -> Path:
    """Inside the package when it came from a wheel; beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    inside = package / "bundled" / name
    return inside if inside.is_dir() else package.parent / name
