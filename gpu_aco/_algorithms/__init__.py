"""The search loops. Each module has `PRESETS` and `search(problem, settings, backend, run)`."""
