"""The error bar on random models that vary round the axis, against runs at a far tighter tolerance.

    python benchmarks/round_axis_errors.py FIRST LAST

Tune on seeds below 432 only; the manual quotes those from 432. A case takes up to two minutes.
"""

import sys
import time
import warnings
from dataclasses import replace

import numpy as np

import ceramfem as cf

TIGHT = 0.0025


def material(rng):
    return replace(cf.ALUMINA, flaws=cf.Weibull(rng.uniform(6, 12), 473.8))


def head(rng, **fields):
    size = rng.uniform(0.85, 1.2)
    return cf.HipHead(
        diameter=32 * size,
        face_offset=12 * size,
        bore_radius=6.35 * rng.uniform(0.9, 1.1),
        friction=rng.uniform(0.05, 0.5),
        mismatch_arcmin=rng.uniform(-6, 6),
        material=material(rng),
        **{"force": rng.uniform(3000, 12000)} | fields,
    )


def lobed(rng):
    return head(rng, out_of_roundness=rng.uniform(0.001, 0.012), lobes=int(rng.integers(2, 5)))


def tilted(rng):
    return head(rng, load_angle=rng.uniform(5, 45))


def bumped(rng):
    height, width, depth = rng.uniform(0.001, 0.004), rng.uniform(20, 40), rng.uniform(2, 9)
    return head(
        rng,
        form_error=[
            (z, a, -height * np.exp(-(((a - 180) / width) ** 2) - ((z - depth) / 3) ** 2))
            for z in range(12)
            for a in range(0, 360, 5)
        ],
    )


def disc(rng):
    diameter = rng.uniform(8, 40)
    thickness = diameter * rng.uniform(0.05, 0.15)
    return cf.BallOnThreeBalls(
        diameter=diameter,
        thickness=thickness,
        support_diameter=diameter * rng.uniform(0.55, 0.93),
        force=120 * thickness**2,
        material=material(rng),
    )


def padded_ring(rng):
    """Even pressure on some sectors of a bore, which steps round the axis."""
    count, share, wall = int(rng.integers(2, 5)), rng.uniform(0.15, 0.7), rng.uniform(1.5, 6)
    pads = cf.Pressure(
        "left", 20, profile=lambda x, y, t: np.cos(count * t) > np.cos(np.pi * share)
    )
    body = cf.Body("ring", material(rng), cf.Outline.rectangle(10, 0, 10 + wall, 4))
    return cf.Model(
        [body], idealisation="axisymmetric", supports=[cf.Support("bottom", "y")], loads=[pads]
    )


FAMILIES = (lobed, tilted, lobed, padded_ring, lobed, bumped, lobed, disc)


def main(first, last):
    held = []
    print("seed family        seconds  orders    error     miss  of truth")
    for seed in range(first, last + 1):
        family = FAMILIES[seed % len(FAMILIES)]
        part, start = family(np.random.default_rng(seed)), time.process_time()
        result = cf.solve(part)
        seconds, found = time.process_time() - start, (result.risk, result.error, result.converged)
        orders = result.fields.series.orders[-1]
        del result
        truth = cf.solve(part, tolerance=TIGHT)
        miss = abs(truth.risk / found[0] - 1)
        held.append(miss <= found[1])
        notes = ("" if found[2] else "  not converged") + ("" if held[-1] else "  OUT")
        print(
            f"{seed:4} {family.__name__:13} {seconds:7.1f} {orders:7} {found[1]:8.2%} {miss:8.2%} "
            f"{truth.error:9.2%}{notes}",
            flush=True,
        )
        del truth
    print(f"The error bar holds in {sum(held)} of {len(held)}.")


if __name__ == "__main__":
    warnings.simplefilter("ignore", cf.CeramfemWarning)
    main(*map(int, sys.argv[1:]))
