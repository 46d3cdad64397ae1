"""The solver's steps in plain NumPy, written from the docs: the judge of the other backends."""
