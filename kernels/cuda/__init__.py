"""The steps in numba.cuda and CuPy. Importing this package does not start CUDA."""
