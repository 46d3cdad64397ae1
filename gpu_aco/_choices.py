"""The names that options accept. Imports nothing, so that `--help` stays quick."""

# Each algorithm's module, under gpu_aco._algorithms.
ALGORITHMS = {
    "colony": "colony",
    "aco-base": "ant_system",
    "aco-new": "ant_system",
    "aco-domi": "ant_system",
    "aco-pher": "ant_system",
    "aco-all": "ant_system",
    "m-mmas": "comparison",
    "paco": "comparison",
    "saco": "comparison",
}
BACKENDS = ("auto", "cuda", "cpu", "reference")
OBJECTIVES = ("flowtime", "makespan")
FAMILIES = ("uniform", "job-correlated", "bottleneck", "skewed", "repeated")
DEFAULT_MEMORY_MB = 2000
