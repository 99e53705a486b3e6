"""Normal stress averaging (NSA), the multiaxial theory of Weibull (1939).

    σe^m = g·σ1^m,    g = (2m + 1) × the mean over all directions of ⟨σn/σ1⟩^m.

With s2 = σ2/σ1 and s3 = σ3/σ1, the mean over the sphere equals one contour integral,

    g ∝ ∮ z^(m + ½) / √((z − 1)(z − s2)(z − s3)) dz,

on a loop that leaves 0 and goes round 1. (Write the mean as a Gaussian one, and invert the
moment generating function of the quadratic form σn.) It holds for any signs, so compression
needs no special care. Its integrand is a product of one factor in s2 and one in s3, so a whole
table is a single matrix product.

Each ratio is mapped to w = 1 / (1 + k(1 − s)) in (0, 1]. Then √(w2·w3) carries the steep fall of
g, and what is left is tabulated as polynomials on square cells, which join without a jump. g is
not smooth where a stress changes sign, so k is chosen to put s = 0 on a border between cells.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyvander

from ceramfem.core.arrays import Floats
from ceramfem.core.tensors import chunks, horner
from ceramfem.reliability.criteria.base import pick

# The contour rule's own relative error, with a margin, and the same below m = 0.5.
_CONTOUR_ERROR, _LOW_MODULUS_ERROR = 1e-9, 2e-7
# Cells along a side, their degree, and the least modulus worth a try; the cheapest comes first.
# Below the last, g has too sharp a kink for a table, and each point gets its own integral.
_LAYOUTS = ((32, 3, 20), (48, 3, 4.5), (32, 5, 2.6), (32, 8, 2))
# The relative error at which a table is accepted: far below that of any mesh.
_ENOUGH = 2e-7


def multiaxial_factor(highest: Floats, others: Floats, modulus: Any) -> tuple[Floats, float]:
    """g at (n,) σ1 > 0 and (2, n) σ2 and σ3, and a bound on its relative error."""
    g = np.empty(len(highest))
    if isinstance(modulus, np.ndarray) or modulus < _LAYOUTS[-1][2]:
        for part in chunks(len(g), 512):
            z, weights = _contour(pick(modulus, (part, None)))
            s2, s3 = others[:, part, None] / highest[part, None]
            g[part] = (weights / (np.sqrt(z - s2) * np.sqrt(z - s3))).imag.sum(axis=-1)
        return g, _LOW_MODULUS_ERROR if np.any(modulus < 0.5) else _CONTOUR_ERROR
    table = _table(modulus)
    for part in chunks(len(g), 6144):
        table.fill(g[part], highest[part], others[:, part])
    return g, table.error


@dataclass(frozen=True, eq=False)
class _Table:
    k: float
    cells: int
    # The axes: falling power along w2, cell, falling power along w3. A spare row and column of
    # cells catch w = 1.
    coefficients: Floats
    error: float

    def fill(self, g: Floats, highest: Floats, others: Floats) -> None:
        place = highest * (1 + 1 / self.k) - others
        np.divide(highest * (self.cells / self.k), place, out=place)
        np.sqrt(np.multiply(place[0], place[1], out=g), out=g)
        corner = np.floor(place)
        place -= corner
        cell = horner(corner, self.cells + 1).astype(np.intp)
        # Every cell is in range; "clip" is only the quickest mode.
        blocks = (block.take(cell, axis=0, mode="clip") for block in self.coefficients)
        # Arrays of one shape multiply much faster than short rows that broadcast.
        along = place[0].repeat(len(self.coefficients)).reshape(len(cell), -1)
        first, *rest = horner(blocks, along).T
        g *= horner([first.copy(), *rest], place[1])


def _contour(modulus: Any) -> tuple[Any, Any]:
    """Nodes z on the upper half of the loop, and weights that give g = 1 in uniaxial tension."""
    t = np.arange(0.04, 4.6, 0.08)
    # In log z the loop is a hairpin, as wide as z^m allows without oscillating.
    width = 1 / (modulus / 2 + 0.7)
    log_z = width * (1.7 - np.cosh(t) + 1j * np.tanh(t))
    slope = 1j / np.cosh(t) ** 2 - np.sinh(t)
    z = np.exp(log_z)
    weights = np.exp((modulus + 0.5) * log_z) * slope / np.sqrt(z - 1)
    return z, z * weights / weights.imag.sum(axis=-1, keepdims=True)


@lru_cache(maxsize=64)
def _table(modulus: float) -> _Table:
    """The cheapest table that is close enough, or else the finest."""
    z, weights = _contour(modulus)
    for cells, degree, least in _LAYOUTS:
        if modulus < least:
            continue
        k = cells / max(round(cells / (1 + modulus / 3)), 1) - 1
        # In each cell every other node carries the polynomial, and the rest measure its error.
        nodes = (1 - np.cos(np.linspace(0, np.pi, 2 * degree + 1))) / 2
        w = (np.arange(cells)[:, None] + nodes)[..., None] / cells
        factor = 1 / np.sqrt((z - 1) * w + (1 - w) / k)
        # The product of two interpolated factors is the interpolated product.
        powers = polyvander(nodes, degree)[:, ::-1]
        terms = np.linalg.inv(powers[::2]) @ factor[:, ::2]
        exact, found = (_products(f[:, 1::2], weights) for f in (factor, powers @ terms))
        error = float(np.abs(found / exact - 1).max())
        if error <= _ENOUGH:
            break
    spare = np.zeros_like(terms[:1])
    spare[0, -1] = factor[-1, -1]
    products = _products(np.concatenate([terms, spare]), weights / cells)
    by_power = products.reshape(2 * (cells + 1, degree + 1)).transpose(1, 0, 2, 3)
    coefficients = by_power.reshape(degree + 1, -1, degree + 1)
    return _Table(k, cells, coefficients, 2 * error + _CONTOUR_ERROR)


def _products(factors: Any, weights: Any) -> Floats:
    """The contour integral of each pair of (..., nodes) factors."""
    rows = factors.reshape(-1, len(weights))
    return (1j * (rows * weights).conj()).view(float) @ rows.view(float).T
