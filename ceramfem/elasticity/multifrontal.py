"""The multifrontal Cholesky method, which is static condensation on every level of a dissection.

Each front [[A, B], [Bᵀ, D]] eliminates its pivots, with A = L Lᵀ, and adds its Schur complement
D − Bᵀ A⁻¹ B to the front above it. The first fronts are sums of element matrices, so no sparse
matrix is ever assembled, and all the arithmetic is that of dense matrices.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import cast

import numpy as np
from scipy.linalg import lapack

from ceramfem.core.arrays import Floats, Ints
from ceramfem.core.tensors import chunks
from ceramfem.elasticity.fronts import Batch, Fronts, Stage, Targets

# Entries that are added at once, and element matrices: so few that they stay in the cache.
_ENTRIES, _ELEMENTS = 60_000, 400


@dataclass(frozen=True, eq=False)
class _Eliminated:
    """A batch of n fronts, with k unknowns as pivots and b on the boundary."""

    pivots: slice  # of a solution
    boundary: Ints  # (n, b)
    inverse: Floats  # (n, k, k): L⁻¹
    coupling: Floats  # (n, k, b): A⁻¹ B


@dataclass(frozen=True, eq=False)
class _Work:
    """What a factorisation needs only while it runs."""

    fronts: Fronts
    elements: Callable[[Ints], Floats]
    links: Floats  # (l, 2d, 2d)
    rooms: dict[Batch, Floats]  # for the factors
    scratch: Floats
    spare: list[Floats] = field(default_factory=list)

    def zeros(self, size: int) -> Floats:
        """In the memory of an earlier stage if one is large enough, since fresh pages are slow."""
        self.spare.sort(key=len)
        for index, memory in enumerate(self.spare):
            if len(memory) >= size:
                found = self.spare.pop(index)[:size]
                break
        else:
            del self.spare[-1:]
            found = np.empty(size + size // 8)[:size]
        found[:] = 0
        return found


class Multifrontal:
    """[[K, C], [Cᵀ, 0]], with the positive definite K eliminated: `schur` is −Cᵀ K⁻¹ C.

    K is the sum of the matrices (k, 6d, 6d) that `elements` gives for k of them at a time. C has a
    block (l, d, d) for each of the fronts' `links`. Vectors have a column for each load.
    """

    def __init__(self, fronts: Fronts, elements: Callable[[Ints], Floats], links: Floats) -> None:
        self._dofs = dofs = links.shape[1]
        self._slots = self._unknowns(fronts.slots[: fronts.node_count])
        self._kept = slice(dofs * fronts.pivot_count, dofs * (fronts.pivot_count + fronts.kept))
        self._batches: list[_Eliminated] = []
        # Many small pieces of fresh memory cost more than the arithmetic. So the factors lie in
        # one array, and the complements take turns in another.
        n, k, b = np.array([batch.shape for batch in fronts.batches]).T * [[1], [dofs], [dofs]]
        ends = np.cumsum(n * k * (k + b))
        rooms = dict(zip(fronts.batches, np.split(np.empty(ends[-1]), ends[:-1]), strict=True))
        pairs = np.zeros((len(links), 2 * dofs, 2 * dofs))
        pairs[:, :dofs, dofs:], pairs[:, dofs:, :dofs] = links, links.mT
        work = _Work(fronts, elements, pairs, rooms, np.empty((n * b**2).max()))
        self.schur = self._assembled(fronts.last, work).reshape(2 * [dofs * fronts.kept])

    def _assembled(self, stage: Stage, work: _Work) -> Floats:
        """The fronts of a stage, once all those below it are eliminated."""
        found = None
        for lower in stage.below:
            fronts = self._assembled(lower, work)
            # No sooner, or every level would hold its memory at once.
            found = work.zeros(self._dofs**2 * stage.size) if found is None else found
            for batch in lower.batches:
                update = self._eliminate(fronts, batch, work.rooms[batch], work.scratch)
                self._add(found, batch.above, update)
            work.spare.append(cast(Floats, fronts.base))
            del fronts
        if found is None:
            found = work.zeros(self._dofs**2 * stage.size)
            for part in chunks(len(stage.elements), _ELEMENTS):
                rows = stage.elements[part]
                self._add(found, work.fronts.elements.of(rows), work.elements(rows))
            self._add(found, work.fronts.links.of(stage.links), work.links[stage.links])
        return found

    def _unknowns(self, nodes: Ints) -> Ints:
        """(..., m d) of nodes (..., m)."""
        each = self._dofs * nodes[..., None] + np.arange(self._dofs)
        return each.reshape(*nodes.shape[:-1], self._dofs * nodes.shape[-1])

    def _eliminate(self, stage: Floats, batch: Batch, room: Floats, scratch: Floats) -> Floats:
        """Keep the factors of a batch in their `room`, and return its Schur complements."""
        dofs = self._dofs
        n, k, b = batch.shape[0], dofs * batch.shape[1], dofs * batch.shape[2]
        fronts = stage[dofs**2 * batch.start :][: n * (k + b) ** 2].reshape(n, k + b, k + b)
        if k == 0:
            return fronts
        inverse, coupling = room[: n * k * k].reshape(n, k, k), room[n * k * k :].reshape(n, k, b)
        inverse[:] = fronts[:, :k, :k]
        np.einsum("nii->ni", inverse)[:] += np.repeat(batch.padding, dofs, axis=1)
        _invert_cholesky(inverse)
        reduced = inverse @ fronts[:, :k, k:]
        np.matmul(inverse.mT, reduced, out=coupling)
        pivots = slice(dofs * batch.first, dofs * batch.first + n * k)
        self._batches.append(_Eliminated(pivots, self._unknowns(batch.boundary), inverse, coupling))
        update = np.matmul(reduced.mT, reduced, out=scratch[: n * b * b].reshape(n, b, b))
        return np.subtract(fronts[:, k:, k:], update, out=update)

    def _add(self, stage: Floats, targets: Targets, matrices: Floats) -> None:
        """The extend-add: each matrix goes to the rows and columns of its nodes in a front."""
        if not matrices.size:
            return
        dofs, columns = self._dofs, self._unknowns(targets.place)
        rows = dofs**2 * targets.start[:, None] + dofs * targets.width[:, None] * columns
        if dofs == 2:
            # A node's two columns go as one complex number, at half the cost.
            stage, matrices = stage.view(complex), matrices.view(complex)
            rows, columns = rows // 2, targets.place
        for some in chunks(len(matrices), max(1, _ENTRIES // matrices[0].size)):
            index = rows[some, :, None] + columns[some, None]
            np.add.at(stage, index.ravel(), matrices[some].ravel())

    def forward(self, loads: Floats) -> tuple[Floats, Floats]:
        """The state that `backward` starts from, and −Cᵀ K⁻¹ f, for loads f (unknowns, columns)."""
        columns = loads.shape[1]
        state = np.zeros((self._kept.stop + self._dofs, columns))
        if loads.any():
            state[self._slots] = loads
            for batch in self._batches:
                own = state[batch.pivots].reshape(len(batch.inverse), -1, columns)
                if own.any():
                    index = columns * batch.boundary[..., None] + np.arange(columns)
                    np.subtract.at(state.ravel(), index.ravel(), (batch.coupling.mT @ own).ravel())
                    own[:] = batch.inverse.mT @ (batch.inverse @ own)
        return state, state[self._kept].copy()

    def backward(self, state: Floats, kept: Floats) -> Floats:
        """K⁻¹ (f − C x), for the values x of the kept unknowns. It uses the `state` up."""
        state[self._kept] = kept
        for batch in reversed(self._batches):
            pulled = batch.coupling @ state.take(batch.boundary, axis=0)
            state[batch.pivots] -= pulled.reshape(-1, state.shape[1])
        return state.take(self._slots, axis=0)


def _invert_cholesky(matrices: Floats) -> None:
    """Overwrite each matrix L Lᵀ with L⁻¹. LAPACK sees the transpose, and works in place."""
    for matrix in matrices.transpose(0, 2, 1):
        if lapack.dpotrf(matrix, 0, 1, 1)[1]:
            raise np.linalg.LinAlgError("the matrix is not positive definite")
        lapack.dtrtri(matrix, 0, 0, 1)
