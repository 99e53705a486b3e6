"""The semi-analytical finite element method: a Fourier series round the axis, on a 2-D mesh.

    (u_x, u_y, u_θ) = Σ √2 (U cos nφ, V cos nφ, W sin nφ) + √2 (U′ sin nφ, V′ sin nφ, −W′ cos nφ)

with φ = θ − phase. Each bracket is a term, with three unknowns a node. The terms are orthonormal,
so in an isotropic body they do not couple, and both of one order n have the stiffness of
`Harmonic(n)`. Order 0 has one term, (U, V, W). A mirror plane at φ = 0 leaves the first terms only.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ceramfem.core.arrays import Floats, Ints
from ceramfem.elasticity.kinematics import Harmonic
from ceramfem.model.angles import at_angles, wrapped

# Values that a function is asked for at once.
_BATCH = 400_000
# A difference between two samples is a step if it is this many times those on either side, and
# this share of the largest value. Bisection then places it to a millionth of their distance.
_STEEP, _LEAST_STEP, _BISECTIONS = 4.0, 1e-6, 20


@dataclass(frozen=True)
class Series:
    """The harmonics of a solution that repeats in each of `sectors` equal sectors.

    `angle_count` and `samples` are per sector: the angles at which the risk is integrated, and
    those at which the model's functions are.
    """

    orders: tuple[int, ...]  # rising from 0, all multiples of `sectors`
    sectors: int
    mirrored: bool
    phase: float  # rad
    angle_count: int
    samples: int

    @cached_property
    def terms(self) -> Ints:
        """(T,): each term's order."""
        return np.repeat(self.orders, [1 if self.mirrored or n == 0 else 2 for n in self.orders])

    @property
    def station_count(self) -> int:
        """In a sector: as many as determine all the harmonics."""
        return 2 * self.orders[-1] // self.sectors + 1

    def basis(self, angle: Floats) -> Floats:
        """(..., T, 3): what each unknown of each term gives at some angles (...)."""
        is_second = np.append(False, np.diff(self.terms) == 0)
        turn = self.terms * (angle[..., None] - self.phase) - np.pi / 2 * is_second
        found = np.sqrt(2) * np.stack([np.cos(turn), np.cos(turn), np.sin(turn)], axis=-1)
        found[..., 0, :] = 1, 1, not self.mirrored
        return found

    def rule(self, count: int) -> tuple[Floats, Floats]:
        """The trapezoidal rule with `count` points a sector: its distinct angles, and the share
        of the circle that each stands for."""
        weights = np.bincount(self.images(count)) / (count * self.sectors)
        return self.circle(count)[: len(weights)], weights

    def nearest_stations(self) -> Ints:
        """For each distinct angle of the risk's quadrature, the nearest station of the circle."""
        steps = np.arange(len(self.rule(self.angle_count)[0])) / self.angle_count
        return np.rint(steps * self.station_count).astype(int) % self.station_count

    def circle(self, count: int) -> Floats:
        """The angles of that rule all the way round."""
        total = count * self.sectors
        return self.phase + 2 * np.pi / total * np.arange(total)

    def images(self, count: int) -> Ints:
        """For each angle of the `circle`, the distinct one that it repeats."""
        index = np.arange(count * self.sectors) % count
        return np.minimum(index, count - index) if self.mirrored else index


def circle_means(
    function: Callable[[Floats], Floats],
    position: Floats,
    weight: Callable[[Floats], Floats],
    count: int,
    *,
    sectors: int = 1,
    start: float = 0.0,
) -> Floats:
    """(p, k): the mean round the axis of a function at (p, 2) times each of k weights w(θ).

    The midpoint rule on the `count` cells of one sector converges exponentially, except at a step.
    Each step is therefore found, and the piece of its cell that lies beyond it is corrected.
    """
    width = 2 * np.pi / (count * sectors)
    angles = start + width * (np.arange(count) + 0.5)
    weights, found = weight(angles), []
    for some in np.array_split(position, 1 + len(position) * count // _BATCH):
        values = function(at_angles(some, angles))
        found.append(values @ weights / count)
        size = np.abs(np.roll(values, -1, axis=1) - values)
        steps = size > _LEAST_STEP * np.abs(values).max(initial=0)
        steps &= size > _STEEP * np.minimum(np.roll(size, 1, 1), np.roll(size, -1, 1))
        row, cell = np.nonzero(steps)
        if len(row):
            shift, height = _step(function, some[row], angles[cell], width)
            at = weight(angles[cell] + width / 2 + shift / 2)
            np.add.at(found[-1], row, at * (-height * shift / (width * count))[:, None])
    return np.concatenate(found)


def _step(
    function: Callable[[Floats], Floats], position: Floats, start: Floats, width: float
) -> tuple[Floats, Floats]:
    """How far beyond the middle of an interval a function steps, and by how much.

    A function that is merely steep has no height left once the interval has shrunk.
    """

    def at(angle: Floats) -> Floats:
        return function(np.column_stack([position, wrapped(angle)]))

    low, before, after, half = start, at(start), at(start + width), width
    whole = after - before
    for _ in range(_BISECTIONS):
        half /= 2
        middle = at(low + half)
        beyond = np.abs(middle - before) < np.abs(after - middle)
        low = low + half * beyond
        before, after = np.where(beyond, middle, before), np.where(beyond, after, middle)
    is_step = np.abs(after - before) > _STEEP * np.abs(whole) / 2 ** (_BISECTIONS / 2)
    return low - start - width / 2, (after - before) * is_step


@dataclass(frozen=True)
class Fourier(Harmonic):
    """The kinematics of a whole series: 3T unknowns a node, and the strain at several angles.

    Each point of the section becomes one point for each of the `angles`, in the frame x, y, θ.
    """

    series: Series = Series((0,), 1, True, 0.0, 1, 1)
    angles: tuple[float, ...] = ()

    @property
    def dofs(self) -> int:
        return 3 * len(self.series.terms)

    @cached_property
    def _matrix(self) -> Floats:
        """(3 operators × 3T, A × 6): from the derivatives of all terms to the strains."""
        terms, basis = self.series.terms, self.series.basis(np.array(self.angles))
        matrix = np.zeros((3, len(terms), 3, len(basis), 6))
        for term, order in enumerate(terms):
            for component, operator, dof, factor in Harmonic(order).strain_terms:
                # The two shears with the hoop direction vary as u_θ does, and the rest as u_x.
                along = basis[:, term, 2 if component > 3 else 0]
                matrix[operator, term, dof, :, component] += factor * along
        return matrix.reshape(3 * self.dofs, -1)

    def strain(self, derivatives: Floats) -> Floats:
        count, _, points, _ = derivatives.shape
        flat = derivatives.transpose(0, 2, 1, 3).reshape(-1, 3 * self.dofs)
        return (flat @ self._matrix).reshape(count, points * len(self.angles), 6)

    def stress(self, derivatives: Floats, hooke: Floats, out: Floats) -> None:
        strain = derivatives.reshape(3 * self.dofs, -1).T @ self._matrix
        shape = (-1, 6) if hooke.ndim == 2 else out.shape
        np.matmul(strain.reshape(shape), hooke, out=out.reshape(shape))

    def conjugate(self, stress: Floats) -> Floats:
        found = self._matrix @ stress.reshape(-1, 6 * len(self.angles)).T
        return found.reshape(3, self.dofs, len(stress), -1)
