"""How the lanes that serve one walker work together. These definitions are for a single lane.

A GPU gives a walker a warp, and compiles functions of the same names in their place.
"""


def lane() -> int:
    return 0


def lane_count() -> int:
    return 1


def meet() -> None:
    """Wait for all lanes, and see what they have written."""


def of_lane(value: int, source: int) -> int:
    """That lane's value. All lanes must ask."""
    return value
