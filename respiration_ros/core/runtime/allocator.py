"""Settings of the C library's allocator, for a process that handles frames all day."""

import ctypes

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8  # mallopt's codes, from malloc.h
_MAX_FRAME_BYTES = 32 << 20  # the most that glibc accepts; a 4K colour frame has 25 MB


def reuse_freed_memory(kept_bytes: int = _MAX_FRAME_BYTES) -> None:
    """Makes glibc keep up to `kept_bytes` of freed memory for reuse.

    By default it hands each frame's memory back to the kernel, which must clear it again for the
    next frame. With another C library, this does nothing.
    """
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_MMAP_THRESHOLD, _MAX_FRAME_BYTES)
        mallopt(_M_TRIM_THRESHOLD, kept_bytes)
        mallopt(_M_ARENA_MAX, 1)  # what one thread frees, the others can use


def release_freed_memory() -> None:
    """Hands freed memory back to the kernel. Call it after rare work that needs much memory."""
    if malloc_trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        malloc_trim(0)
