"""Counter-based random numbers, as docs/algorithm.md defines them."""

from typing import Any

_WORD = 0xFFFFFFFF


def mix(state: Any, key: Any) -> Any:
    """Fold a 32-bit key into a 32-bit state. Takes Python integers or uint64 arrays."""
    x = ((state ^ (key * 0x9E3779B1)) + 0x7F4A7C15) & _WORD
    x = ((x ^ (x >> 16)) * 0x7FEB352D) & _WORD
    x = ((x ^ (x >> 15)) * 0x846CA68B) & _WORD
    return x ^ (x >> 16)


def stream(seed: int, *keys: int) -> int:
    """The state after folding in a 64-bit seed and then each key."""
    state = mix(mix(0, seed & _WORD), seed >> 32)
    for key in keys:
        state = mix(state, key)
    return int(state)


def below(state: int, key: int, count: int) -> int:
    """A number from 0 up to, but not including, `count`."""
    return int(mix(state, key)) * count >> 32
