"""Coulomb friction in a surface, linearised for the active set method.

A slipping node has f_t = μ f_n d, where d is the direction of the trial force z = f_t − Δs / C_ii
of Alart and Curnier's augmented Lagrangian. Along d that is the law of a plane. Across d, Newton's
method gives (1 − β) C_ii f⊥ + β Δs⊥ = 0, with β = μ f_n / |z|: a spring, which is rigid at the
onset of slip and softens as the node slides. A stuck node has β = 1.

The equations of all stations together are too many to factorise. GMRES solves them, preconditioned
by each station's own block: nodes lie far closer along a meridian than round the axis.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy import linalg, sparse

from ceramfem.contact.coulomb import OPEN, STICK
from ceramfem.contact.krylov import gmres
from ceramfem.contact.system import ActiveSet, Linearisation, State, System, unrestrained_motions
from ceramfem.core.arrays import Floats, Ints, Mask

# An iteration whose statuses may still change only cuts its residual by this factor.
_FORCING = 1e-3
# That of an adjoint solution, which only steers the mesh and estimates an error.
_ADJOINT_FORCING = 1e-5
# Krylov vectors in a cycle of GMRES, and cycles before it has failed. Forty are typical.
_KRYLOV_VECTORS, _CYCLES = 150, 3
# β of a node that slips with no pressure yet: enough to stop a body from spinning freely.
_LEAST_HOLD = 1e-4


@dataclass(frozen=True, eq=False)
class SurfaceSystem(System):
    """The c contact nodes are those of a meridian, station after station.

    After the rows that slide along the meridian come as many that slide round the axis. The
    `compliance` is an operator.
    """

    block: Floats  # (r₁, r₁): of one meridian's rows under their own forces, in a mean sense
    meridian_row: Ints  # (r,): into `block`
    station: Ints  # (r,): of each row; the drivers count as one more
    share: Floats  # (r,): of the circle, that the row stands for
    on_mirror: Mask  # (c,): such a node cannot slide round the axis
    tolerance: ClassVar[float] = 1e-7

    @cached_property
    def diagonal(self) -> Floats:
        return self.block.diagonal()[self.meridian_row] / self.share

    @cached_property
    def hoop_row(self) -> Ints:
        return self.sliding_row + self.rough.sum()

    @property
    def tangential_rows(self) -> Ints:
        return len(self.friction) + np.arange(2 * self.rough.sum())

    def tangential(self, values: Floats) -> Any:
        """(c,): meridional + i hoop, of `values` (r,)."""
        return np.where(self.rough, values[self.sliding_row] + 1j * values[self.hoop_row], 0)

    def along(self, values: Floats, frame: Floats | None = None) -> Floats:
        direction = 1 if frame is None else frame[:, 0] + 1j * frame[:, 1]
        return np.real(self.tangential(values) * np.conj(direction))

    def linearised(self, active: ActiveSet, driven: Ints) -> "SurfaceLinearisation":
        return SurfaceLinearisation(self, active, driven)

    def turned(self, active: ActiveSet, force: Floats, slip: Floats) -> tuple[Floats, float]:
        status, (old, _) = active.status, _unpacked(active)
        friction, moved = self.tangential(force), self.tangential(slip)
        limit = self.friction * force[: len(status)]
        trial = friction - moved / self.diagonal[self.sliding_row]
        slipping = (np.abs(status) == 1) & self.rough
        # A slip that has reversed keeps its frame, so that the law sees it and lets the node stick.
        onwards = slipping & ((status * moved * old.conj()).real <= 0)
        new = np.where(onwards, status * trial, np.where(status == STICK, friction, old))
        new = np.where(status == OPEN, moved, new)
        size = np.abs(new)
        new = np.divide(new, size, out=old.copy(), where=size > 0)
        hold = np.divide(limit, size, out=np.ones(len(size)), where=size > 0).clip(max=1)
        hold = np.where(slipping | (status == OPEN), np.where(limit > 0, hold, _LEAST_HOLD), 1.0)
        miss = np.abs(friction - status * limit * new)[slipping]
        return np.column_stack([new.real, new.imag, hold]), float(miss.max(initial=0))


def _unpacked(active: ActiveSet) -> tuple[Any, Floats]:
    """Each node's direction d as a complex number, and β. Without a frame, d is meridional."""
    if active.frame is None:
        return np.ones(len(active.status), complex), np.full(len(active.status), _LEAST_HOLD)
    return active.frame[:, 0] + 1j * active.frame[:, 1], active.frame[:, 2]


