"""Contact round the axis by collocation: the conditions hold on equally spaced meridians.

A series of N harmonics is determined by 2N + 1 such stations. With φ_t the basis of term t and C_t
the compliance of its harmonic, the stations' compliance is C_ij = Σ_t φ_t(θ_i) C_t φ_t(θ_j). It is
applied term by term, and never formed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg.blas import dsymv
from scipy.sparse.linalg import LinearOperator

from ceramfem.contact.interface import STATUS_NAMES, Interface
from ceramfem.contact.results import ContactResult
from ceramfem.contact.surface_friction import SurfaceSystem
from ceramfem.contact.system import State, System
from ceramfem.core.arrays import Floats, Ints
from ceramfem.elasticity.fourier.space import FourierStructure
from ceramfem.model import Model
from ceramfem.model.angles import wrapped


@dataclass(frozen=True, eq=False)
class _Collocation:
    """Between the r rows of all stations, and the r₁ rows of each of T terms.

    As an operator it is the compliance (r, r), with some `springs` (r,) in series. It is apart from
    the harmonics, so that a solution which is kept does not keep their factors.
    """

    basis: Floats  # (2 (stations + 1), T): for the rows in the section, then for the hoop rows
    place: Ints  # (r,): of each row, in a table with those lines and r₁ columns
    compliances: list[Floats]  # of each term
    springs: Floats | float = 0.0

    def to_terms(self, force: Floats) -> Floats:
        """(T, r₁): the work of forces (r,) on each term's rows."""
        table = np.zeros((len(self.basis), len(self.compliances[0])))
        table.ravel()[self.place] = force
        return self.basis.T @ table

    def to_stations(self, motion: Floats) -> Floats:
        """The transpose: (r,) from the motion (T, r₁) of each term's rows."""
        return (self.basis @ motion).take(self.place)

    def __matmul__(self, force: Floats) -> Floats:
        if not len(force):
            return force
        motion = self.to_terms(force)
        for term, compliance in enumerate(self.compliances):
            motion[term] = dsymv(1.0, compliance.T, motion[term])
        return self.to_stations(motion) + self.springs * force


