"""From a file, in any format, to a sinogram of line integrals."""
