"""Timing and printing, shared by the benchmarks."""

import statistics
import time


def median_seconds(work, repeats=5):
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return statistics.median(times)


def show(what, measured, target=""):
    print(f"{what:<64}{measured:<44}{f'target: {target}' if target else ''}", flush=True)


def show_ratio(what, ours_s, peer, theirs_s, target=""):
    measured = f"{ours_s:.3g} s, {peer} {theirs_s:.3g} s: {theirs_s / ours_s:.1f}×"
    show(what, measured, target)
