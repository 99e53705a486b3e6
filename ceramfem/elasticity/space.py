"""Isoparametric six-node triangles: u = N a, σ = D B a and K = ∫ Bᵀ D B dV.

scikit-fem gives the basis and the quadrature, and the `Kinematics` gives B and dV.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import pairwise
from typing import ClassVar, Self

import numpy as np
import skfem

from ceramfem.core.arrays import Floats, Ints, Mask
from ceramfem.core.tensors import chunks
from ceramfem.elasticity import hooke
from ceramfem.elasticity.kinematics import Axisymmetric, Kinematics, kinematics_of
from ceramfem.elasticity.operators import Operators, mapped
from ceramfem.meshing.mesh import Mesh
from ceramfem.meshing.shapes import NODES, triangle_values
from ceramfem.model import Model

# Exact for B of degree 1 on a straight triangle, with two degrees to spare for dV and curvature.
_STIFFNESS_ORDER = 4
# Points whose stress is found at once, and triangles whose stiffness is: so few that their scratch
# arrays stay in the processor's cache.
_BATCH, _STIFFNESS_BATCH = 6_000, 64
# Rows that change their material more often than this are each given their own.
_MAX_RUNS = 12
# A point this near to the axis, as a share of the model's size, lies on it.
_ON_AXIS = 1e-12
# How far towards the centroid the points of `NodePoints.inside` lie.
_INWARDS = np.array([0.01, 0.02])


@dataclass(frozen=True, eq=False)
class Points:
    """The same number q of points in each of m triangles. A triangle may come more than once."""

    elements: Ints  # (m,)
    nodes: Ints  # (m, 6)
    position: Floats  # (m, q, 2)
    volume: Floats  # (m, q), mm³
    operators: Operators
    material: Ints  # (m,): into `elasticities`
    elasticities: Floats  # (bodies, components, components): D
    kinematics: Kinematics
    _by_row: ClassVar[tuple[str, ...]] = ("elements", "nodes", "position", "volume", "material")

    @property
    def shapes(self) -> Floats:
        return self.operators.shapes

    @property
    def slopes(self) -> Floats:
        return self.operators.slopes

    @property
    def hooke(self) -> Floats:
        """(m, components, components)."""
        return self.elasticities.take(self.material, axis=0)

    @cached_property
    def _runs(self) -> list[tuple[slice, Floats]]:
        """Neighbouring rows of one material, so few that they stay in the cache, with their D."""
        ends = [0, *(np.flatnonzero(np.diff(self.material)) + 1).tolist(), len(self.material)]
        most = max(1, _BATCH // self.volume.shape[1])
        if len(ends) > _MAX_RUNS:
            each = self.hooke
            return [(rows, each[rows]) for rows in chunks(len(each), most)]
        return [
            (slice(first, min(first + most, end)), self.elasticities[self.material[first]])
            for start, end in pairwise(ends)
            for first in range(start, end, most)
        ]

    def stress(self, displacement: Floats) -> Floats:
        """D B u (m, q, components), of a displacement (n, dofs)."""
        found = np.empty((*self.volume.shape, self.kinematics.components))
        by_unknown = displacement.T.copy()
        for rows, moduli in self._runs:
            nodal = by_unknown.take(self.nodes[rows], axis=1)
            self.kinematics.stress(self.operators.rows(rows).of(nodal), moduli, found[rows])
        return found

    def element_forces(self, weights: Floats) -> Floats:
        """Σ Bᵀ w (m, 6, dofs) over each triangle's points, for `weights` (m, q, components)."""
        found = np.empty((len(weights), 6, self.kinematics.dofs))
        for rows, _ in self._runs:
            conjugate = self.kinematics.conjugate(weights[rows])
            found[rows] = self.operators.rows(rows).transposed(conjugate).transpose(1, 2, 0)
        return found

    def elastic_forces(self, displacement: Floats) -> Floats:
        """K_e u_e (m, 6, dofs), for a displacement (m, 6, dofs) of each triangle's own."""
        apart = replace(self, nodes=np.arange(self.nodes.size).reshape(-1, 6))
        stress = apart.stress(displacement.reshape(self.nodes.size, -1))
        stress *= self.volume[..., None]
        return self.element_forces(stress)

    def stiffness(self, rows: Ints) -> Floats:
        """K_e = Σ Bᵀ D B dV (k, 6 dofs, 6 dofs) of some rows, over each node's unknowns in turn."""
        dofs, each = self.kinematics.dofs, self.volume.shape[1]
        slopes = self.operators.rows(rows).slopes.reshape(-1, 3, each, 6).swapaxes(1, 2).copy()
        found, material = np.empty((len(rows), 6, 6 * dofs**2)), self.material[rows]
        for index, moduli in enumerate(self._nodal_moduli):
            (ours,) = (material == index).nonzero()
            for some in (ours[part] for part in chunks(len(ours), _STIFFNESS_BATCH)):
                left = slopes.take(some, axis=0)
                right = (left.reshape(-1, 18) @ moduli).reshape(len(some), 3 * each, -1)
                left *= self.volume[rows[some], :, None, None]
                found[some] = left.reshape(len(some), -1, 6).mT @ right
        return found.reshape(len(rows), 6 * dofs, 6 * dofs)

    @cached_property
    def _nodal_moduli(self) -> Floats:
        """With B = b S for the operators S, the block of two nodes is Σ S N (bᵀ D b) S N dV.

        This is bᵀ D b of each material, as a matrix that takes the S N of all six nodes at once.
        """
        terms = self.kinematics.strain_table
        moduli = np.einsum("cas,ncd,dbt->ntsab", terms, self.elasticities, terms)
        return np.einsum("ntsab,jk->ntjsakb", moduli, np.eye(6)).reshape(len(moduli), 18, -1)

    def values(self, function: Callable[[Floats], Floats], rows: Mask) -> Floats:
        """A function of position at the points of some triangles."""
        return function(self.position[rows])

    def rows(self, chosen: Ints) -> Self:
        taken = {name: getattr(self, name).take(chosen, axis=0) for name in self._by_row}
        return replace(self, operators=self.operators.rows(chosen), **taken)

    def with_inside(self, inside: Floats) -> "NodePoints":
        return NodePoints(**{f.name: getattr(self, f.name) for f in fields(Points)}, inside=inside)


