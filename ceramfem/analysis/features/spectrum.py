"""What a model's functions ask of the Fourier series: its symmetry, and which harmonics matter.

Two series that both miss a feature agree with each other. So each function is sampled finely round
the axis, and by Parseval's theorem its power beyond any order is known before anything is solved.
A series is only ever checked against one that holds a good part of what it leaves out.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ceramfem.analysis.features.given_functions import EdgeFunction, GivenFunction
from ceramfem.core.arrays import Floats, Ints
from ceramfem.elasticity.fourier.series import Series, circle_means
from ceramfem.meshing.conforming.steps import AtPoints
from ceramfem.meshing.mesh import Mesh
from ceramfem.model import Model
from ceramfem.model.angles import ANY_ANGLE, at_angles, wrapped
from ceramfem.model.loads import BendingMoment, SideForce, Torque

# The probes: angles round the axis on an edge and in a body, and points along one and in one.
_EDGE_ANGLES, _BODY_ANGLES, _ALONG_EDGE, _IN_BODY = 1440, 720, 200, 2500
# The inverse of the plastic number, and its square.
_R2 = 0.7548776662466927, 0.5698402909980532
# The terms of the longest series, and the highest order that the probes still tell apart.
_MAX_TERMS, _MAX_ORDER = 97, 180
# A check must hold this share of the power that a series leaves out. With the rest taken to act
# alike, the change that it finds is at least half of the error.
_CHECKED = 0.4
# Beyond a step, each octave of orders has half the power of the last. A function that has more
# than this many times the last octave's beyond the longest series does not converge so.
_ROUGH = 1.5
# Power below this share of a function's own is rounding.
_ROUNDING = 1e-20
# Meridians that a mesh is fitted to, for one function, and the share of it that they may miss.
_MAX_MERIDIANS, _UNFITTED = 4, 0.2
# Contact makes harmonics of its own, so it starts with this many.
_CONTACT_HARMONICS = 4
# The samples of a sector at which functions are integrated: the least, and for each harmonic.
_LEAST_SAMPLES, _SAMPLES_PER_HARMONIC = 32, 8


@dataclass(frozen=True, eq=False)
class _Probe:
    """A function of (x, y, θ) at p points of the section, and at `count` angles."""

    name: str
    values: AtPoints
    points: Floats
    count: int
    stress: float = 0.0  # MPa for a unit of the function; for a gap, of its slope round the axis
    is_gap: bool = False
    loads: bool = True  # a region does not

    @cached_property
    def angles(self) -> Floats:
        return ANY_ANGLE + 2 * np.pi / self.count * np.arange(self.count)

    @cached_property
    def samples(self) -> Floats:
        return self.values(at_angles(self.points, self.angles))

    @cached_property
    def power(self) -> Floats:
        """(p, orders), with none for the mean. A gap's short waves press the harder."""
        power = 2 * np.abs(np.fft.rfft(self.samples) / self.count) ** 2
        power[power < _ROUNDING * power.max()] = 0
        orders = np.arange(power.shape[1])
        return power * (orders if self.is_gap else orders > 0)

    @cached_property
    def variation(self) -> float:
        return float(np.ptp(self.samples, axis=1).max()) if self.power.any() else 0.0

    def beyond(self, most: int) -> Floats:
        """(most + 1,): the power above each order and up to the `most`, where it is highest."""
        above = np.cumsum(self.power[:, most:0:-1], axis=1).max(axis=0)
        return np.append(above[::-1], 0.0)

    def mismatch(self, angles: Floats, allowed: float) -> float:
        """How far the function at other angles is from the samples, as a share of its variation."""
        worst = 0.0
        for rows in ([self.power.sum(axis=1).argmax()], slice(None)) if self.variation else ():
            other = self.values(at_angles(self.points[rows], angles))
            if (worst := np.abs(other - self.samples[rows]).max() / self.variation) > allowed:
                break
        return float(worst)


