"""Time whole commands beside CalculiX and each other: the figures of docs/speed.md, with targets.

    python benchmarks/speed.py [ROW ...] [--repeats N] [--cpu]

Without a row, all run but `workers`, which needs two idle cores. `single` and `sweep` need `ccx` on
the path. Everything runs on one thread, ceramfem at its default tolerance. The commands take turns,
and each counts with its median; a slow one is repeated only while it has had under 30 seconds.
On a busy machine, `--cpu` takes CPU time in place of the wall clock's.
"""

import argparse
import compileall
import json
import os
import shlex
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

# Before NumPy loads. Child processes inherit it.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import calculix_hip_head as calculix
import numpy as np
import scaling

import ceramfem as cf

EXAMPLES = Path(__file__).parents[1] / "examples"
ANGLE, SWEPT = 5, 101
SINGLE = f"run hip-head --mismatch-arcmin {ANGLE}"
SWEEP = f"sweep hip-head --vary mismatch_arcmin=-10:10:{SWEPT}"
DIAMETERS = "sweep hip-head --vary diameter=30:40:48 --jobs"
# Commands that are measured in singles, with the most singles and megabytes that they should take.
IN_SINGLES = {
    "path": ("run hip-head --force 9000 0 4000 --proof-steps 2", 4, 400),
    "scatter": (
        "scatter hip-head --vary 'mismatch_arcmin=normal(0,2)' --vary 'friction=uniform(0.1,0.3)'",
        5,
        400,
    ),
    "friction": ("run hip-head --friction 0.4 --weibull-modulus 20 --mismatch-arcmin 3", 3, 400),
    "oval": ("run hip-head --out-of-roundness 0.01", None, None),
    "quench": ("run quenched-cylinder", None, None),
    "fit": ("fit glass-fibre.csv", None, None),
}
ROWS = ("single", "sweep", *IN_SINGLES, "scaling", "help", "workers")
SECONDS_EACH = 30
# A child's peak memory starts from its parent's size, so a bare Python stands between.
WATCHER = """import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss)
sys.exit(status)"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def ceramfem(command):
    return [sys.executable, "-m", "ceramfem", *shlex.split(command)], EXAMPLES


def cost_of(words, folder, cpu):
    # CalculiX has thread counts of its own, which would override OMP_NUM_THREADS.
    plain = {k: v for k, v in os.environ.items() if not k.startswith(("CCX_", "NUMBER_OF_CPUS"))}
    watched = [sys.executable, "-c", WATCHER, *words]
    done = subprocess.run(watched, cwd=folder, env=plain, capture_output=True, text=True)
    if done.returncode or "not-converged" in done.stderr or "(failed)" in done.stderr:
        sys.exit(f"{shlex.join(words)} has no answer, so its time means nothing:\n{done.stderr}")
    wall, busy, peak = map(float, done.stdout.split())
    return Cost(busy if cpu else wall, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)


def race(commands, repeats, cpu):
    """Each one's median cost. All are set against the single, so it runs beside each in turn."""
    costs = defaultdict(list)
    for turn in range(repeats):
        for name, command in commands.items():
            # CalculiX is the yardstick of two rows, and always gets all its turns.
            if name == "calculix" or sum(cost.seconds for cost in costs[name]) < SECONDS_EACH:
                print(f"turn {turn + 1}: {name}", file=sys.stderr, flush=True)
                costs[name].append(cost_of(*command, cpu))
                costs["single"].append(cost_of(*ceramfem(SINGLE), cpu))
    return {name: Cost(*np.median(taken, axis=0)) for name, taken in costs.items()}


def check_single(job, mesh):
    words, _ = ceramfem(f"{SINGLE} --json")
    risk = json.loads(subprocess.check_output(words))["risk"]
    ours = abs(risk / calculix.REFERENCE[ANGLE] - 1) <= calculix.ALLOWED
    if not (calculix.check(job, mesh, ANGLE) and ours):
        sys.exit(f"the two did not solve the same problem; ceramfem's risk is {risk:.4g}")


