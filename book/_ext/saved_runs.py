"""The outputs of each notebook's last good run, kept between builds.

jupyter-cache does not serve here, since its key is the notebook's code alone.
"""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import nbformat
from nbformat import NotebookNode

_METADATA_FROM_KERNEL = ("language_info", "widgets")


@dataclass(frozen=True)
class Run:
    """What a kernel added to a notebook, with the fingerprint that it holds for."""

    fingerprint: str
    seconds: float
    outputs: list[list[dict[str, Any]]]
    metadata: dict[str, Any]

    @classmethod
    def of(cls, notebook: NotebookNode, fingerprint: str, seconds: float) -> Self:
        outputs = [cell.outputs for cell in _code_cells(notebook)]
        metadata = {
            key: value
            for key, value in notebook.metadata.items()
            if key in _METADATA_FROM_KERNEL
        }
        return cls(fingerprint, seconds, outputs, metadata)

    @classmethod
    def load(cls, path: Path) -> Self | None:
        """Return the run in a file, or None if the file is absent or damaged."""
        try:
            return cls(**json.loads(path.read_text("utf-8")))
        except (FileNotFoundError, TypeError, ValueError):
            return None

    def save(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Another build never sees half a file.
        partial = path.with_suffix(f".{os.getpid()}.partial")
        partial.write_text(json.dumps(vars(self)), "utf-8")
        partial.replace(path)

    def fill(self, notebook: NotebookNode) -> None:
        """Put the outputs into a notebook that has the same code."""
        notebook.metadata.update(self.metadata)
        pairs = zip(_code_cells(notebook), self.outputs, strict=True)
        for count, (cell, outputs) in enumerate(pairs, start=1):
            cell.execution_count, cell.outputs = count, nbformat.from_dict(outputs)

    @property
    def has_warnings(self) -> bool:
        return any(out.get("name") == "stderr" for cell in self.outputs for out in cell)


def _code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]
