"""Seeded noise that is a function of its index, so that a train can be entered anywhere.

The `random` module would differ between CPython and MicroPython, and cannot seek.
"""

import math

_MASK = 0xFFFFFFFF
CLIP_SIGMAS = 4


def _mixed(word: int) -> int:
    word = ((word >> 16 ^ word) * 0x45D9F3B) & _MASK
    word = ((word >> 16 ^ word) * 0x45D9F3B) & _MASK
    return word >> 16 ^ word


def stream_of(name: str) -> int:
    """A stream number for a purpose, the same in every process."""
    word = 0
    for letter in name:
        word = _mixed(word + ord(letter))
    return word


def uniform(seed: int, stream: int, index: int) -> float:
    """Evenly spread over [0, 1)."""
    key = _mixed((_mixed((seed + 0x9E3779B9) & _MASK) + stream) & _MASK)
    return _mixed((_mixed((index + key) & _MASK) + key) & _MASK) / (_MASK + 1)


def normal(seed: int, stream: int, index: int) -> float:
    """Standard normal (Box-Muller), clipped so that jittered edges keep their order."""
    radius = math.sqrt(-2 * math.log(1 - uniform(seed, stream, 2 * index)))
    value = radius * math.cos(2 * math.pi * uniform(seed, stream, 2 * index + 1))
    return max(-CLIP_SIGMAS, min(CLIP_SIGMAS, value))
