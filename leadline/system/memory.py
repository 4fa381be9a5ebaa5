"""Hands memory back to the system sooner than the allocator would."""

import ctypes
import mmap
import sys

from numpy import ndarray

# Less is not worth the page faults when the allocator next uses it.
LEAST_DISCARDED_BYTES = 2**24


def discard(array: ndarray) -> None:
    """Free the whole pages under a large contiguous array, whose values are then lost. On Linux only."""
    if sys.platform != "linux" or not array.flags.c_contiguous:
        return
    start = -(-array.ctypes.data // mmap.PAGESIZE) * mmap.PAGESIZE
    end = (array.ctypes.data + array.nbytes) // mmap.PAGESIZE * mmap.PAGESIZE
    if end - start > LEAST_DISCARDED_BYTES:
        ctypes.CDLL(None).madvise(ctypes.c_void_p(start), ctypes.c_size_t(end - start), mmap.MADV_DONTNEED)


def release_freed() -> None:
    """The pages that the allocator keeps for later. With glibc only."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
