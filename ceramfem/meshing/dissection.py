"""Nested dissection: a mesh is cut in two where that severs the fewest sides, and each part again.

The cuts are straight, or follow the outline of a body. Each is the best ratio cut, that of the
least (severed sides) / (triangles on one side × triangles on the other), among a few directions.
"""

from functools import lru_cache

import numpy as np

from ceramfem.core.arrays import Ints
from ceramfem.meshing.mesh import Mesh

_DIRECTIONS = 6
# The most triangles in a part of the lowest levels; each level above has twice as many. A small
# mesh with two unknowns a node skips some, as its steps cost more than their arithmetic.
_LOWEST, _LOWEST_IF_SMALL, _SMALL = (6,), (6, 24, 96), 3000
# The least share of a part that a cut leaves on either side. Any part can be cut to a third.
_BALANCE = 0.33


@lru_cache(maxsize=4)
def dissect(mesh: Mesh, dofs: int = 2) -> list[Ints]:
    """For each level, the part that each part of the level below belongs to.

    The triangles lie below the first level, and the last is the whole mesh.
    """
    if mesh.split_from is not None:
        return [np.arange(len(mesh.triangles)) // 4, *dissect(mesh.split_from, dofs)]
    count, ranks, neighbours = len(mesh.triangles), _ranks(mesh), _neighbours(mesh)
    part, levels = np.zeros(count, dtype=int), []
    first, *others = _LOWEST_IF_SMALL if count < _SMALL and dofs == 2 else _LOWEST
    limits = [first, *(most for most in others if most < count)]
    while 2 * limits[-1] < count:
        limits.append(2 * limits[-1])
    for most in reversed(limits):
        above = part
        while np.bincount(part).max() > most:
            neighbours = neighbours[:, part[neighbours[0]] == part[neighbours[1]]]
            part = _bisected(part, ranks, neighbours, most)
        levels.append(np.zeros(part.max() + 1, dtype=int))
        levels[-1][part] = above
    return [part, *levels[::-1]]


def _ranks(mesh: Mesh) -> Ints:
    """(orders, e): each triangle's place along each direction, and body by body."""
    angles = np.pi / _DIRECTIONS * np.arange(_DIRECTIONS)
    centres = mesh.nodes[mesh.triangles[:, :3]].mean(axis=1)
    along = (centres @ [np.cos(angles), np.sin(angles)]).T
    return np.vstack([along, mesh.body]).argsort(kind="stable").argsort()


def _neighbours(mesh: Mesh) -> Ints:
    """(2, s): the two triangles at each inner side."""
    middles = mesh.triangles[:, 3:].ravel()
    order = np.argsort(middles, kind="stable")
    shared = np.flatnonzero(np.diff(middles[order]) == 0)
    return np.array([order[shared], order[shared + 1]]) // 3


def _bisected(part: Ints, ranks: Ints, neighbours: Ints, most: int) -> Ints:
    """Each triangle's part, once those of more than `most` triangles are cut."""
    orders, count = ranks.shape
    sizes = np.bincount(part)
    starts, owner = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)
    place = np.empty_like(ranks)
    np.put_along_axis(place, np.argsort(part * count + ranks), np.arange(count), axis=1)
    # A cut behind some place severs the sides that begin at or before it, and end beyond it.
    ends = place.take(neighbours, axis=1) + count * np.arange(orders)[:, None, None]
    begun, ended = (
        np.bincount(pick(ends[:, 0], ends[:, 1]).ravel(), minlength=place.size)
        for pick in (np.minimum, np.maximum)
    )
    severed = np.cumsum(begun - ended).reshape(orders, count)
    share = (np.arange(1, count + 1) - starts[owner]) / sizes[owner]
    evenness = np.where(np.minimum(share, 1 - share) >= _BALANCE, share * (1 - share), 1e-9)
    cost = (severed.min(axis=0) + 0.5) / evenness
    best = np.flatnonzero(cost == np.minimum.reduceat(cost, starts)[owner])
    cut = best[np.searchsorted(best, starts)]
    beyond = place[severed[:, cut].argmin(axis=0)[part], np.arange(count)] > cut[part]
    halves = 1 + (sizes > most)
    return (np.cumsum(halves) - halves)[part] + (beyond & (sizes > most)[part])