def _probe(function: GivenFunction, mesh: Mesh) -> _Probe:
    if isinstance(function, EdgeFunction):
        points = _along(mesh, mesh.sides(function.edge))
        if function.is_linear:
            points = points[np.unique([points.argmin(axis=0), points.argmax(axis=0)])]
        how = _EDGE_ANGLES, function.stress, function.is_gap
        return _Probe(function.name, function.values, points, *how)
    elements = np.flatnonzero(np.isin(mesh.body, function.bodies))
    points = mesh.in_triangles(elements, np.full((1, 2), 1 / 3))[:, 0]
    if function.causes_stress:
        # Evenly spread by the R2 sequence, and with the outline for the sake of a skin.
        counts = np.ceil(_IN_BODY * mesh.areas[elements] / mesh.areas[elements].sum()).astype(int)
        square = np.outer(np.arange(1, counts.sum() + 1), _R2) % 1
        reference = np.where(square.sum(axis=1, keepdims=True) > 1, 1 - square, square)
        inner = mesh.in_triangles(np.repeat(elements, counts), reference[:, None])[:, 0]
        outline = mesh.outlines[np.isin(mesh.outlines // 3, elements)]
        points = np.vstack([inner, _along(mesh, outline)])
    probe = _Probe(function.name, function.values, points, _BODY_ANGLES, function.stress)
    return replace(probe, loads=function.causes_stress)


def _along(mesh: Mesh, sides: Ints) -> Floats:
    """Points at even distances, and at least one on every side."""
    lengths = mesh.side_lengths[sides]
    counts = np.ceil(_ALONG_EDGE * lengths / lengths.sum()).astype(int)
    t = np.concatenate([(np.arange(count) + 0.5) / count for count in counts])
    return mesh.beneath(np.repeat(sides, counts), t[:, None])[:, 0]


def on_meridians(functions: Sequence[GivenFunction], mesh: Mesh) -> list[GivenFunction]:
    """Each function that varies round the axis, on the few meridians that show all its features.

    They are the pivots of a QR factorisation of its samples. A linear one has none to show.
    """
    found = []
    for function in functions:
        if isinstance(function, EdgeFunction) and function.is_linear:
            continue
        if not function.takes_angle:
            found.append(function)
            continue
        probe = _probe(function, mesh)
        left, least = probe.samples, _UNFITTED * np.abs(probe.samples).max()
        for _ in range(_MAX_MERIDIANS if probe.loads else 1):
            pivot = int(np.einsum("pa,pa->a", left, left).argmax())
            values = partial(_on_meridian, function.values, probe.angles[pivot : pivot + 1])
            found.append(replace(function, values=values, takes_angle=False))
            column = left[:, pivot] / (np.linalg.norm(left[:, pivot]) or 1.0)
            if np.abs(left := left - np.outer(column, column @ left)).max() <= least:
                break
    return found


def _on_meridian(values: AtPoints, angle: Floats, position: Floats) -> Floats:
    return values(at_angles(position, angle))[..., 0]


class Spectrum:
    """The symmetry of a model round its axis, and the ever longer series that have it.

    `asymmetry` is the share of a function by which that symmetry is broken, and ignored.
    """

    def __init__(
        self,
        model: Model,
        functions: Sequence[GivenFunction],
        mesh: Mesh,
        modulus: float,
        tolerance: float,
    ) -> None:
        self._contact, self._modulus, self._tolerance = bool(model.contacts), modulus, tolerance
        probes = [_probe(function, mesh) for function in functions if function.takes_angle]
        probes += [
            _Probe("a side load", partial(_cosine, np.radians(load.angle)), np.ones((1, 2)), 720)
            for load in model.loads
            if isinstance(load, SideForce | BendingMoment)
        ]
        self._probes = sorted((p for p in probes if p.variation), key=lambda p: not p.loads)
        self.sectors, self.mirrored, self.phase, self.asymmetry = 1, True, 0.0, 0.0
        if self._probes:
            self._find_symmetry(tolerance / (10 * modulus))
        if any(isinstance(x, Torque) or getattr(x, "direction", 0) == "hoop" for x in model.loads):
            self.mirrored = False
        terms = (_MAX_TERMS - 1) // (1 if self.mirrored else 2)
        self.highest = self.sectors * min(terms, _MAX_ORDER // self.sectors)
        self._loads = [probe for probe in self._probes if probe.loads]

    def _find_symmetry(self, allowed: float) -> None:
        """A period and a mirror plane must be those of the strongest harmonic too."""
        first = self._probes[0]
        row, order = np.unravel_index(first.power.argmax(), first.power.shape)

        def holds(sign: int, shift: float) -> bool:
            worst = max(p.mismatch(sign * p.angles + shift, allowed) for p in self._probes)
            self.asymmetry = max(self.asymmetry, worst * (worst <= allowed))
            return worst <= allowed

        divisors = (k for k in range(order, 1, -1) if order % k == 0)
        self.sectors = next((k for k in divisors if holds(1, 2 * np.pi / k)), 1)
        ((cos, sin),) = circle_means(
            first.values,
            first.points[[row]],
            lambda angle: np.column_stack([np.cos(order * angle), np.sin(order * angle)]),
            _EDGE_ANGLES,
        )
        planes = (np.arctan2(sin, cos) + np.pi * np.arange(2 * order // self.sectors)) / order
        # Ranked by the function itself, so that the stations turn with it.
        planes = wrapped(planes[first.values(at_angles(first.points[row], planes)).argsort()])
        mirror = next((plane for plane in planes if holds(-1, 2 * plane)), None)
        self.mirrored = mirror is not None
        self.phase = round(float(planes[0] if mirror is None else mirror), 12)

    def shortest(self) -> Series:
        """Enough to find where bodies touch, but not for a risk."""
        return next(self.series(_CONTACT_HARMONICS // 2))

    def series(self, for_contact: int = _CONTACT_HARMONICS) -> Iterator[Series]:
        """Each has twice the angles of the last and, up to the `highest`, twice the order."""
        order = self._next_order(0, for_contact * self.sectors * self._contact)
        strongest = max(
            (p.power[:, : self.highest + 1].max(axis=0).argmax() for p in self._loads), default=0
        )
        # The trapezoidal rule on P angles misses cosᵐθ by 2 exp(−P²/2m).
        peaked = math.sqrt(2 * self._modulus * math.log(20 / self._tolerance))
        angles = peaked * min(1, strongest)
        while True:
            harmonics = order // self.sectors
            angles = 2 * math.ceil(max(angles, 3 * harmonics, 1) / 2)
            yield Series(
                self._orders(order),
                self.sectors,
                self.mirrored,
                self.phase,
                angles,
                max(self._samples, _SAMPLES_PER_HARMONIC * harmonics, angles),
            )
            if order >= self.highest:
                return
            order, angles = self._next_order(order, max(2 * order, self.sectors)), 2 * angles

    def _next_order(self, order: int, least: int) -> int:
        for probe in self._loads:
            beyond = probe.beyond(self.highest)
            # A wave of no mean changes σᵐ by m²/2 times its power.
            if beyond[order] * self._modulus**2 / 2 > self._tolerance / 10 * beyond[0]:
                least = max(least, int(np.argmax(beyond <= (1 - _CHECKED) * beyond[order])))
        return min(self.highest, self.sectors * math.ceil(least / self.sectors))

    def _orders(self, order: int) -> tuple[int, ...]:
        """Without contact, a harmonic that no load has stays at rest."""
        if not self._loads:
            return (0,)
        candidates = range(self.sectors, order + 1, self.sectors)
        return (
            0,
            *(
                n
                for n in candidates
                if self._contact or any(p.power[:, n].any() for p in self._loads)
            ),
        )

    @cached_property
    def _samples(self) -> int:
        """Enough that none of a function's narrow features falls between two."""
        widths = [0]
        for probe in self._probes:
            left = 1 - np.cumsum(probe.power, axis=1) / (probe.power.sum(axis=1)[:, None] + 1e-300)
            counts = probe.power.sum(axis=1) > self._tolerance**2 * probe.power.sum(axis=1).max()
            widths.append(int((left[counts] > self._tolerance).sum(axis=1).max()))
        return max(_LEAST_SAMPLES, min(2 * max(widths), _BODY_ANGLES) // self.sectors)

    def roughest(self) -> tuple[str, float]:
        """The function with the most stress beyond every series, and that stress in MPa."""
        found = [("", 0.0)]
        for probe in self._loads:
            power, orders = probe.power, np.arange(probe.power.shape[1])
            last, lost = (
                (orders > self.highest / 2) & (orders <= self.highest),
                orders > self.highest,
            )
            rough = power @ lost > _ROUGH * (power @ last)
            if probe.is_gap:
                power = power * orders / np.maximum(probe.points[:, :1], 1e-300) ** 2
            found.append((probe.name, probe.stress * math.sqrt((power @ lost * rough).max())))
        return max(found, key=lambda entry: entry[1])


def _cosine(angle: float, position: Floats) -> Floats:
    return np.cos(position[..., 2] - angle)
