"""The other libraries, each called in its own convention on the same object.

A function takes the exact scan for a centred axis, and returns the work to time.
"""

import astra
import numpy as np
from algotom.rec import reconstruction
from skimage.transform import iradon


def scikit_image_fbp(head, geometry):
    # scikit-image puts the axis on bin and pixel n // 2, half a pixel from the middle.
    shifted = geometry.replace(center=geometry.n_bins // 2)
    data = head.shifted((-0.5, 0.5)).sinogram(shifted, average=True).data.astype(np.float32)
    return lambda: iradon(data.T, np.rad2deg(geometry.angles))


def algotom_fbp(head, geometry):
    data = head.sinogram(geometry, average=True).data.astype(np.float32)
    options = {"filter_name": None, "apply_log": False, "gpu": False, "ratio": None}
    return lambda: reconstruction.fbp_reconstruction(
        data, geometry.center, geometry.angles, **options
    )


class Astra:
    """ASTRA's CPU algorithms with its linear projector, with the set-up done beforehand."""

    def __init__(self, geometry):
        self.volume = astra.create_vol_geom(geometry.n_bins, geometry.n_bins)
        self.rays = astra.create_proj_geom(
            "parallel", 1.0, geometry.n_bins, np.array(geometry.angles)
        )
        self.projector = astra.create_projector("linear", self.rays, self.volume)

    def algorithm(self, name, data):
        """Return a function that runs some iterations and returns the image."""
        image, config = astra.data2d.create("-vol", self.volume, 0), astra.astra_dict(name)
        views = astra.data2d.create("-sino", self.rays, data)
        config.update(
            ProjectorId=self.projector, ProjectionDataId=views, ReconstructionDataId=image
        )
        algorithm = astra.algorithm.create(config)

        def run(iterations=1):
            astra.data2d.store(views, data)
            astra.algorithm.run(algorithm, iterations)
            return astra.data2d.get(image)

        return run

    def project(self, image):
        handle, views = astra.create_sino(image, self.projector)
        astra.data2d.delete(handle)
        return views


def astra_fbp(head, geometry):
    return Astra(geometry).algorithm(
        "FBP", head.sinogram(geometry, average=True).data.astype(np.float32)
    )
