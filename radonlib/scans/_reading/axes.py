"""Deciding which axis of a stored array is which."""

from ...errors import InputError, Option

ORDER = ("slice", "view", "bin")
WRONG_COUNT = "wrong number of angles"


def find_axes(
    shape: tuple[int, ...],
    given: str | None,
    usual: str | None,
    n_views: int | None,
    notes: list[str],
) -> tuple[str, ...]:
    """Return the name of each axis: as given, else by the number of views, else as usual."""
    if len(shape) not in (2, 3) or 0 in shape:
        raise ValueError(f"its array has shape {shape}, but a scan has 2 or 3 axes, none empty")
    if not (given or usual) and len(shape) == 3 and n_views != shape[0]:
        raise _unclear(f"the shape {shape} could be bin,view,slice or slice,view,bin")
    order = given or ("view,bin" if len(shape) == 2 else usual or ",".join(ORDER))
    axes = tuple(order.replace(" ", "").split(","))
    if sorted(axes) != sorted(ORDER[-len(shape) :]):
        names = ",".join(ORDER[-len(shape) :])
        raise InputError(
            Option("axes"),
            f" must be an ordering of {names} for the shape {shape}",
            cause="which axes",
        )
    if not given and len(shape) == 3:
        if shape[0] == shape[1] > 1:
            raise _unclear(
                f"with the shape {shape}, either of the first two axes could be the views"
            )
        if n_views in shape[:2]:
            axes = ("view", "slice", "bin") if n_views == shape[0] else ORDER
    if not given and len(shape) == 2 and shape[0] == shape[1]:
        notes.append(f"the array {shape} is square; its axes are taken to be view, bin")
    elif not given and (len(shape) == 3 or n_views is None):
        notes.append(f"the axes of the array {shape} are {', '.join(axes)}")
    if n_views not in (None, found := shape[axes.index("view")]):
        problem = f"with the shape {shape} it has {found} views, but there are {n_views} angles"
        if (n_views,) == shape[1:]:
            hint = f"{problem}; if it is transposed, pass "
            raise InputError(hint, Option("axes", "bin,view"), cause="transposed")
        raise InputError(problem, cause=WRONG_COUNT)
    return axes


def _unclear(reason: str) -> InputError:
    return InputError(f"{reason}; pass ", Option("axes"), cause="which axes")
