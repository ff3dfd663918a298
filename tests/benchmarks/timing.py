"""Clocks and tables for the benchmarks. Only ratios within one run are compared with targets."""

import os
import platform
import time
from pathlib import Path


def best_times(*functions, seconds=2.0, least=3):
    """The shortest time of each function. They take turns, so that a busy moment hits all alike."""
    times, end = [[] for _ in functions], time.perf_counter() + seconds
    while len(times[0]) < least or time.perf_counter() < end:
        for function, record in zip(functions, times, strict=True):
            begin = time.perf_counter()
            function()
            record.append(time.perf_counter() - begin)
    return [min(record) for record in times]


def timed(function, *arguments):
    """The result of one call, and its time."""
    begin = time.perf_counter()
    result = function(*arguments)
    return result, time.perf_counter() - begin


def show(seconds):
    return f"{seconds:.2f} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


def heading(title):
    info = Path("/proc/cpuinfo")
    names = [x for x in info.read_text().splitlines() if "model name" in x] if info.exists() else []
    cpu = names[0].partition(": ")[2] if names else platform.processor()
    print(f"\n{title}: {cpu}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| work | ours | against | result | target | |\n|---|---|---|---|---|---|")


def row(work, ours, against, result, target="", met=None):
    verdict = "" if met is None else "met" if met else "**missed**"
    print(f"| {work} | {ours} | {against} | {result} | {target} | {verdict} |", flush=True)


def not_run(work, reason):
    row(work, f"not run: {reason}", "", "")
