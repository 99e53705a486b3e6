"""Finer meshes made from a mesh itself, with each new triangle inside one old one."""

from dataclasses import replace
from typing import Any

import numpy as np

from ceramfem.core.arrays import Floats, Ints, Mask
from ceramfem.meshing.mesh import Mesh, pair_keys
from ceramfem.meshing.shapes import NODES, SIDE_NODES, triangle_values

# The vertices of a triangle's four children, as its own six nodes.
CHILDREN = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [4, 5, 3]])
# The side that leaves each vertex, and the one that arrives at it.
_SIDES_AT = np.array([[0, 2], [1, 0], [2, 1]])
# The two triangles of a quadrilateral, for each of its diagonals.
_HALVES = np.array([[[0, 1, 2], [0, 2, 3]], [[0, 1, 3], [1, 2, 3]]])


def _with_middles(corners: Floats) -> Floats:
    return np.concatenate([corners, (corners + np.roll(corners, -1, axis=-2)) / 2], axis=-2)


# (4, 6, 6): a quadratic field at each child's nodes, from its values at the parent's.
TO_CHILDREN = triangle_values(_with_middles(NODES[CHILDREN]))


def split(mesh: Mesh) -> Mesh:
    """Triangle e becomes 4e to 4e + 3, on the true geometry. Old nodes keep their numbers."""
    count = len(mesh.triangles)
    fine = _subdivide(
        mesh,
        mesh.nodes,
        parents=np.repeat(np.arange(count), 4),
        vertices=mesh.triangles[:, CHILDREN].reshape(-1, 3),
        corners=np.tile(NODES[CHILDREN], (count, 1, 1)),
    )
    if mesh.quarters is not None:
        middles = fine.triangles.reshape(count, 4, 6)[:, :, 3:]
        for side in range(3):
            fine.nodes[middles[:, side, side]] = mesh.quarters[:, side, 0]
            fine.nodes[middles[:, (side + 1) % 3, side]] = mesh.quarters[:, side, 1]
    return replace(fine, split_from=mesh)


def cut_sides(mesh: Mesh, sides: Ints, t: Floats) -> tuple[Mesh, Ints]:
    """Put one new vertex on each of some sides. Returns the mesh, and each triangle's parent.

    Two new vertices of a triangle are joined. Old nodes keep their numbers, and the new vertices
    follow them in the order of `sides`.
    """
    start, _, middle = mesh.side_nodes.T
    number = np.full(len(mesh.nodes), -1)
    number[middle[sides]] = np.arange(len(sides))
    number = number[middle]
    along = np.where(start == start[sides][number], t[number], 1 - t[number]).reshape(-1, 3, 1)
    is_cut = (number >= 0).reshape(-1, 3)
    # As for a six-node triangle: the three vertices, and then a point on each side.
    vertices = np.hstack([mesh.triangles[:, :3], len(mesh.nodes) + number.reshape(-1, 3)])
    corners = np.tile(NODES, (len(is_cut), 1, 1))
    corners[:, 3:] = NODES[:3] + along * (np.roll(NODES[:3], -1, axis=0) - NODES[:3])
    nodes = np.vstack([mesh.nodes, mesh.on_sides(sides, t[:, None])[:, 0]])
    count = is_cut.sum(axis=1)
    patterns = [(count == 0, np.array([[0, 1, 2]])), (count == 3, CHILDREN)]
    for k in range(3):
        a, b, c, ab, ca = k, (k + 1) % 3, (k + 2) % 3, 3 + k, 3 + (k + 2) % 3
        patterns.append(((count == 1) & is_cut[:, k], np.array([[a, ab, c], [ab, b, c]])))
        tip = (count == 2) & ~is_cut[:, b]
        quadrilateral = np.array([ab, b, c, ca])
        first = np.zeros(len(tip), dtype=bool)
        first[tip] = _first_diagonal(nodes[vertices[tip][:, quadrilateral]])
        for chosen, halves in ((tip & first, _HALVES[0]), (tip & ~first, _HALVES[1])):
            patterns.append((chosen, np.vstack([[a, ab, ca], quadrilateral[halves]])))
    parents = np.hstack([np.repeat(np.flatnonzero(on), len(each)) for on, each in patterns])
    local = np.vstack([np.tile(each, (on.sum(), 1)) for on, each in patterns])
    chosen = parents[:, None], local
    cut = _subdivide(
        mesh, nodes, parents=parents, vertices=vertices[chosen], corners=corners[chosen]
    )
    return _on_true_geometry(cut, mesh, parents, corners[chosen]), parents


