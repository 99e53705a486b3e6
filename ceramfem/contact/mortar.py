"""The mortar method: a weighted gap g_i = ∫ M_i g dA / ∫ M_i dA between meshes that need not match.

The traction's shape functions M are linear between the vertices of the first edge, one order below
the displacement. That pairing is stable, passes the patch test, and gives a smooth pressure.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from ceramfem.core.arrays import Floats, Ints, Mask, OfPosition
from ceramfem.core.errors import InputError
from ceramfem.core.quadrature import gauss
from ceramfem.core.user_functions import is_linear_in_section
from ceramfem.elasticity.edges import EdgePoints, edge_points
from ceramfem.elasticity.space import Space
from ceramfem.meshing.conforming.distance import closest
from ceramfem.meshing.conforming.steps import steps_at_vertices
from ceramfem.meshing.mesh import Mesh
from ceramfem.model import Contact
from ceramfem.model.angles import ANY_ANGLE, on_meridian

# Surfaces face each other above this cosine between one's normal and the other's inward one.
_FACING = 0.2
# A node that covers less of its side than this joins its neighbour, for the sake of conditioning.
_SLIVER = 0.1
# A jump in the gap counts as a step above this share of the model's size.
_LEAST_STEP = 1e-8
# Sliding is small up to the first share of the flatter surface's radius and of the longer edge,
# and up to the second share of the shorter edge.
_SMALL_SLIDING, _OF_SHORTER_EDGE = 1 / 20, 1 / 4
# A corner at a distance d counts as a curvature of this over d: far less than any real rounding.
_CORNER_CURVATURE = 1e-3


@dataclass(frozen=True, eq=False)
class Mortar:
    """One contact pair on one mesh, with c contact nodes in order along its first edge."""

    nodes: Ints  # (c,), of the mesh
    distance: Floats  # (c,), along the first edge
    joined: Mask  # (c - 1,): whether a node and the next are neighbours
    area: Floats  # (c,)
    opening: sparse.csr_array  # (c, unknowns): from displacements to the change of the mean gaps
    sliding: sparse.csr_array  # (c, unknowns): the same along the first edge
    turning: sparse.csr_array  # the same round the axis; it has no rows unless a node can move so
    sliding_limit: Floats  # (c,): beyond it, the surfaces no longer meet as they were paired
    curvature: Floats  # (c,): the sum of both surfaces'
    bodies: Ints  # on either side
    mean: sparse.csr_array  # (c, p): from values at the integration points to means at the nodes
    points: Floats  # (p, 2)
    drawn_gap: Floats  # (c,)
    steps: Ints  # the vertices at which the gap steps, and the traction may: each is two nodes
    facing: tuple[EdgePoints, EdgePoints, Floats]  # the p points on both edges, and their areas

    def gap(self, extra: float | OfPosition, angle: float = 0.0) -> Floats:
        """The mean initial gap at each node, on the meridian at an `angle` (rad)."""
        if not callable(extra):
            return self.drawn_gap + extra
        return self.drawn_gap + self.mean @ _gap(extra, angle, self.points)


def mortar(space: Space, pair: Contact) -> Mortar:
    mesh, in_section = space.mesh, space.kinematics.in_section
    first, second = mesh.sides(pair.first, "Contact"), mesh.sides(pair.second, "Contact")
    if np.intersect1d(first, second).size:
        raise InputError(f"contact {pair.name!r} pairs an edge with itself")
    first = _in_order(mesh, first)
    index, t, weights = _integration_points(mesh, first, second)
    ours = edge_points(space, first[index], t[:, None], weights[:, None])
    sides, across, _ = closest(mesh, second, ours.position[:, 0])
    facing = _facing(mesh, second, ours, edge_points(space, sides, across[:, None]), across)
    if not facing.any():
        raise InputError(f"the edges of contact {pair.name!r} do not face each other anywhere")
    index, t, weights, sides = index[facing], t[facing], weights[facing], sides[facing]
    ours = edge_points(space, first[index], t[:, None], weights[:, None])
    theirs = edge_points(space, sides, across[facing, None])

    # Of two plates of unequal thickness, the thinner sets the area.
    thinner = np.minimum(1, space.thickness[sides // 3] / space.thickness[first[index] // 3])
    steps = first[:0]
    if callable(pair.gap) and not is_linear_in_section(pair.gap):
        gap = partial(_gap, pair.gap, ANY_ANGLE)
        steps = steps_at_vertices(mesh, first, gap, _LEAST_STEP * mesh.extent)
    vertices, distance, ends = _vertices(mesh, first, steps)
    hats = np.column_stack([1 - t, t])
    covered = hats * ours.length / mesh.side_lengths[first[index], None]
    kept, owner = np.unique(_without_slivers(ends[index], covered), return_inverse=True)
    places = owner.ravel(), np.repeat(np.arange(len(t)), 2)
    weighted = sparse.csr_array(((hats * ours.area * thinner[:, None]).ravel(), places))
    area = weighted.sum(axis=1)
    mean = sparse.diags_array(1 / area) @ weighted
    joined = np.zeros(len(kept), dtype=bool)
    owner = owner.reshape(-1, 2)
    joined[owner[owner[:, 1] == owner[:, 0] + 1, 0]] = True

    normal = _common_normal(mesh, (first, second), ours, theirs)
    apart = (ours.position - theirs.position)[:, 0]
    flatter = np.minimum(np.abs(ours.curvature), np.abs(theirs.curvature))[:, 0]
    shorter, longer = sorted(mesh.side_lengths[edge].sum() for edge in (first, second))
    turning = sparse.csr_array((0, space.unknowns))
    if space.kinematics.dofs == 3:
        turning = mean @ _relative(space, ours, theirs, np.array([[0.0, 0.0, 1.0]]))
    reach = 1 / np.maximum(mean @ flatter, 1 / longer)
    return Mortar(
        nodes=vertices[kept],
        distance=distance[kept],
        joined=joined[:-1],
        area=area,
        opening=mean @ _relative(space, ours, theirs, in_section(normal)),
        sliding=mean @ _relative(space, ours, theirs, in_section(normal[:, ::-1] * [1, -1])),
        turning=turning,
        sliding_limit=np.minimum(_SMALL_SLIDING * reach, _OF_SHORTER_EDGE * shorter),
        curvature=mean @ (ours.curvature + theirs.curvature)[:, 0],
        bodies=np.unique(mesh.body[np.hstack([first, second]) // 3]),
        mean=mean,
        points=ours.position[:, 0],
        drawn_gap=mean @ np.einsum("pd,pd->p", apart, theirs.normal[:, 0]),
        steps=steps,
        facing=(ours, theirs, ours.area[:, 0] * thinner),
    )


def _gap(function: OfPosition, angle: float, position: Floats) -> Floats:
    return on_meridian("a contact's gap", function, angle, position)


def _in_order(mesh: Mesh, sides: Ints) -> Ints:
    """Sides sorted into chains, each side starting where the last one ended."""
    starts, ends = mesh.side_nodes[sides, :2].T.tolist()
    leaving = dict(zip(starts, range(len(sides)), strict=True))
    order = []
    for node in [*sorted(set(starts) - set(ends)), *starts]:
        while node in leaving:
            order.append(leaving.pop(node))
            node = ends[order[-1]]
    return sides[order]


def _vertices(mesh: Mesh, sides: Ints, steps: Ints) -> tuple[Ints, Floats, Ints]:
    """The vertices of ordered sides, their distances along them, and each side's two."""
    lengths = mesh.side_lengths[sides]
    reached = np.cumsum(lengths)
    ends = mesh.side_nodes[sides, :2]
    ends[:, 0] += len(mesh.nodes) * np.isin(ends[:, 0], steps)
    nodes, first, which = np.unique(ends.ravel(), return_index=True, return_inverse=True)
    order = np.argsort(first)
    distance = np.column_stack([reached - lengths, reached]).ravel()[first[order]]
    return nodes[order] % len(mesh.nodes), distance, np.argsort(order)[which].reshape(-1, 2)


