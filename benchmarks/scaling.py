"""Solve on ten times the unknowns, with contact and without, and compare time and peak memory.

    python benchmarks/scaling.py [hip-head] [hip-head-uniform] [notched-plate]

Every solve has a process of its own and one thread. Time is CPU time, with meshing and the error
estimate but without imports, and the median of nine runs. Memory is the peak of the whole process.
The interpreter and its libraries flatter that ratio, so it is also given without them. No two
meshes differ exactly ten times, so each ratio is brought to tenfold along its power law.
"""

import math
import os
import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

# Before NumPy loads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import ceramfem as cf

# A part, and the options of its small and its large solve. The first is refined adaptively, so
# its interface, whose matrix is dense, has more nodes than a uniform mesh gives it.
CASES = {
    "hip-head": (cf.HipHead(), {}, {"tolerance": 1e-8, "max_unknowns": 200_000, "max_rounds": 3}),
    "hip-head-uniform": (cf.HipHead(), {"element_size": 0.5}, {"element_size": 0.15}),
    "notched-plate": (cf.NotchedPlate(), {"element_size": 0.6}, {"element_size": 0.185}),
}
TARGETS = {"seconds": 13, "MB": 15, "MB above the interpreter's": 15}
REPEATS = 9


def peak_megabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def measure(part, options):
    warnings.simplefilter("ignore", cf.CeramfemWarning)
    # A tiny solve loads all that is imported on first use.
    cf.solve(cf.Cylinder(), element_size=10)
    baseline, start = peak_megabytes(), time.process_time()
    result = cf.solve(part, **options)
    return {
        "unknowns": result.unknowns,
        "contact nodes": sum(len(contact.area) for contact in result.contacts.values()),
        "seconds": time.process_time() - start,
        "MB": peak_megabytes(),
        "MB above the interpreter's": peak_megabytes() - baseline,
    }


def in_new_process(part, options):
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(measure, part, options).result()


def measure_both(name):
    """The small solve and the large one, each in its run of median time. They take turns."""
    part, *both = CASES[name]
    turns = [[in_new_process(part, options) for options in both] for _ in range(REPEATS)]
    return [
        sorted(runs, key=lambda run: run["seconds"])[REPEATS // 2]
        for runs in zip(*turns, strict=True)
    ]


def tenfold(small, large, key):
    return (large[key] / small[key]) ** (1 / math.log10(large["unknowns"] / small["unknowns"]))


def compare(name):
    (_, *both), (small, large) = CASES[name], measure_both(name)
    print(f"{name}: {both[1]} / {both[0] or 'defaults'}")
    for key in filter(small.get, small):
        ratio = large[key] / small[key]
        line = f"  {key}: {round(large[key], 2):,} / {round(small[key], 2):,} = {ratio:.1f}"
        if key in TARGETS:
            factor = tenfold(small, large, key)
            verdict = "met" if factor <= TARGETS[key] else "MISSED"
            line += f"; for ten times the unknowns {factor:.1f}, at most {TARGETS[key]}: {verdict}"
        print(line, flush=True)


if __name__ == "__main__":
    if set(sys.argv[1:]) - set(CASES):
        sys.exit(f"choose from {', '.join(CASES)}")
    for name in sys.argv[1:] or CASES:
        compare(name)
