"""Normal stress averaging by fixed rules on the sphere, against ceramfem's `nsa`.

A fixed rule does well in tension. Where compression dominates, only a narrow cone of directions
is in tension, and the rule steps over it. The exact values are adaptive quadratures.
"""

import timeit

import matplotlib.pyplot as plt
import numpy as np

import ceramfem as cf

MODULUS = 7.19
EXACT = {
    (1, 1, 0): 4.8359706,
    (1, 0.5, -0.5): 1.1950245,
    (1, 0, -1): 0.69498630,
    (1, -1, -1): 0.48330960,
    (1, -10, -10): 0.085787047,
    (1, 0.3, -30): 0.21141179,
    (1, -200, -300): 3.8182050e-3,
}
STATES, RISKS = np.array(list(EXACT), dtype=float), np.array(list(EXACT.values()))
MANY = np.tile(STATES, (1000, 1))


def by_rule(stress, order):
    """Gauss in the polar cosine and midpoints in the azimuth, order² directions on an octant."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    cos2 = np.repeat((nodes + 1) / 2, order) ** 2
    turn2 = np.tile(np.cos((np.arange(order) + 0.5) * np.pi / (2 * order)), order) ** 2
    squares = np.array([(1 - cos2) * turn2, (1 - cos2) * (1 - turn2), cos2])
    powers = np.maximum(stress @ squares, 0) ** MODULUS
    return (2 * MODULUS + 1) * powers @ np.repeat(weights / (2 * order), order)


def by_ceramfem(stress):
    return cf.assess(cf.StressField(stress, 1.0), cf.Weibull(MODULUS, 1.0)).points.volume


def measure(label, method, timed):
    errors = np.abs(method(STATES) / RISKS - 1)
    cost = 1e6 * min(timeit.repeat(lambda: method(timed), number=1, repeat=3)) / len(timed)
    print(f"{label:>18}{cost:12.2f}{errors[:4].max():16.1e}{errors[4:].max():16.1e}")
    return cost, errors[:4].max(), errors[4:].max()


print(f"{'':18}{'µs a point':>12}{'error, mild':>16}{'compressed':>16}")
orders = (4, 8, 16, 32, 64, 128)
rules = np.array(
    [
        measure(f"{n * n} directions", lambda s, n=n: by_rule(s, n), MANY[: 7000 // n])
        for n in orders
    ]
)
cost, *errors = measure("ceramfem", by_ceramfem, MANY)

figure, ax = plt.subplots(layout="constrained")
ax.loglog(rules[:, 0], rules[:, 2], "o-", color="#D55E00", label="fixed rule, σ3 ≤ −10 σ1")
ax.loglog(rules[:, 0], rules[:, 1], "s-", color="#0072B2", label="fixed rule, σ3 ≥ −σ1")
ax.loglog(cost, max(errors), "k*", markersize=14, label="ceramfem, all states")
ax.set(xlabel="Time for one point (µs)", ylabel="Worst relative error of the risk")
ax.set_title("Fixed rules of 16 to 16,384 directions, m = 7.19")
figure.legend(loc="outside lower center", ncols=3, fontsize="small")
figure.savefig("sphere_rules.png", dpi=150)