def target(text, met):
    return f"{text}: {'met' if met else 'missed'}"


def table(rows, costs):
    single = costs["single"]
    yield "Work", "Measured", "Ratio", "Target"
    yield ("---",) * 4
    if "calculix" in costs:
        yield "CalculiX, on the same head", costs["calculix"], "", ""
    ratio = costs["calculix"].seconds / single.seconds if "single" in rows else None
    faster = (f"{ratio:.1f} times as fast", target("3 times", ratio >= 3)) if ratio else ("", "")
    yield f"A single: `{SINGLE}`", single, *faster
    if "sweep" in rows:
        ratio = SWEPT * costs["calculix"].seconds / costs["sweep"].seconds
        faster = f"{ratio:.0f} times as fast a row", target("120 times", ratio >= 120)
        yield f"`{SWEEP}`", costs["sweep"], *faster
    for name, (command, singles, megabytes) in IN_SINGLES.items():
        if name in rows:
            ratio, targets = costs[name].seconds / single.seconds, ""
            if singles:
                small = target(f"{megabytes} MB", costs[name].megabytes <= megabytes)
                targets = f"{target(f'{singles} singles', ratio <= singles)}; {small}"
            yield f"`{command}`", costs[name], f"{ratio:.1f} singles", targets
    if "help" in rows:
        ratio = costs["help"].seconds / costs["numpy"].seconds
        yield (
            "`--help`",
            costs["help"],
            f"{ratio:.1f} times `import numpy`",
            target("2", ratio <= 2),
        )
    if "workers" in rows:
        ratio = costs[1].seconds / costs[2].seconds
        faster = f"{ratio:.1f} times as fast as one job", target("1.6", ratio >= 1.6)
        yield f"`{DIAMETERS} 2`", f"{costs[2].seconds:.2f} s", *faster
    for name in scaling.CASES if "scaling" in rows else ():
        small, large = scaling.measure_both(name)
        ratio, most = scaling.tenfold(small, large, "seconds"), scaling.TARGETS["seconds"]
        sizes = " to ".join(f"{round(each['unknowns'], -3):,}" for each in (small, large))
        yield (
            f"Ten times the unknowns: {name}, {sizes}",
            Cost(large["seconds"], large["MB"]),
            f"{ratio:.1f} times the time",
            target(f"{most}", ratio <= most),
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}")
    parser.add_argument("--repeats", type=int, default=9)
    parser.add_argument("--cpu", action="store_true")
    arguments = parser.parse_args()
    rows = set(arguments.rows or ROWS[:-1])
    if rows - set(ROWS) or arguments.repeats < 1:
        parser.error(f"choose from {', '.join(ROWS)}, and repeat at least once")
    # As an install does. A checkout may have no bytecode, and would compile in every command.
    compileall.compile_dir(Path(cf.__file__).parent, quiet=1)

    texts = {"sweep": SWEEP, "help": "--help"} | {name: row[0] for name, row in IN_SINGLES.items()}
    commands = {"single": ceramfem(SINGLE)}
    commands |= {name: ceramfem(text) for name, text in texts.items() if name in rows}
    if "help" in rows:
        commands["numpy"] = [sys.executable, "-c", "import numpy"], None
    if "workers" in rows:
        commands |= {jobs: ceramfem(f"{DIAMETERS} {jobs}") for jobs in (1, 2)}
    with tempfile.TemporaryDirectory() as folder:
        if rows & {"single", "sweep"}:
            mesh = calculix.make_mesh()
            job = calculix.write(Path(folder), mesh, ANGLE)
            commands["calculix"] = ["ccx", job.name], folder
        costs = race(commands, arguments.repeats, arguments.cpu)
        if "calculix" in commands:
            check_single(job, mesh)
    for cells in table(rows, costs):
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
