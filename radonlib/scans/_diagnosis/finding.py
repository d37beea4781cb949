"""What a check of a scan reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """A fault of a scan, as `diagnose` returns it.

    Attributes
    ----------
    cause : str
        "transposed", "bad views", "outliers", "background", "truncated", "direction", "angles",
        "axis" or "tilt".
    seen : str
        What was seen in the data.
    remedy : str
        Options for the ``radonlib`` command, or "" if none will mend it. An option such as
        ``--remove-outliers`` has a function of the same name in `radonlib.scans`.
    """

    cause: str
    seen: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.cause}: {self.seen}." + (f" Try: {self.remedy}" if self.remedy else "")
