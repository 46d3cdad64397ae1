"""The steps in numba: vectorised, threaded, and cached on disk."""
