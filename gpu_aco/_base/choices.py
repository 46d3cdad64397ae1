"""The names that options accept. Imports nothing, so that `--help` stays quick."""

# Each algorithm's module, under gpu_aco._search.
ALGORITHMS = {
    "colony": "colony",
    "aco-base": "paper",
    "aco-new": "paper",
    "aco-domi": "paper",
    "aco-pher": "paper",
    "aco-all": "paper",
    "m-mmas": "paper",
    "paco": "paper",
    "saco": "paper",
}
BACKENDS = ("auto", "cuda", "cpu", "reference")
DUE_OBJECTIVES = ("tardiness", "late-jobs", "max-tardiness")
OBJECTIVES_BESIDE_U_AND_V = (*DUE_OBJECTIVES, "setups")  # to which u and v add their terms
OBJECTIVES = ("flowtime", "makespan", *OBJECTIVES_BESIDE_U_AND_V)
TIE_BREAKS = ("flowtime", "makespan", "setups")
FLOWS = ("buffered", "blocking", "no-wait")
UNIT_SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400}
DATE_ORDERS = ("day-first", "month-first")
FEATURES = (
    *("weights", "due", "release", "ready", "setups", "mounted", "after", "first"),
    *("blocking", "no-wait", "copies", "skips", "breaks"),
    *("overtaking", "unlike", "own-ready", "own-mounted", "own-breaks"),
    *("waits", "max-waits", "sublots", "unbroken"),
)
FAMILIES = (
    *("uniform", "job-correlated", "bottleneck", "skewed", "repeated"),
    *("two-kinds", "near-twins", "lots", "one-long"),
)
DEFAULT_MEMORY_MB = 2000
PARALLEL = ("copies", "unlike", "fastest", "series")
