"""A mesh that resolves every function that the user gave, or the reason why there is none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ceramfem.analysis.features.given_functions import AreaFunction, EdgeFunction, GivenFunction
from ceramfem.analysis.features.in_bodies import SampledFunction
from ceramfem.analysis.features.on_edges import SLACK, fitted_to_edge
from ceramfem.analysis.features.thermal import with_skins
from ceramfem.core.arrays import Floats, Ints, Mask
from ceramfem.heat.skins import Skin
from ceramfem.meshing.mesh import Mesh
from ceramfem.meshing.sizes import Sizes
from ceramfem.meshing.subdivision import without_loose_nodes
from ceramfem.model import Model

# A parabola may miss a curved side by this share of the height of a thin triangle on it: beside a
# step, whose far side no point may reach, and in a smooth skin.
_GEOMETRY_AT_STEP, _GEOMETRY_IN_SKIN = 0.01, 0.08
# The relative error that remains from placing vertices on steps.
_PLACING = 2e-7
# The angle between the halves of a side that is straight but for rounding.
_STRAIGHT = 1e-6


@dataclass(frozen=True, eq=False)
class Unresolved:
    """A function's name, and the sizes that the mesh misses. With none, it is zero throughout."""

    name: str
    requests: Sizes


@dataclass(frozen=True, eq=False)
class FittedMesh:
    """The `mesh` cut from a `base`, in which each of its triangles has one of the `parents`."""

    base: Mesh
    mesh: Mesh
    parents: Ints
    layered: Mask  # of the base's triangles: those cut into layers
    unresolved: Sequence[Unresolved] = ()
    load_error: float = 0.0  # relative, of the loads as they are integrated
    inserted: Sequence[complex] = ()  # the vertices that were put on steps along edges

    @property
    def requests(self) -> Sizes:
        return sum((item.requests for item in self.unresolved), Sizes())

    @property
    def curved_layers(self) -> Mask:
        """Of the base's triangles: those cut into layers that bend with a curved outline."""
        if not self.layered.any():
            return self.layered
        base = self.base
        start, end, middle = (base.nodes[base.side_nodes[base.outlines]] @ [1, 1j]).T
        curved = np.abs(np.angle((end - middle) / (middle - start))) > _STRAIGHT
        return self.layered & np.isin(base.triangles, base.side_nodes[base.outlines[curved]]).any(1)

    def summed(self, values: Floats) -> Floats:
        """Values on the triangles, summed over each parent."""
        return np.bincount(self.parents, values, len(self.base.triangles)).astype(float)


def fitted_mesh(
    base: Mesh, model: Model, functions: Sequence[GivenFunction | Skin], fineness: float = 1.0
) -> FittedMesh:
    """Vertices on steps along edges, then sides on steps in bodies, then layers in skins.

    In that order no thin triangle is ever cut across. Layers are `fineness` times thinner than
    their function alone asks for.
    """
    mesh, parents = base, np.arange(len(base.triangles))
    layered, unresolved = np.zeros(len(parents), dtype=bool), []
    if not functions:
        return FittedMesh(base, base, parents, layered)
    load_error = 0.0
    for function in (f for f in functions if isinstance(f, EdgeFunction)):
        mesh, step, requests, along = fitted_to_edge(mesh, function)
        parents = parents[step]
        load_error = max(load_error, 0 if function.is_gap else along.quadrature_error)
        if requests or (along.level == 0 and function.must_act and not function.is_gap):
            unresolved.append(Unresolved(function.name, requests))

    ends = mesh.triangles[:, :3]
    inserted = (mesh.nodes[np.unique(ends[ends >= len(base.nodes)])] @ [1, 1j]).tolist()

    in_bodies = [SampledFunction.of(mesh, f) for f in functions if isinstance(f, AreaFunction)]
    missing = [s.function for s in in_bodies if s.is_zero and s.function.must_act]
    unresolved += [Unresolved(function.name, Sizes()) for function in missing]
    in_bodies = [
        s for s in in_bodies if not s.is_zero and (s.function.causes_stress or not s.is_broad(mesh))
    ]
    lost = []
    fixed = [base.nodes_at(at, body, "a point") for at, body in model.marks]
    fixed += base.points.values()
    for probed in in_bodies:
        before = mesh
        mesh, step, vertices = probed.steps.conform(mesh, np.concatenate([parents[:0], *fixed]))
        parents = parents[step]
        lost.append(vertices)
        # The vertices on one function's steps must not move for the next.
        if len(step) > len(before.triangles):
            fixed.append(np.arange(len(mesh.nodes)))
    for probed in in_bodies:
        mesh, step, layer = probed.with_layers(mesh, fineness)
        parents = parents[step]
        layered[parents[layer >= 0]] = True
    if skins := [f for f in functions if isinstance(f, Skin)]:
        mesh, step, layer = with_skins(mesh, skins, fineness)
        parents = parents[step]
        layered[parents[layer >= 0]] = True
        if requests := _for_thin_triangles(mesh, base.sizes[parents], layered[parents], False):
            unresolved.append(Unresolved(skins[0].name, requests))
    for probed, vertices in zip(in_bodies, lost, strict=True):
        sizes = base.sizes[parents]
        requests = probed.requests(mesh, sizes, vertices)
        if mesh is not base:
            at_corners = probed.function.causes_stress
            requests += _for_thin_triangles(mesh, sizes, layered[parents], at_corners)
        if requests:
            unresolved.append(Unresolved(probed.function.name, requests))
    if mesh is base:
        return FittedMesh(base, base, parents, layered, unresolved, load_error)
    if (folded := mesh.distortion() <= 0).any():
        places = mesh.nodes[mesh.triangles[folded, 0]]
        requests = Sizes(places, base.sizes[parents[folded]] / 3)
        plain = fitted_mesh(base, model, [])
        return replace(plain, unresolved=[*unresolved, Unresolved(functions[0].name, requests)])
    mesh = without_loose_nodes(mesh)
    return FittedMesh(base, mesh, parents, layered, unresolved, load_error + _PLACING, inserted)


def _for_thin_triangles(mesh: Mesh, sizes: Floats, layered: Mask, at_corners: bool) -> Sizes:
    """Sizes at which thin triangles follow a curved outline, and a skin's end at a corner shows.

    Where a skin runs out at a free edge, its stress turns within one thickness of it.
    """
    sides = mesh.outlines[mesh.side_lengths[mesh.outlines] > sizes[mesh.outlines // 3] / 4]
    allowed = np.where(layered[sides // 3], _GEOMETRY_IN_SKIN, _GEOMETRY_AT_STEP)
    excess = np.abs(mesh.bulges[sides]).max(axis=(1, 2)) / (allowed * mesh.heights[sides])
    sides, excess = sides[excess > 1], excess[excess > 1]
    # The error of a parabola goes as the fourth power of the length.
    wanted = 0.7 * mesh.side_lengths[sides] / excess**0.25
    requests = Sizes(mesh.nodes[mesh.side_nodes[sides].ravel()], np.repeat(wanted, 3))
    if not at_corners:
        return requests
    corners = mesh.corners(mesh.outlines)
    shortest, present = np.full(len(mesh.nodes), np.inf), np.zeros(len(mesh.nodes))
    np.minimum.at(shortest, mesh.side_nodes[:, :2], mesh.side_lengths[:, None])
    np.maximum.at(present, mesh.triangles, sizes[:, None])
    corners = corners[present[corners] > 4 * SLACK * shortest[corners]]
    return requests + Sizes(mesh.nodes[corners], 2 * shortest[corners])