def _first_diagonal(corners: Floats) -> Mask:
    """Whether to halve quadrilaterals (k, 4, 2) from corner 0 to 2, by the smaller largest angle.

    It is large angles that spoil a finite element, not small ones: the maximum angle condition.
    """
    halves = (corners @ [1, 1j])[:, _HALVES]
    sides = np.roll(halves, -1, axis=-1) - halves
    largest = np.abs(np.angle(-np.roll(sides, 1, axis=-1) * sides.conj())).max(axis=(2, 3))
    return largest[:, 0] <= largest[:, 1] + 1e-3


def spokes(mesh: Mesh, marked: Mask) -> Ints:
    """The sides that run from a `marked` vertex to one that is not, or back; each of them once."""
    start, end, middle = mesh.side_nodes.T
    sides = np.flatnonzero(marked[start] != marked[end])
    return sides[np.unique(middle[sides], return_index=True)[1]]


def layered(mesh: Mesh, marked: Mask, shares: Floats) -> tuple[Mesh, Ints, Ints]:
    """Cut the triangles at `marked` vertices into layers: thin along marked sides, rings elsewhere.

    Each of the `spokes` is cut at its row of rising `shares` (s, k), counted from the marked end;
    a row ends early with NaN. Returns the mesh, and each triangle's parent and layer: 0 at the
    marked vertices, and -1 in a triangle that was not cut. Old vertices keep their numbers.
    """
    sides, count = spokes(mesh, marked), shares.shape[1]
    cuts: Ints = np.isfinite(shares).sum(axis=1)
    start, end, middle = mesh.side_nodes[sides].T
    inner, outer = np.where(marked[start], start, end), np.where(marked[start], end, start)
    t = np.where(marked[start, None], shares, 1 - shares)
    nodes = np.vstack([mesh.nodes, mesh.on_sides(sides, np.nan_to_num(t)).reshape(-1, 2)])
    new = len(mesh.nodes) + np.arange(shares.size).reshape(shares.shape)
    numbers = np.column_stack([inner, new, outer])
    reached = np.column_stack([np.zeros(len(sides)), shares, np.ones(len(sides))])
    spoke_at: Ints = np.zeros(len(mesh.nodes), dtype=int)
    spoke_at[middle] = np.arange(len(sides))

    # A cut triangle has one vertex, its tip, that is marked unlike the other two, and two spokes.
    flags = marked[mesh.triangles[:, :3]]
    around, tip = np.nonzero(
        (flags != np.roll(flags, 1, axis=1)) & (flags != np.roll(flags, -1, 1))
    )
    from_tip = flags[around, tip][:, None, None]
    spoke = spoke_at[mesh.triangles[around[:, None], 3 + _SIDES_AT[tip]]][:, :, None]
    # A spoke with fewer cuts repeats a point, never the tip; the empty triangles are dropped.
    every = np.arange(count + 2)
    index: Ints = np.where(every <= cuts[spoke], every, np.where(from_tip, count + 1, cuts[spoke]))
    index[:, :, -1] = count + 1
    index = np.where(from_tip, index, index[:, :, ::-1]).astype(int)
    on_spokes = numbers[spoke, index]
    away = np.where(from_tip, reached[spoke, index], 1 - reached[spoke, index])[..., None]
    ends = NODES[SIDE_NODES[(tip + 1) % 3, :2]][:, :, None]
    reference = (1 - away) * NODES[tip][:, None, None] + away * ends

    def strips(values: Any) -> Any:
        a, b = values[:, 0], values[:, 1]
        found = np.stack([a[:, :-1], a[:, 1:], b[:, 1:], b[:, :-1]], axis=2)
        return found.reshape(-1, *found.shape[2:])

    quadrilaterals = strips(on_spokes)
    halves: Ints = _HALVES[1 - _first_diagonal(nodes[quadrilaterals])]
    chosen = np.arange(len(halves))[:, None, None], halves
    vertices = quadrilaterals[chosen].reshape(-1, 3)
    corners = strips(reference)[chosen].reshape(-1, 3, 2)
    layer = np.repeat(np.where(from_tip[:, 0], np.arange(count + 1), np.arange(count, -1, -1)), 2)
    kept = (vertices != np.roll(vertices, 1, axis=1)).all(axis=1)

    others = np.setdiff1d(np.arange(len(mesh.triangles)), around)
    parents = np.hstack([others, np.repeat(around, 2 * count + 2)[kept]])
    vertices = np.vstack([mesh.triangles[others, :3], vertices[kept]])
    corners = np.vstack([np.tile(NODES[:3], (len(others), 1, 1)), corners[kept]])
    cut = _subdivide(mesh, nodes, parents=parents, vertices=vertices, corners=corners)
    layer = np.hstack([np.full(len(others), -1), layer[kept]])
    return _on_true_geometry(cut, mesh, parents, corners), parents, layer


