"""The symbolic half of the multifrontal method: which nodes each front holds, and where.

A front is the dense matrix of one part of a nested dissection. Its pivots are the nodes that no
other part of its level has; the rest is its boundary, which it hands to the part above it. Fronts
of like size are padded to one size, and form a batch that NumPy takes in one call. A large mesh is
taken a block at a time, depth first, so that few fronts are in memory at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ceramfem.core.arrays import Ints, Mask
from ceramfem.core.tensors import counted
from ceramfem.meshing.dissection import dissect
from ceramfem.meshing.mesh import Mesh

# The fronts of a batch differ by at most these factors, in their pivots and in their width.
_LIKE = np.array([1.5, 1.25])
# The pairs of nodes in all fronts of a batch: so few that it stays in the processor's cache.
_PAIRS = 50_000


@dataclass(frozen=True, eq=False)
class Targets:
    """Where n matrices of m nodes each are added, in the fronts of a stage that lie end to end."""

    start: Ints  # (n,): of the front, in pairs of nodes
    width: Ints  # (n,): its nodes
    place: Ints  # (n, m): of each node in it. Padding is zero, and may be added anywhere

    def of(self, rows: Ints) -> "Targets":
        return Targets(self.start[rows], self.width[rows], self.place[rows])


@dataclass(frozen=True, eq=False)
class Batch:
    """n fronts with k pivots and b nodes on the boundary each, padding included."""

    start: int  # in its stage, in pairs of nodes
    first: int  # its pivots are the nk slots from here
    padding: Mask  # (n, k)
    boundary: Ints  # (n, b): slots
    above: Targets

    @property
    def shape(self) -> tuple[int, int, int]:
        """n, k and b."""
        return len(self.padding), self.padding.shape[1], self.boundary.shape[1]


@dataclass(frozen=True, eq=False)
class Stage:
    """Fronts of one level that are assembled together: from the stages `below`, or else from some
    `elements` and `links`."""

    size: int  # in pairs of nodes
    batches: list[Batch]
    below: list["Stage"]
    elements: Ints
    links: Ints


class Fronts:
    """The fronts of a mesh, and of some `kept` nodes that follow its own and are never pivots.

    `links` (2, l) join nodes of the mesh to kept ones. A solution has a slot for each node and for
    each padded pivot: the pivots in their order, then the kept nodes, then a spare that stays zero.
    The `last` stage has one front, of the kept nodes. A block has at most `block` triangles.
    """

    def __init__(
        self, elements: Ints, levels: list[Ints], links: Ints, kept: int, block: int
    ) -> None:
        self.node_count, self.kept = int(elements.max()) + 1, kept
        part_at = np.empty(self.node_count, dtype=int)
        part_at[elements] = levels[0][:, None]
        of_links, stages = part_at[links[0]], _stages(levels, block)
        part = np.concatenate([np.repeat(levels[0], elements.shape[1]), of_links, of_links])
        node = np.concatenate([elements.ravel(), links[0], self.node_count + links[1]])
        found = [_Level(part, node, stages[0], self.node_count)]
        for above, stage in zip(levels[1:], stages[1:], strict=True):
            pairs = above[found[-1].outer_part], found[-1].outer_node
            found.append(_Level(*pairs, stage, self.node_count))

        in_elements, in_links = np.split(found[0].given, [elements.size])
        self.elements = found[0].targets(levels[0], in_elements.reshape(elements.shape))
        self.links = found[0].targets(of_links, in_links.reshape(2, -1).T)
        firsts = np.cumsum([0, *(level.slot_count for level in found)])
        self.pivot_count = int(firsts[-1])
        self.slots = self.pivot_count + np.arange(-self.node_count, kept + 1)
        for level, first in zip(found, firsts, strict=False):
            self.slots[level.pivot_node] = first + level.pivot_slot

        none = np.zeros(0, dtype=int)
        sources = [stages[0][parts] for parts in (levels[0], of_links)]
        current = [
            Stage(size, [], [], *(np.flatnonzero(source == index) for source in sources))
            for index, size in enumerate(found[0].sizes)
        ]
        self.batches: list[Batch] = []
        for index, level in enumerate(found):
            if level is found[-1]:
                targets = Targets(
                    np.zeros(1, int), np.full(1, kept), level.outer_node - len(part_at)
                )
                sizes, parents = [kept**2], np.zeros(1, dtype=int)
            else:
                targets = found[index + 1].targets(levels[index + 1], found[index + 1].given)
                sizes, parents = found[index + 1].sizes, stages[index + 1][levels[index + 1]]
            following = [Stage(size, [], [], none, none) for size in sizes]
            for leader, batch in level.batches(int(firsts[index]), self.slots, targets):
                if not (own := current[stages[index][leader]]).batches:
                    following[parents[leader]].below.append(own)
                own.batches.append(batch)
                self.batches.append(batch)
            current = following
        (self.last,) = current


def _stages(levels: list[Ints], block: int) -> list[Ints]:
    """The stage of each part of each level: its block, or above the blocks one of its own."""
    triangles = [np.bincount(levels[0])]
    for above in levels[1:]:
        triangles.append(np.bincount(above, triangles[-1]))
    stages: list[Ints] = [np.arange(len(counts)) for counts in triangles]
    for index in reversed(range(1, len(levels))):
        if triangles[index].max() <= block:
            stages[index - 1] = stages[index][levels[index]]
    return stages


@lru_cache(maxsize=4)
def fronts_of(mesh: Mesh, links: bytes, kept: int, dofs: int, block: int) -> Fronts:
    """The harmonics of a mesh have the same `links`, and so share their fronts."""
    pairs = np.frombuffer(links, int).reshape(2, -1)
    return Fronts(mesh.triangles, dissect(mesh, dofs), pairs, kept, block)


class _Level:
    """The fronts of one level, from pairs of a part and a node in it, which may repeat."""

    def __init__(self, part: Ints, node: Ints, stage: Ints, node_count: int) -> None:
        pairs, given = np.unique(part << 32 | node, return_inverse=True)
        part, node = pairs >> 32, pairs & 0xFFFFFFFF
        is_pivot = (np.bincount(node)[node] == 1) & (node < node_count)
        self.outer_part, self.outer_node = part[~is_pivot], node[~is_pivot]
        self.pivots, self.outer = (
            np.bincount(part[chosen], minlength=len(stage)) for chosen in (is_pivot, ~is_pivot)
        )
        self.groups = _like_sized(self.pivots, self.outer, stage)
        order, counts = np.concatenate(self.groups), list(map(len, self.groups))
        self.padded, self.width, self.start, self.first = np.empty((4, len(order)), dtype=int)
        self.padded[order] = np.repeat([self.pivots[group].max() for group in self.groups], counts)
        self.width[order] = np.repeat([self.outer[group].max() for group in self.groups], counts)
        self.width += self.padded
        sizes = np.bincount(stage, self.width**2).astype(int)
        self.start[order] = _starts(self.width[order] ** 2) - _starts(sizes)[stage[order]]
        self.first[order] = _starts(self.padded[order])
        self.sizes, self.slot_count = sizes.tolist(), int(self.padded.sum())

        place = np.empty(len(pairs), dtype=int)
        place[is_pivot] = counted(self.pivots)
        place[~is_pivot] = counted(self.outer) + self.padded[self.outer_part]
        self.pivot_node, self.pivot_slot = node[is_pivot], (self.first[part] + place)[is_pivot]
        self.given = place[given]  # the place in its front of each pair that was given

    def targets(self, parts: Ints, place: Ints) -> Targets:
        return Targets(self.start[parts], self.width[parts], place)

    def batches(self, first: int, slots: Ints, above: Targets) -> Iterator[tuple[int, Batch]]:
        """Each with its first part. `above` has one list of places for all the boundaries."""
        starts = _starts(self.outer)
        boundary, place = np.append(slots[self.outer_node], slots[-1]), np.append(above.place, 0)
        for group in self.groups:
            pivots, outer, leader = self.pivots[group, None], self.outer[group, None], group[0]
            column = np.arange(outer.max())
            index = np.where(column < outer, starts[group, None] + column, -1)
            batch = Batch(
                start=int(self.start[leader]),
                first=first + int(self.first[leader]),
                padding=np.arange(self.padded[leader]) >= pivots,
                boundary=boundary[index],
                above=Targets(above.start[group], above.width[group], place[index]),
            )
            yield leader, batch


def _like_sized(pivots: Ints, outer: Ints, stage: Ints) -> list[Ints]:
    """The fronts of each batch, stage by stage."""
    classes = (np.log1p([pivots, pivots + outer]).T / np.log(_LIKE)).astype(int)
    kind = np.column_stack([classes, stage]) @ [1, 100, 10_000]
    order = np.lexsort((pivots, kind))
    pairs = (pivots + outer)[order] ** 2
    found: list[Ints] = []
    for rows in np.split(np.arange(len(order)), np.flatnonzero(np.diff(kind[order])) + 1):
        found += np.array_split(order[rows], min(len(rows), 1 + pairs[rows].sum() // _PAIRS))
    return found


def _starts(counts: Ints) -> Ints:
    return np.cumsum(counts) - counts