@dataclass(frozen=True, eq=False)
class NodePoints(Points):
    """At a node, a function may step. Each triangle extrapolates it from its own side."""

    inside: Floats  # (m, 6, 2, 2): two points on the way from each node to the centroid
    _by_row = (*Points._by_row, "inside")

    def values(self, function: Callable[[Floats], Floats], rows: Mask) -> Floats:
        return function(self.inside[rows]) @ [2.0, -1.0]


class Space:
    """Quadratic displacements on a mesh, with the materials and the idealisation of a model."""

    def __init__(self, mesh: Mesh, model: Model) -> None:
        self.mesh = mesh
        self.kinematics = kinematics_of(model)
        self.thickness = model.thicknesses[mesh.body]
        self._hooke = elasticities(model, self.kinematics)

    @property
    def unknowns(self) -> int:
        return self.kinematics.dofs * len(self.mesh.nodes)

    @cached_property
    def everywhere(self) -> Points:
        """The points at which the stiffness is integrated."""
        return self.points(np.arange(len(self.mesh.triangles)), *triangle_rule(_STIFFNESS_ORDER))

    def meridian(self, angle: float) -> "Space":
        """The space on the half plane at one angle (rad), where the section's state varies."""
        return self

    def on_meridian(self, displacement: Floats, angle: float = 0.0) -> Floats:
        """A displacement (n, dofs) along x and y there, and round the axis if it has that."""
        return displacement

    def depth(self, elements: Ints, position: Floats) -> Floats:
        """The extent out of the plane, at positions (m, q, 2): a thickness or a circumference."""
        return self.kinematics.depth(self.thickness[elements], position)

    def points(self, elements: Ints, reference: Floats, weights: Floats | float = 0.0) -> Points:
        """Points at `reference` coordinates, (q, 2) for all triangles or (m, q, 2) for each."""
        nodes = self.mesh.triangles[elements]
        axis = _ON_AXIS * self.mesh.extent if isinstance(self.kinematics, Axisymmetric) else None
        operators, position, area = mapped(self.mesh.nodes.take(nodes, axis=0), reference, axis)
        return Points(
            elements=elements,
            nodes=nodes,
            position=position,
            volume=area * weights * self.depth(elements, position),
            operators=operators,
            material=self.mesh.body[elements],
            elasticities=self._hooke,
            kinematics=self.kinematics,
        )

    def at_nodes(self, elements: Ints | None = None) -> "NodePoints":
        """The six nodes of some triangles, or of all."""
        points = self.points(
            np.arange(len(self.mesh.body)) if elements is None else elements, NODES
        )
        inwards = NODES[:, None] + _INWARDS[:, None] * (1 / 3 - NODES[:, None])
        inside = triangle_values(inwards).reshape(12, 6) @ self.mesh.nodes[points.nodes]
        return points.with_inside(inside.reshape(-1, 6, 2, 2))

    def scatter(self, nodes: Ints, forces: Floats) -> Floats:
        """(n, d): forces (..., d) added up at their nodes (...)."""
        count, columns = len(self.mesh.nodes), np.moveaxis(forces, -1, 0)
        return np.column_stack([np.bincount(nodes.ravel(), f.ravel(), count) for f in columns])

    def internal_forces(self, stress: Floats, points: Points | None = None) -> Floats:
        """∫ Bᵀ σ dV (n, dofs), of a stress given at some `points`, or else `everywhere`."""
        points = points or self.everywhere
        return self.scatter(points.nodes, points.element_forces(stress * points.volume[..., None]))

    def dofs(self, nodes: Ints) -> Ints:
        """(..., dofs): the numbers of the unknowns of some nodes (...)."""
        return self.kinematics.dofs * nodes[..., None] + np.arange(self.kinematics.dofs)


def elasticities(model: Model, kinematics: Kinematics) -> Floats:
    """D of each body."""
    how = model.idealisation, kinematics.components
    return np.array([hooke.stiffness(body.material, *how) for body in model.bodies])


def triangle_rule(order: int) -> tuple[Floats, Floats]:
    """Points (q, 2) and weights (q,) on the reference triangle."""
    points, weights = skfem.quadrature.get_quadrature_tri(order)
    return points.T, weights