class Stations(Interface):
    """The interface of a series, made of the interfaces of its `harmonics`, one for each order.

    A force on a row is that on its share of the whole circle, mirror images included.
    """

    structure: FourierStructure
    _why_unsettled = (
        "the load may exceed what friction holds, or high friction may jam it; change either"
    )

    def __init__(self, structure: FourierStructure, harmonics: Sequence[Interface]) -> None:
        self.structure, self.series = structure, structure.space.series
        self.harmonics, mean = harmonics, harmonics[0]
        self._terms = [np.flatnonzero(self.series.terms == n) for n in self.series.orders]
        self.angles, weights = self.series.rule(self.series.station_count)
        self.mortars, self.pair = mean.mortars, np.tile(mean.pair, len(weights))
        drivers = np.append(mean.platen_rows, mean.pull_rows)
        count, end = len(mean.pair), len(mean.rigid) - len(drivers)
        self._hoop = slice((count + end) // 2, end)
        kinds = np.split(np.arange(end), [count, self._hoop.start])
        stations = np.arange(len(weights))
        self._row = np.concatenate([*(np.tile(kind, len(weights)) for kind in kinds), drivers])
        self._station = np.concatenate([np.repeat(stations, len(kind)) for kind in kinds])
        self._station = np.pad(self._station, (0, len(drivers)), constant_values=len(weights))
        self._share = np.append(weights, 1.0)[self._station]
        added = len(self._row) - len(mean.rigid)
        self.platen_rows, self.pull_rows = mean.platen_rows + added, mean.pull_rows + added
        # The drivers work on the mean alone, as if they were one more station.
        basis = np.pad(self.series.basis(self.angles), ((0, 1), (0, 0), (0, 0)))
        basis[-1, 0, 0] = 1
        compliances = [harmonics[self.series.orders.index(n)].compliance for n in self.series.terms]
        line = self._station + len(basis) * ((self._row >= self._hoop.start) & (self._row < end))
        place = len(mean.rigid) * line + self._row
        self._rows = _Collocation(np.vstack([basis[..., 0], basis[..., 2]]), place, compliances)
        self.rigid = np.zeros((len(self._row), structure.rigid.shape[1]))
        for index, motion in enumerate(structure.rigid.T):
            self.rigid[:, index] = self._rows.to_stations(self._work(motion))

    @property
    def compliance(self) -> Any:
        return self._rows

    # Made anew each time, or it would tie the factorisations into a cycle of references.
    @property
    def to_nodes(self) -> Any:
        shape = len(self.structure.rigid), len(self._row)
        return LinearOperator(shape, self._nodal_forces, dtype=float)

    def _by_term(self, nodal: Floats) -> Floats:
        """(T, 3n) from (3Tn,)."""
        count = len(self.series.terms)
        return nodal.reshape(-1, count, 3).swapaxes(0, 1).reshape(count, -1)

    def _joined(self, by_term: Floats) -> Floats:
        """(n, 3T) from (T, 3n)."""
        return np.hstack(list(by_term.reshape(len(by_term), -1, 3)))

    def _work(self, displacement: Floats) -> Floats:
        return (self.harmonics[0].patterns @ self._by_term(displacement).T).T

    def _nodal_forces(self, force: Floats) -> Floats:
        return self._joined(self._rows.to_terms(force) @ self.harmonics[0].patterns).ravel()

    def motion(self, forces: Floats) -> Floats:
        by_term, found = self._by_term(forces), np.zeros_like(self._rows.to_terms(self._share))
        for harmonic, terms in zip(self.harmonics, self._terms, strict=True):
            for term in terms:
                found[term] = harmonic.motion(by_term[term]) if by_term[term].any() else 0
        return self._rows.to_stations(found)

    def displacement(self, forces: Floats, on_rows: Floats, rigid: Floats) -> Floats:
        found, pressed = self._by_term(forces).copy(), self._rows.to_terms(on_rows)
        for harmonic, terms in zip(self.harmonics, self._terms, strict=True):
            for term in terms:
                own = rigid[self.structure.rigid_terms == term]
                found[term] = harmonic.displacement(found[term], pressed[term], own).ravel()
        return self._joined(found)

    @cached_property
    def _block(self) -> Floats:
        """The mean of the harmonics' compliances, without what couples a hoop row to another."""
        mean, *others = (harmonic.compliance for harmonic in self.harmonics)
        block = (mean + 2 * sum(others)) / self.series.station_count
        is_hoop = np.zeros(len(block), dtype=bool)
        is_hoop[self._hoop] = True
        drivers = slice(self._hoop.stop, None)
        block[drivers, drivers] = mean[drivers, drivers]
        return np.where(is_hoop[:, None] == is_hoop, block, 0.0)

    def system(self, model: Model, penalty_stiffness: float | None) -> System:
        friction = np.array([pair.friction for pair in model.contacts])[self.pair]
        compliance, block = self.compliance, self._block
        if penalty_stiffness is not None and self.mortars:
            layer = self.harmonics[0].penalty_layer(model, penalty_stiffness)
            springs, block = layer[self._row] / self._share, block + np.diag(layer)
            compliance = replace(self._rows, springs=springs)
        on_mirror = (self._station[: len(friction)] == 0) & self.series.mirrored
        size = self.structure.space.mesh.extent
        rows = self._row, self._station, self._share
        return SurfaceSystem(compliance, self.rigid, friction, size, block, *rows, on_mirror)

    def initial_gaps(self, model: Model) -> list[Floats]:
        pairs = list(zip(self.mortars, model.contacts, strict=True))
        return [mortar.gap(pair.gap, at) for at in wrapped(self.angles) for mortar, pair in pairs]

    def check_held(self, driven: Ints) -> None:
        """A body may be free to turn or to move sideways, for as long as no load makes it."""
        mean = self.harmonics[0]
        mean.check_held(self._row[driven])

    def results(
        self, model: Model, system: System, state: State, gaps: Floats, displacement: Floats
    ) -> dict[str, ContactResult]:
        """Over every meridian of the whole circle."""
        series, mean = self.series, self.harmonics[0]
        assert isinstance(system, SurfaceSystem)
        angles, images = series.circle(series.station_count), series.images(series.station_count)
        count, noise = len(self.pair), 10 * system.tolerance * state.force_scale
        nodes = np.arange(count).reshape(len(self.angles), -1)[images]
        flipped = series.mirrored & (np.arange(len(images)) % series.station_count != images)
        force = state.force / self._share
        normal = np.where(state.force > noise, force, 0.0)[nodes]
        friction = system.tangential(force)[nodes]
        friction[flipped] = friction[flipped].conj()
        by_term, basis = self._by_term(displacement.ravel()).T, series.basis(angles)
        found = {}
        for index, (mortar, pair) in enumerate(zip(self.mortars, model.contacts, strict=True)):
            ours = mean.pair == index
            opening, sliding, turning = (
                basis[..., 2 * (kind is mortar.turning)] @ (kind @ by_term).T
                for kind in (mortar.opening, mortar.sliding, mortar.turning)
            )
            found[pair.name] = ContactResult(
                distance=np.tile(mortar.distance, len(angles)),
                position=np.tile(self.structure.space.mesh.nodes[mortar.nodes], (len(angles), 1)),
                pressure=(normal[:, ours] / mortar.area).ravel(),
                shear=(friction[:, ours].real / mortar.area).ravel(),
                gap=(gaps[nodes[:, ours]] + opening).ravel(),
                slip=sliding.ravel(),
                status=STATUS_NAMES[state.status[nodes[:, ours]]].ravel(),
                area=np.tile(mortar.area / len(angles), len(angles)),
                joined=np.tile(np.append(mortar.joined, False), len(angles))[:-1],
                angle=np.repeat(np.degrees(wrapped(angles)), len(mortar.area)),
                hoop_shear=(friction[:, ours].imag / mortar.area).ravel(),
                hoop_slip=turning.ravel(),
            )
        return found

    def nearest(self, other: Interface) -> Ints:
        assert isinstance(other, Stations)
        station = np.abs(wrapped(self.series.sectors * (other.angles[:, None] - self.angles)))
        along = self.harmonics[0].nearest(other.harmonics[0])
        return (len(self.harmonics[0].pair) * station.argmin(axis=1)[:, None] + along).ravel()

    def _place(self, node: int) -> str:
        station, along = divmod(node, len(self.harmonics[0].pair))
        angle = np.degrees(wrapped(self.angles[station]))
        return f"{self.harmonics[0]._place(along)} at {angle:.3g}°"

    def _describe(self, amounts: Floats) -> tuple[str, str]:
        terms = self.structure.rigid_terms
        term = terms[np.abs(amounts).argmax()]
        harmonic = self.harmonics[self.series.orders.index(self.series.terms[term])]
        bodies, how = harmonic._describe(amounts[terms == term])
        return bodies, "move sideways or tilt" if term else how
