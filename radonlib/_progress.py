"""Progress bars."""

import sys

from tqdm import tqdm

# A shorter wait needs no bar. Chosen by hand.
_SECONDS_BEFORE_PROGRESS = 3


def progress_bar(total: int | None, name: str, shown: bool) -> tqdm:
    """Return a bar that appears if the work takes a while, and never in a log or a pipe."""
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    is_watched = in_notebook or (sys.stderr is not None and sys.stderr.isatty())
    # Passing disable=False would override the environment's TQDM_DISABLE.
    options = {} if shown and is_watched else {"disable": True}
    return tqdm(total=total, desc=name, delay=_SECONDS_BEFORE_PROGRESS, leave=False, **options)
