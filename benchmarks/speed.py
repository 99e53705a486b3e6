"""Time the hip head beside CalculiX, and print each ratio beside its target.

    python benchmarks/speed.py [command] [python] [sweep] [help] [memory] [workers] [--repeats N]

Without a word, all six run. The first three need `ccx` on the path, and `workers` needs two idle
cores. Everything runs on one thread, ceramfem at its default tolerance. The contestants take
turns, and each counts with its median. A ratio must hold in wall-clock time and in CPU time; if
the two differ, the machine was busy.
"""

import argparse
import compileall
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from functools import partial
from pathlib import Path

# Before NumPy loads. Child processes inherit it.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import calculix_hip_head as calculix
import numpy as np

import ceramfem as cf

WORDS = ("command", "python", "sweep", "help", "memory", "workers")
CERAMFEM = Path(sys.executable).with_name("ceramfem")
ANGLES = tuple(calculix.REFERENCE)
SWEPT_ANGLES = np.linspace(-10, 10, 101)
DIAMETERS = np.linspace(30, 40, 48)


def launch(*words):
    subprocess.run(words, check=True, stdout=subprocess.DEVNULL)


def command(angle):
    launch(CERAMFEM, "run", "hip-head", "--mismatch-arcmin", str(angle))


def solve(angle):
    """`solve` keeps no mesh, factorisation or result from one call to the next."""
    result = cf.solve(cf.HipHead(mismatch_arcmin=angle))
    if not result.converged or abs(result.risk / calculix.REFERENCE[angle] - 1) > calculix.ALLOWED:
        sys.exit(f"ceramfem's risk at {angle}′ is {result.risk:.4g}, within {result.error:.2%}")


def sweep(**grid):
    table = cf.sweep(cf.HipHead(), **grid)
    if len(bad := table[table["status"] != "ok"]):
        sys.exit(f"rows of the sweep failed, or missed the tolerance:\n{bad}")


def sweep_diameters(jobs):
    """In a new process, so that starting the workers counts every time."""
    grid = f"diameter={DIAMETERS[0]}:{DIAMETERS[-1]}:{len(DIAMETERS)}"
    launch(CERAMFEM, "sweep", "hip-head", "--vary", grid, "--jobs", str(jobs))


def clocks():
    """Wall-clock and CPU seconds; the latter include child processes that have ended."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = time.process_time() + children.ru_utime + children.ru_stime
    return np.array([time.perf_counter(), cpu])


def race(contestants, repeats):
    """Each one's median wall-clock and CPU seconds."""
    times = defaultdict(list)
    for _ in range(repeats):
        for name, work in contestants.items():
            start = clocks()
            work()
            times[name].append(clocks() - start)
    return {name: np.median(taken, axis=0) for name, taken in times.items()}


def verdict_of(met):
    return "met" if met else "MISSED"


def report(what, first, second, *, at_least=0, at_most=np.inf):
    ratio = first / second
    target = f"at least {at_least}" if at_least else f"at most {at_most}"
    verdict = verdict_of(at_least <= ratio.min() and ratio.max() <= at_most)
    print(
        f"{what}: {first[0]:.3g} s / {second[0]:.3g} s = {ratio[0]:.2f}, {target}: {verdict}"
        f"  (CPU {first[1]:.3g} s / {second[1]:.3g} s = {ratio[1]:.2f})",
        flush=True,
    )


def against_calculix(words, repeats, folder):
    mesh, contestants = calculix.make_mesh(), {}
    jobs = {angle: calculix.write(folder, mesh, angle) for angle in ANGLES}
    for angle in ANGLES:
        contestants["calculix", angle] = partial(calculix.run, jobs[angle])
        for word, work in (("command", command), ("python", solve)):
            if word in words:
                contestants[word, angle] = partial(work, angle)
    if "sweep" in words:
        contestants["sweep"] = partial(sweep, mismatch_arcmin=SWEPT_ANGLES, jobs=1)
        sweep(mismatch_arcmin=[0], jobs=1)
    solve(0)  # A running Python has done its imports.
    times = race(contestants, repeats)

    right = [calculix.check(jobs[angle], mesh, angle) for angle in ANGLES]
    if not all(right):
        sys.exit("CalculiX did not solve the same problem, so its time means nothing")
    for word, what, target in (("command", "whole command", 2.5), ("python", "running Python", 5)):
        for angle in ANGLES if word in words else ():
            pair = times["calculix", angle], times[word, angle]
            report(f"CalculiX / {what}, {angle:+}′", *pair, at_least=target)
    if "sweep" in words:
        mean = np.mean([times["calculix", angle] for angle in ANGLES], axis=0)
        what = f"CalculiX / a row of {len(SWEPT_ANGLES)} angles, set-up included"
        report(what, mean, times["sweep"] / len(SWEPT_ANGLES), at_least=100)


def help_text(repeats):
    contestants = {
        "help": partial(launch, CERAMFEM, "--help"),
        "numpy": partial(launch, sys.executable, "-c", "import numpy"),
    }
    report("--help / import numpy", *race(contestants, 5 * repeats).values(), at_most=2)


def memory():
    """Through a bare Python, since a child's peak starts from its parent's size."""
    watcher = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(
        subprocess.check_output([sys.executable, "-c", watcher, CERAMFEM, "run", "hip-head"])
    )
    megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    verdict = verdict_of(megabytes < 400)
    print(f"peak memory of the default hip head: {megabytes:.0f} MB, under 400: {verdict}")


def workers(repeats):
    times = race({jobs: partial(sweep_diameters, jobs) for jobs in (1, 2)}, repeats)
    (one, one_cpu), (two, two_cpu) = times.values()
    print(
        f"one worker / two, {len(DIAMETERS)} diameters from {DIAMETERS[0]:g} to {DIAMETERS[-1]:g}: "
        f"{one:.3g} s / {two:.3g} s = {one / two:.2f}, at least 1.6: {verdict_of(one >= 1.6 * two)}"
        f"  (CPU {one_cpu:.3g} s and {two_cpu:.3g} s)"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("words", nargs="*", metavar="WORD", help=f"any of {', '.join(WORDS)}")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    words, repeats = set(arguments.words or WORDS), arguments.repeats
    if words - set(WORDS) or repeats < 1:
        parser.error(f"choose from {', '.join(WORDS)}, and repeat at least once")
    # As an install does. A checkout may have no bytecode, and would compile in every command.
    compileall.compile_dir(Path(cf.__file__).parent, quiet=1)
    if words & {"command", "python", "sweep"}:
        with tempfile.TemporaryDirectory() as folder:
            against_calculix(words, repeats, Path(folder))
    if "help" in words:
        help_text(repeats)
    if "memory" in words:
        memory()
    if "workers" in words:
        workers(repeats)


if __name__ == "__main__":
    main()
