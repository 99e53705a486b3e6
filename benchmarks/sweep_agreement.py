"""Hold the rows of a sweep of the hip head against single runs, and both against finer ones.

    python benchmarks/sweep_agreement.py

It takes a few minutes.
"""

import numpy as np

import ceramfem as cf

ANGLES = np.linspace(-10, 10, 101)
FINE = 5e-4


def single_runs(**options):
    results = (cf.solve(cf.HipHead(mismatch_arcmin=angle), **options) for angle in ANGLES)
    return np.array([(result.risk, result.error) for result in results]).T


def compare(what, risks, references, errors):
    differences = abs(risks / references - 1)
    beyond = ", ".join(f"{angle:+.1f}′" for angle in ANGLES[differences > errors])
    print(
        f"{what}: at most {differences.max():.2%} apart, and {max(differences / errors):.2f} times"
        f" the error; beyond it at {beyond or 'no angle'}"
    )


table = cf.sweep(cf.HipHead(), mismatch_arcmin=ANGLES)
rows, row_errors = table[["risk", "error"]].to_numpy().T
singles, single_errors = single_runs()
fine, fine_errors = single_runs(tolerance=FINE)
print(f"largest error of a row: {row_errors.max():.2%}; of a fine run: {fine_errors.max():.3%}")
compare("rows against single runs, errors summed", rows, singles, row_errors + single_errors)
compare("rows against fine runs", rows, fine, row_errors)
compare("single runs against fine runs", singles, fine, single_errors)
