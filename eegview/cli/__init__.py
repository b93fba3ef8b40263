"""Internal: argument parsing and printing."""

import os

# By default OpenBLAS's idle threads spin, which takes a core from our own threads and the window.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "12")