def rings(mesh: Mesh, vertex: int, count: int) -> tuple[Mesh, Ints, Ints]:
    """The triangles round a vertex, `layered` in similar rings that double in size."""
    marked = np.arange(len(mesh.nodes)) == vertex
    shares = np.tile(0.5 ** np.arange(count, 0, -1), (len(spokes(mesh, marked)), 1))
    return layered(mesh, marked, shares)


def _on_true_geometry(cut: Mesh, mesh: Mesh, parents: Ints, corners: Floats) -> Mesh:
    """A subdivision with its middle nodes and quarters on its parents' true geometry."""
    shares = np.array([0.25, 0.5, 0.75])[:, None]
    along = (1 - shares) * corners[:, :, None] + shares * np.roll(corners, -1, axis=1)[:, :, None]
    places = mesh.in_triangles(parents, along.reshape(-1, 9, 2)).reshape(-1, 3, 3, 2)
    nodes = cut.nodes.copy()
    nodes[cut.triangles[:, 3:]] = places[:, :, 1]
    # Rounding must not take a node off the axis.
    for points in (nodes, places):
        points[np.abs(points) < 1e-14 * mesh.extent] = 0
    return replace(cut, nodes=nodes, quarters=places[:, :, ::2])


def without_loose_nodes(mesh: Mesh) -> Mesh:
    used, triangles = np.unique(mesh.triangles, return_inverse=True)
    points = {name: np.searchsorted(used, nodes) for name, nodes in mesh.points.items()}
    return replace(mesh, nodes=mesh.nodes[used], triangles=triangles.reshape(-1, 6), points=points)


def _subdivide(
    mesh: Mesh, nodes: Floats, *, parents: Ints, vertices: Ints, corners: Floats
) -> Mesh:
    """The mesh of new triangles, given by their `corners` in their parents' coordinates."""
    keys = pair_keys(vertices, np.roll(vertices, -1, axis=1)).ravel()
    _, first, middles = np.unique(keys, return_index=True, return_inverse=True)
    reference = _with_middles(corners)[:, 3:].reshape(-1, 2)
    parent_nodes = mesh.nodes[mesh.triangles[parents[first // 3]]]
    positions = np.einsum("mk,mkd->md", triangle_values(reference[first]), parent_nodes)
    # A new side lies on a side of its parent exactly when its middle does.
    s, t = reference.T
    on_side = np.select([t == 0, s + t > 1 - 1e-14, s == 0], [0, 1, 2], -1)
    parent_side = np.where(on_side < 0, -1, 3 * np.repeat(parents, 3) + on_side)
    return replace(
        mesh,
        nodes=np.vstack([nodes, positions]),
        triangles=np.hstack([vertices, len(nodes) + middles.reshape(-1, 3)]),
        body=mesh.body[parents],
        edges={
            name: np.flatnonzero(np.isin(parent_side, sides)) for name, sides in mesh.edges.items()
        },
        quarters=None,
        split_from=None,
    )


def by_parent(values: Floats) -> Floats:
    """Values (4e,) on the triangles of a `split`, summed over each one that it came from."""
    return values[::4] + values[1::4] + values[2::4] + values[3::4]
