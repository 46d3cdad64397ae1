"""The fast steps: `cpu` (numba), `cuda` (numba.cuda and CuPy), and scalar code for both."""