class _Weights(NamedTuple):
    """A matrix (n, r) with three entries a row."""

    places: Ints  # (3, n)
    values: Floats  # (3, n)

    def times(self, by_row: Floats) -> Floats:
        """(n, ...) from (r, ...)."""
        return np.einsum("in,in...->n...", self.values, by_row.take(self.places, axis=0))

    def spread(self, unknown: Floats, rows: int) -> Floats:
        """The transpose: (r,) from (n,)."""
        found = np.bincount(self.places.ravel(), (self.values * unknown).ravel(), rows)
        return found.astype(float, copy=False)


class SurfaceLinearisation(Linearisation):
    """Unknown forces x give the rows' forces F x, and obey E motion + D x = 0."""

    def __init__(self, system: SurfaceSystem, active: ActiveSet, driven: Ints) -> None:
        self.system, status = system, active.status
        direction, hold = _unpacked(active)
        direction = np.where(system.on_mirror, np.where(direction.real < 0, -1, 1), direction)
        closed, stuck = np.flatnonzero(status != OPEN), np.flatnonzero(status == STICK)
        across = np.flatnonzero((status != OPEN) & system.rough & ~system.on_mirror)
        hold = np.where(status == STICK, 1.0, hold)[across]
        follows = status * system.friction * (status != STICK) * direction

        nodes = np.concatenate([closed, stuck, across])
        rough, drivers = system.rough[nodes], np.zeros(len(driven))
        # Each unknown acts on three rows: those of its node, or thrice that of a driver.
        of_nodes = nodes, system.sliding_row[nodes] * rough, system.hoop_row[nodes] * rough
        places = np.array([np.concatenate([rows, driven]) for rows in of_nodes])
        order = np.argsort(station := system.station[places[0]], kind="stable")
        places = places.take(order, axis=1)
        normal = np.ones(len(order))
        normal[len(closed) : len(nodes)] = 0

        def matrix(of_closed: Any, of_across: Any) -> _Weights:
            along = np.concatenate([of_closed, direction[stuck], of_across, drivers])
            return _Weights(places, np.array([normal, along.real, along.imag]).take(order, axis=1))

        sideways, none = 1j * direction[across], np.zeros(len(closed))
        self._forces = matrix(follows[closed], sideways)  # Fᵀ
        self._motions = matrix(none, hold * sideways)  # E
        self._components = matrix(none, sideways)  # x of given forces
        springs = (1 - hold) * system.diagonal[system.hoop_row[across]]
        self._springs = np.concatenate([none, np.zeros(len(stuck)), springs, drivers])[order]
        ends = np.cumsum(np.bincount(station)).tolist()
        self._blocks = [slice(a, b) for a, b in zip([0, *ends], ends, strict=False) if b > a]
        self._moved = self._motions.times(system.rigid)
        self._balance = self._forces.times(system.rigid)
        self.loose = unrestrained_motions(self._moved)

    @cached_property
    def _factors(self) -> list[Any]:
        """The LU factors of each station's own equations."""
        system, found, (places, forces) = self.system, [], self._forces
        motions = self._motions.values / (system.scale * system.share[places[0]])
        places, starts = system.meridian_row[places], 3 * np.arange(len(self._springs) + 1)
        shape = len(self._springs), len(system.block)
        moved = sparse.csr_array((forces.T.ravel(), places.T.ravel(), starts), shape) @ system.block
        for own in self._blocks:
            matrix = np.einsum("bia,ia->ba", moved[own].take(places[:, own], 1), motions[:, own])
            matrix.flat[:: len(matrix) + 1] += self._springs[own] / system.scale
            found.append(linalg.lapack.dgetrf(matrix.T, overwrite_a=True)[:2])
        return found

    def solve(
        self, motion: Floats, resultant: Floats, rest: Floats, start: State | None = None
    ) -> tuple[Floats, Floats, Floats]:
        scale, count = self.system.scale, len(self._springs)
        right = [self._motions.times(motion) / -scale, -resultant, rest @ self.loose / scale]
        first, floor = np.zeros(sum(map(len, right))), 0.0
        if start is not None:
            first[:count] = self._components.times(start.force)
            first[count : count + len(rest)] = start.rigid / scale
            floor = 0.1 * self.system.tolerance * start.force_scale
        unknown = self._iterate(np.concatenate(right), first, _FORCING, floor, transposed=False)
        force, end = self._forces.spread(unknown[:count], len(motion)), count + len(rest)
        return force, scale * unknown[count:end], -self.loose @ unknown[end:]

    def solve_adjoint(self, motion: Floats, resultant: Floats) -> tuple[Floats, Floats]:
        scale, count = self.system.scale, len(self._springs)
        right = np.concatenate(
            [self._forces.times(motion) / -scale, -resultant, np.zeros(self.loose.shape[1])]
        )
        unknown = self._iterate(right, np.zeros(len(right)), _ADJOINT_FORCING, 0.0, transposed=True)
        force = self._motions.spread(unknown[:count], len(motion))
        return force, scale * unknown[count : count + len(resultant)]

    def _iterate(
        self, right: Floats, first: Floats, forcing: float, floor: float, *, transposed: bool
    ) -> Floats:
        """The preconditioner holds the rigid motions' equations exactly, so every iterate does."""
        system, count = self.system, len(self._springs)
        forces, motions, moved, balance = self._forces, self._motions, self._moved, self._balance
        if transposed:
            forces, motions, moved, balance = motions, forces, balance, moved
        idle = np.zeros((count, self.loose.shape[1]))
        border, under = np.hstack([moved, idle]), np.hstack([balance, idle]).T
        corner = np.zeros((len(under),) * 2)
        corner[: len(self.loose), len(self.loose) :] = self.loose
        corner += corner.T

        def by_station(values: Floats) -> Floats:
            found = np.empty(values.shape)
            for own, factors in zip(self._blocks, self._factors, strict=True):
                found[own] = linalg.lapack.dgetrs(*factors, values[own], transposed)[0]
            return found

        yielding = by_station(border) if border.size else border
        schur = np.linalg.inv(corner - under @ yielding)

        def preconditioned(values: Floats) -> Floats:
            alone = by_station(values[:count])
            rigid = schur @ (values[count:] - under @ alone)
            return np.concatenate([alone - yielding @ rigid, rigid])

        def product(unknown: Floats) -> Floats:
            force, rigid = unknown[:count], unknown[count:]
            motion = system.compliance @ forces.spread(force, len(system.rigid))
            elastic = motions.times(motion) + self._springs * force
            return np.concatenate(
                [elastic / system.scale + border @ rigid, under @ force + corner @ rigid]
            )

        unbalanced = right[count:] - under @ first[:count] - corner @ first[count:]
        first = first + preconditioned(np.concatenate([np.zeros(count), unbalanced]))
        residual = preconditioned(right - product(first))
        self.residual = max(floor, forcing * float(np.linalg.norm(residual)))
        if not np.isfinite(self.residual):
            raise np.linalg.LinAlgError
        if not count:
            self.residual = 0.0
            return first
        for _ in range(_CYCLES):
            change, left = gmres(
                lambda x: preconditioned(product(x)), residual, self.residual, _KRYLOV_VECTORS
            )
            first = first + change
            if left <= self.residual:
                return first
            residual = preconditioned(right - product(first))
        if not transposed:
            raise np.linalg.LinAlgError
        return first
