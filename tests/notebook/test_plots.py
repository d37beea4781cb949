import base64
import io

import matplotlib.style
import numpy as np
import pytest
from PIL import Image

import radonlib as rl
from radonlib import notebook as nb


def test_images_share_one_scale_and_the_grids_coordinates():
    grid = rl.Grid((2, 4), 0.5)
    figure = nb.images({"a": np.full((2, 4), -1), "b": np.full((2, 4), 3)}, grid)
    shown = [image for ax in figure.axes for image in ax.images]
    assert [image.get_clim() for image in shown] == [(-1, 3), (-1, 3)]
    assert tuple(shown[1].get_extent()) == grid.extent


def test_the_books_style_overrules_a_dark_one(displayed):
    for own in ("default", "dark_background"):
        with matplotlib.style.context(own):
            nb.use_style()
            figure, (left, right) = nb.panels(2, height=1.2)
            nb.draw_image(left, np.eye(3), rl.Grid(3), title="Image")
            right.bar([0], [1], fill=False, label="bar")
            right.grid()
            right.legend()
            nb.show(figure)
    assert displayed[0].data == displayed[1].data


def test_a_slope_has_its_order():
    _, ax = nb.panels()
    nb.draw_slope(ax, [1, 10], [5, 7], -2, "")
    first, last = ax.lines[0].get_ydata()
    assert first / last == pytest.approx(100)


def test_a_figure_needs_alternative_text(displayed):
    figure, _ = nb.panels()
    nb.show(figure, 'Two "axes"')
    assert 'alt="Two &quot;axes&quot;"' in displayed[0].data
    with pytest.raises(ValueError, match="alt"):
        nb.show(figure, " ")


def test_a_caption_stays_text_and_needs_a_plain_name(displayed):
    nb.caption("fig-ray", "<b>s</b> & $θ$")
    assert "&lt;b&gt;s&lt;/b&gt; &amp; $θ$" in displayed[0].data
    for name in ("<i>", "Fig 1", "", 3):
        with pytest.raises(ValueError, match="name"):
            nb.caption(name, "A ray.")
    with pytest.raises(ValueError, match="text"):
        nb.caption("fig-ray", " ")


@pytest.mark.parametrize(
    ("pictures", "count"),
    [(np.eye(5, 7), 1), ([[1, 2], [3, 4]], 1), ([np.eye(3)] * 2, 2), (np.ones((3, 5, 5)), 3)],
)
def test_images_takes_bare_arrays(pictures, count):
    shown = [image for ax in nb.images(pictures).axes for image in ax.images]
    assert len(shown) == count
    assert tuple(shown[0].get_extent()) == rl.Grid(np.shape(pictures)[-2:]).extent


def test_images_draws_a_sinogram_and_names_what_it_cannot_draw():
    scan = rl.phantoms.disc(2).sinogram(rl.ParallelBeam([0, 1], 7))
    assert nb.images(scan).axes[0].get_xlabel() == "s"
    (mesh,) = nb.images(scan, limits=(0, 9), label="counts").axes[0].collections
    assert (mesh.get_clim(), mesh.colorbar.ax.get_ylabel()) == ((0, 9), "counts")
    with pytest.raises(TypeError, match="'data' is a Sinogram"):
        nb.images({"data": scan})
    with pytest.raises(ValueError, match=r"shape \(5,\)"):
        nb.images(np.ones(5))
    with pytest.raises(ValueError, match="99 images"):
        nb.images(np.ones((99, 5, 5)))


def test_a_figure_shows_itself_sharply_and_in_a_format_for_latex(displayed):
    nb.images({"<Disc>": np.eye(3)})._ipython_display_()
    formats = displayed[0]._repr_mimebundle_()
    assert 'alt="A figure with the panels: &lt;Disc&gt;"' in formats["text/html"]
    assert Image.open(io.BytesIO(base64.b64decode(formats["image/jpeg"]))).width == 2016
