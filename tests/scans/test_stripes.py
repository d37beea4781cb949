import numpy as np
import pytest

import radonlib as rl
from radonlib.metrics import relative_error
from radonlib.phantoms import disc

BEAM = rl.ParallelBeam(rl.geometry.even_angles(180), 129)
CLEAN = rl.phantoms.shepp_logan(50).shifted((6, 4)).sinogram(BEAM, average=True)


def test_stripes_and_a_dead_bin_go():
    data = CLEAN.data + 3 * np.isin(np.arange(129), [40, 41, 77, 97])
    data[:, 60] = 0
    cleaned = rl.scans.remove_stripes(CLEAN.replace(data=data))
    assert relative_error(cleaned.data, CLEAN.data) < relative_error(data, CLEAN.data) / 8


def test_a_clean_scan_is_hardly_touched():
    assert relative_error(rl.scans.remove_stripes(CLEAN).data, CLEAN.data) < 0.01


ROUND = {
    "disc": disc(50),
    "pipe": disc(41) - disc(39),
    "wire": disc(50, density=0.05) + disc(2),
}


@pytest.mark.parametrize("name", ROUND)
@pytest.mark.parametrize("off_axis", [0, 0.4, 1.5])
@pytest.mark.parametrize(("center", "stated"), [(64, 64), (60.3, 60.3), (60.3, 64)])
def test_a_round_object_on_the_axis_is_kept_while_stripes_go(name, off_axis, center, stated):
    exact = ROUND[name].shifted((0, off_axis)).sinogram(BEAM.replace(center=center), average=True)
    peak = exact.data.max()
    striped = exact.data + 0.2 * peak * np.isin(np.arange(129), [4, 85])
    cleaned = rl.scans.remove_stripes(exact.replace(data=striped).with_center(stated))
    assert np.abs(cleaned.data - exact.data).max() < 0.05 * peak


def test_a_stack_equals_its_slices():
    stack = CLEAN.replace(data=np.array([CLEAN.data, CLEAN.data[::-1]], "f4"))
    cleaned = rl.scans.remove_stripes(stack).data
    assert cleaned.dtype == "f4"
    assert np.array_equal(
        cleaned[1], rl.scans.remove_stripes(stack.replace(data=stack.data[1])).data
    )


def test_an_even_width_is_refused():
    with pytest.raises(ValueError, match="width must be odd"):
        rl.scans.remove_stripes(CLEAN, 4)
