"""Time `nsa` beside srlife's WNTSAModel, and measure the memory of ten million points.

    pip install --no-deps srlife multiprocess dill
    OMP_NUM_THREADS=1 python benchmarks/nsa_speed.py

Both codes get random 3-D tensors, and find the principal stresses themselves.
"""

import resource
import sys
import time
from types import SimpleNamespace

import numpy as np

import ceramfem as cf

MODULUS, SCALE = 7.19, 473.8
FLAWS = cf.Weibull(MODULUS, SCALE)


def stresses(count):
    return np.random.default_rng(0).normal(scale=50, size=(count, 6))


def ours(stress):
    return cf.assess(cf.StressField(stress, 1e-3), FLAWS).risk


def theirs(stress):
    from srlife.damage import WNTSAModel

    def constant(value):
        return lambda temperatures: np.full_like(temperatures, value)

    # srlife's cut-off would drop the points where compression dominates.
    model = WNTSAModel(SimpleNamespace(get_default=lambda _, value: value), cares_cutoff=False)
    material = SimpleNamespace(
        strength_vol=constant(SCALE),
        modulus_vol=constant(MODULUS),
        threshold_vol=constant(0),
        Nv=constant(30),
        Bv=constant(320),
    )
    mandel = stress[None, :, [0, 1, 2, 4, 5, 3]] * np.sqrt([1, 1, 1, 2, 2, 2])
    logs = model.calculate_volume_flaw_element_log_reliability(
        np.zeros(1), mandel, np.zeros((1, len(stress))), np.full(len(stress), 1e-3), material, 0
    )
    return -logs.sum()


def rate(code, stress):
    """Points a second, over at least a quarter of a second. The first call is not timed, since
    it waits for fresh memory."""
    code(stress)
    start, points = time.process_time(), 0
    while (seconds := time.process_time() - start) < 0.25:
        code(stress)
        points += len(stress)
    return points / seconds


# First, since the peak of a process never falls.
large = stresses(10_000_000)
start = time.process_time()
cf.assess(cf.StressField(large, np.full(len(large), 1e-3)), FLAWS).to_dict()
seconds = time.process_time() - start
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
    1 if sys.platform == "darwin" else 1024
)
print(f"ten million points, three criteria: {seconds:.1f} s, peak {peak / 1e9:.2f} GB (target 2)")
del large

sample = stresses(2000)
print(f"risk of the same points: ceramfem {ours(sample):.6g}, srlife {theirs(sample):.6g}")
# srlife holds 651 directions for each point at once, so it is fastest in small batches.
batches = [stresses(count) for count in (100, 300, 500, 1000, 20_000)]
field = stresses(500_000)
# The codes take turns, so that a drift in the machine's speed meets both alike.
turns = np.array([[(rate(ours, field), rate(theirs, b)) for b in batches] for _ in range(15)])
print(f"ceramfem: {np.median(turns[..., 0]):,.0f} points a second")
for batch, (fast, slow) in zip(batches, turns.transpose(1, 2, 0), strict=True):
    ratio = np.median(fast / slow)
    print(
        f"srlife, {len(batch):,} at a time: {np.median(slow):,.0f}; ratio {ratio:.0f} (target 200)"
    )
