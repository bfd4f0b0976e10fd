"""Settings of the C library's allocator, for a process that handles frames all day."""

import ctypes

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # from malloc.h
_LARGEST_FRAME_BYTES = 32 << 20  # the most that glibc accepts; a 4K colour frame has 25 MB


def reuse_freed_memory(kept_bytes: int = _LARGEST_FRAME_BYTES) -> None:
    """glibc hands each frame's memory back to the kernel, which must clear it for the next."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_MMAP_THRESHOLD, _LARGEST_FRAME_BYTES)
        mallopt(_M_TRIM_THRESHOLD, kept_bytes)
        mallopt(_M_ARENA_MAX, 1)  # what one thread frees, the others can use


def release_freed_memory() -> None:
    """After rare work that needs far more memory than frames do."""
    if malloc_trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        malloc_trim(0)