def _integration_points(mesh: Mesh, first: Ints, second: Ints) -> tuple[Ints, Floats, Floats]:
    """Gauss points between the vertices of both edges: an index into `first`, t, and a weight."""
    sides, t, _ = closest(mesh, first, mesh.nodes[np.unique(mesh.side_nodes[second, :2])])
    sorter = np.argsort(first)
    index = sorter[np.searchsorted(first, sides, sorter=sorter)]
    cuts = np.union1d(np.arange(len(first) + 1), (index + t)[(t > 1e-6) & (t < 1 - 1e-6)])
    points, weights = gauss(3)
    index, widths = cuts[:-1].astype(int), np.diff(cuts)[:, None]
    t = (cuts[:-1] - index)[:, None] + widths * points
    return np.repeat(index, 3), t.ravel(), (widths * weights).ravel()


def _facing(mesh: Mesh, second: Ints, ours: EdgePoints, theirs: EdgePoints, across: Floats) -> Mask:
    """Which points have the second edge in front of them, rather than one of its loose ends."""
    loose = np.setxor1d(*mesh.side_nodes[second, :2].T)
    end = np.where(across < 0.5, theirs.nodes[:, 0], theirs.nodes[:, 1])
    beyond = ((across == 0) | (across == 1)) & np.isin(end, loose)
    return ~beyond & (np.einsum("pqd,pqd->p", ours.normal, theirs.normal) < -_FACING)


def _without_slivers(ends: Ints, covered: Floats) -> Ints:
    """The two nodes (p, 2) that each point loads, once slivers have joined their neighbours."""
    cover = np.bincount(ends.ravel(), covered.ravel())[ends]
    sliver = (cover < _SLIVER) & (cover < cover[:, ::-1])
    return np.where(sliver, ends[:, ::-1], ends)


def _common_normal(
    mesh: Mesh, edges: tuple[Ints, Ints], ours: EdgePoints, theirs: EdgePoints
) -> Floats:
    """The direction of the pressure on the first edge: the normal of the flatter surface.

    A roller or a corner lies down on a flat, not the flat on it, whichever edge is named first.
    """
    sharpness = []
    for sides, points in zip(edges, (ours, theirs), strict=True):
        corners = mesh.nodes[mesh.corners(sides)] @ [1, 1j]
        reach = np.abs((points.position @ [1, 1j]) - corners).min(axis=1, initial=mesh.extent)
        sharpness.append(
            np.abs(points.curvature) + _CORNER_CURVATURE / (reach[:, None] + 1e-9 * mesh.extent)
        )
    # Squared, so that the rounding error in the curvature of a tiny flat side has no say.
    normal = sharpness[0] ** 2 * theirs.normal[:, 0] - sharpness[1] ** 2 * ours.normal[:, 0]
    return normal / np.hypot(*normal.T)[:, None]


def _relative(
    space: Space, ours: EdgePoints, theirs: EdgePoints, direction: Floats
) -> sparse.csr_array:
    """(p, unknowns): how far the first edge moves against the second, along each direction."""
    shapes = np.hstack([ours.shapes[:, 0], -theirs.shapes[:, 0]])
    dofs = space.dofs(np.hstack([ours.nodes, theirs.nodes]))
    values = shapes[:, :, None] * direction[:, None]
    places = np.repeat(np.arange(len(shapes)), dofs[0].size), dofs.ravel()
    return sparse.csr_array((values.ravel(), places), shape=(len(shapes), space.unknowns))
