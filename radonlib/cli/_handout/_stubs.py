"""A worksheet's answers, replaced by stubs as nbgrader would replace them."""

import re

_SOLUTION = re.compile(
    r"^(?P<indent> *)### BEGIN SOLUTION\n.*?### END SOLUTION$", re.MULTILINE | re.DOTALL
)


def stub(code: str) -> str:
    """Return a cell's code without the lines between its markers."""
    return _SOLUTION.sub(r"\g<indent># YOUR CODE HERE\n\g<indent>raise NotImplementedError()", code)
