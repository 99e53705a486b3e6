"""The flexibility form of the contact problem, condensed to the interface:

    motion = g + C f + R a,    Rᵀ f + e = 0.

Each of the r rows is a motion with the force f that works on it: first the gaps of the c contact
nodes, then the sliding of those that have friction, then the drivers (a platen's travel, or the
mean motion of an edge that is pulled). C is the compliance, and g the motion under the loads alone.
The amounts a of the k rigid motions R of floating bodies are unknowns too. Their equations are the
bodies' equilibrium, in which e is the resultant of the loads.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy.linalg import lapack

from ceramfem.contact.coulomb import OPEN, STICK
from ceramfem.core.arrays import Floats, Ints, Mask

# A rigid motion is free if its squared motion of the rows is below this share of the largest.
_FREE = 1e-13
# Linearisations that a system keeps, and the most unknowns that each may have.
_KEPT, _SMALL = 24, 200


@dataclass(frozen=True, eq=False)
class Loading:
    """The loads at one moment."""

    motion: Floats  # (r,): of the rows under the loads alone, plus gaps, less prescribed travels
    resultant: Floats  # (k,): the work of the loads on each rigid motion
    driven: Ints  # the driver rows whose motion is prescribed

    def towards(self, other: "Loading", share: float) -> "Loading":
        return Loading(
            (1 - share) * self.motion + share * other.motion,
            (1 - share) * self.resultant + share * other.resultant,
            other.driven,
        )


class ActiveSet(NamedTuple):
    """The status of each contact node and, for friction in a surface, its frame.

    A frame (c, 3) holds the direction in which a status of +1 acts, and the hold across it.
    """

    status: Ints
    frame: Floats | None = None

    def at(self, nodes: Ints) -> "ActiveSet":
        return ActiveSet(self.status[nodes], None if self.frame is None else self.frame[nodes])


@dataclass(frozen=True, eq=False)
class State:
    """The interface at one moment; it is all the history that friction needs."""

    status: Ints  # (c,)
    force: Floats  # (r,)
    motion: Floats  # (r,)
    rigid: Floats  # (k,)
    force_scale: float = 0.0  # the largest force so far, which tolerances are measured against
    frame: Floats | None = None

    @property
    def active_set(self) -> ActiveSet:
        return ActiveSet(self.status, self.frame)


@dataclass(frozen=True, eq=False)
class System:
    compliance: Any  # (r, r), with that of a penalty layer if there is one
    rigid: Floats  # (r, k): the motion of each row in each rigid motion
    friction: Floats  # (c,)
    size: float  # of the model, mm
    # The contact conditions hold to this share of the forces and motions at play.
    tolerance: ClassVar[float] = 1e-10

    @cached_property
    def rough(self) -> Mask:
        return self.friction > 0

    @cached_property
    def sliding_row(self) -> Ints:
        """(c,): meaningful where a node is rough."""
        return len(self.friction) + np.cumsum(self.rough) - 1

    @property
    def tangential_rows(self) -> Ints:
        return self.sliding_row[self.rough]

    @cached_property
    def diagonal(self) -> Floats:
        return self.compliance.diagonal()

    @cached_property
    def scale(self) -> float:
        """A compliance that brings the equations for forces and for motions to one size."""
        return float(self.diagonal.max(initial=0)) or 1.0

    def along(self, values: Floats, frame: Floats | None = None) -> Floats:
        """The sliding rows of `values` (r,) at each contact node; zero without friction."""
        return np.where(self.rough, values[self.sliding_row], 0.0)

    def linearised(self, active: ActiveSet, driven: Ints) -> "Linearisation":
        """The last few small ones are kept, since steps and the rows of a study repeat them."""
        known, key = self._linearisations, (active.status.tobytes(), driven.tobytes())
        found = known.pop(key, None) or Linearisation(self, active.status, driven)
        if len(found.rows) <= _SMALL:
            known[key] = found
        if len(known) > _KEPT:
            del known[next(iter(known))]
        return found

    @cached_property
    def _linearisations(self) -> dict[tuple[bytes, bytes], "Linearisation"]:
        return {}

    def turned(self, active: ActiveSet, force: Floats, slip: Floats) -> tuple[Floats | None, float]:
        """The frames that a result asks for, and the largest force by which it misses them."""
        return None, 0.0


def unrestrained_motions(moved: Floats) -> Floats:
    """(k, l): the rigid motions that move none of some rows, given how each moves them (r, k)."""
    if not moved.shape[1]:
        return np.zeros((0, 0))
    strength, motions, _ = lapack.dsyevd(moved.T @ moved, lower=True)
    return motions[:, strength < _FREE * max([1.0, *strength])]


class Linearisation:
    """The linear problem that holds while no node changes its status."""

    # A bound on the error of the forces that `solve` last gave, where it iterates.
    residual = 0.0

    def __init__(self, system: System, status: Ints, driven: Ints) -> None:
        (closed,) = (status != OPEN).nonzero()
        self._scale = system.scale
        self.rows = np.concatenate([closed, system.sliding_row[status == STICK], driven])
        # The friction force of a slipping node follows its normal force. Any other closed node
        # is its own follower, with a ratio of zero.
        slipping = system.rough & (status != STICK)
        self._followers = np.where(slipping[closed], system.sliding_row[closed], closed)
        self._ratio = (status * system.friction * slipping)[closed]
        # The rigid motions that no row stops are held where they are, by forces that must vanish.
        moved = system.rigid.take(self.rows, axis=0)
        self.loose = unrestrained_motions(moved)
        matrix = self._assembled(system, moved)
        # By LAPACK itself: at these sizes, NumPy's checks cost as much as the elimination.
        self._lu = lapack.dgetrf(matrix, overwrite_a=True) if len(matrix) else None

    def solve(
        self, motion: Floats, resultant: Floats, rest: Floats, start: State | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """Forces (r,) that undo `motion` in the active rows and balance `resultant`.

        Also returns the rigid motion (k,), whose loose part is that of `rest`, and the force (k,)
        left unbalanced. An iterative solver begins at `start`.
        """
        scale, count = self._scale, len(self.rows)
        right = np.concatenate([motion[self.rows] / -scale, -resultant, rest @ self.loose / scale])
        unknown, end = self._solved(right, transposed=False), count + len(resultant)
        force = np.zeros(len(motion))
        force[self._followers] = self._ratio * unknown[: len(self._ratio)]
        force[self.rows] = unknown[:count]
        return force, scale * unknown[count:end], -self.loose @ unknown[end:]

    def solve_adjoint(self, motion: Floats, resultant: Floats) -> tuple[Floats, Floats]:
        """The forces and the rigid motion of the transposed problem."""
        scale, count = self._scale, len(self.rows)
        right = np.concatenate(
            [-self._follow(motion) / scale, -resultant, np.zeros(self.loose.shape[1])]
        )
        unknown = self._solved(right, transposed=True)
        force = np.zeros(len(motion))
        force[self.rows] = unknown[:count]
        return force, scale * unknown[count : count + len(resultant)]

    def _solved(self, right: Floats, *, transposed: bool) -> Floats:
        if self._lu is None:
            return right
        factors, pivots, singular = self._lu
        if singular:
            raise np.linalg.LinAlgError("the contact equations are singular")
        return lapack.dgetrs(factors, pivots, right, transposed)[0]

    def _follow(self, by_row: Floats) -> Floats:
        """From (..., r) to the unknown forces, each with the friction force that follows it."""
        chosen = by_row.take(self.rows, axis=-1)
        chosen[..., : len(self._ratio)] += self._ratio * by_row.take(self._followers, axis=-1)
        return chosen

    def _assembled(self, system: System, moved: Floats) -> Floats:
        count = len(self.rows)
        end = count + system.rigid.shape[1]
        matrix = np.zeros((end + self.loose.shape[1],) * 2, order="F")
        # The compliance is symmetric, so only the active rows of it need be read.
        compliance = self._follow(system.compliance.take(self.rows, axis=0))
        np.divide(compliance, system.scale, out=matrix[:count, :count])
        matrix[:count, count:end] = moved
        matrix[count:end, :count] = self._follow(system.rigid.T)
        matrix[count:end, end:], matrix[end:, count:end] = self.loose, self.loose.T
        return matrix
