"""The deliberate faults. The TOML file PAGE.toml here lists those of book/PAGE.ipynb."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from rewrite import rewrite

FOLDER = Path(__file__).parent
ROOT = FOLDER.parents[1]


@dataclass(frozen=True)
class Break:
    page: str
    fault: str
    file: str
    old: str
    new: str
    within: str | None = None

    def __str__(self) -> str:
        return f"{self.page}: {self.fault}"

    @property
    def notebook(self) -> Path:
        return ROOT / "book" / f"{self.page}.ipynb"

    def applied(self) -> tuple[str, str]:
        """Return the library's file that the fault is in, and its broken text."""
        return rewrite(library(), self.old, self.new, file=self.file, within=self.within)


@cache
def library() -> dict[str, str]:
    """Return the text of each of the library's modules, by its path from the root."""
    return {
        path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
        for path in (ROOT / "radonlib").rglob("*.py")
        if ".ipynb_checkpoints" not in path.parts
    }


def listed() -> list[Break]:
    return [
        Break(path.relative_to(FOLDER).with_suffix("").as_posix(), **entry)
        for path in sorted(FOLDER.rglob("*.toml"))
        if ".ipynb_checkpoints" not in path.parts
        for entry in tomllib.loads(path.read_text("utf-8"))["break"]
    ]
