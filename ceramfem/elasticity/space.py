"""Isoparametric six-node triangles: u = N a, σ = D B a and K = ∫ Bᵀ D B dV.

scikit-fem gives the basis and the quadrature, and the `Kinematics` gives B and dV.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import skfem

from ceramfem.core.arrays import Floats, Ints, Mask
from ceramfem.core.tensors import chunks
from ceramfem.elasticity import hooke
from ceramfem.elasticity.kinematics import Kinematics, kinematics_of
from ceramfem.meshing.mesh import Mesh
from ceramfem.meshing.shapes import NODES, triangle_slopes, triangle_values
from ceramfem.model import Model

# Exact for B of degree 1 on a straight triangle, with two degrees to spare for dV and curvature.
_STIFFNESS_ORDER = 4
# Points whose basis is evaluated at once, and triangles whose stiffness is: so few that their
# scratch arrays stay in the processor's cache.
_BATCH, _STIFFNESS_BATCH = 6_000, 64
# How far towards the centroid the points of `NodePoints.inside` lie.
_INWARDS = np.array([0.01, 0.02])


@dataclass(frozen=True, eq=False)
class Points:
    """The same number q of points in each of m triangles. A triangle may come more than once."""

    elements: Ints  # (m,)
    nodes: Ints  # (m, 6)
    position: Floats  # (m, q, 2)
    volume: Floats  # (m, q), mm³
    shapes: Floats  # (m, q, 6)
    slopes: Floats  # (m, 3q, 6): all ∂N/∂x, then all ∂N/∂y, then N/r (zero in a plane)
    hooke: Floats  # (m, components, components)
    kinematics: Kinematics

    def stress(self, displacement: Floats) -> Floats:
        """D B u (m, q, components), of a displacement (n, dofs)."""
        nodal = displacement.take(self.nodes, axis=0)
        return self.kinematics.stress(self.slopes, nodal, self.hooke)

    def element_forces(self, weights: Floats) -> Floats:
        """Σ Bᵀ w (m, 6, dofs) over each triangle's points, for `weights` (m, q, components)."""
        conjugate = self.kinematics.conjugate(weights)
        shape = *self.slopes.shape[:2], self.kinematics.dofs
        return self.slopes.transpose(0, 2, 1) @ conjugate.reshape(shape)

    def elastic_forces(self, displacement: Floats) -> Floats:
        """K_e u_e (m, 6, dofs), for a displacement (m, 6, dofs) of each triangle's own."""
        apart = replace(self, nodes=np.arange(self.nodes.size).reshape(-1, 6))
        stress = apart.stress(displacement.reshape(self.nodes.size, -1))
        return self.element_forces(stress * self.volume[..., None])

    def stiffness(self) -> Floats:
        """K_e = Σ Bᵀ D B dV (m, 6 dofs, 6 dofs), over the unknowns of each node in turn."""
        dofs, (count, each) = self.kinematics.dofs, self.volume.shape
        found, terms = np.empty((count, 6, 6 * dofs**2)), self.kinematics.strain_table
        # Young's modulus and Poisson's ratio, in effect, tell the materials apart.
        _, firsts, material = np.unique(
            self.hooke[:, 0, :2] @ [1, 1j], return_index=True, return_inverse=True
        )
        for index, own in enumerate(self.hooke[firsts]):
            # With B = b S for the operators S, the block of two nodes is Σ S N (bᵀ D b) S N dV.
            moduli = np.einsum("cas,cd,dbt->tsab", terms, own, terms)
            moduli = np.einsum("tsab,jk->tjsakb", moduli, np.eye(6)).reshape(18, -1)
            elements = np.flatnonzero(material == index)
            for part in chunks(len(elements), _STIFFNESS_BATCH):
                rows = elements[part]
                slopes = self.slopes[rows].reshape(-1, 3, each, 6).swapaxes(1, 2).copy()
                right = (slopes.reshape(-1, 18) @ moduli).reshape(len(rows), 3 * each, -1)
                slopes *= self.volume[rows, :, None, None]
                found[rows] = slopes.reshape(len(rows), -1, 6).mT @ right
        return found.reshape(count, 6 * dofs, 6 * dofs)

    def values(self, function: Callable[[Floats], Floats], rows: Mask) -> Floats:
        """A function of position at the points of some triangles."""
        return function(self.position[rows])

    def rows(self, chosen: Ints) -> Self:
        return replace(self, **{name: a.take(chosen, axis=0) for name, a in self.arrays.items()})

    @property
    def arrays(self) -> dict[str, Any]:
        """The fields that have a row for each triangle."""
        return {name: value for name, value in vars(self).items() if name != "kinematics"}


@dataclass(frozen=True, eq=False)
class NodePoints(Points):
    """At a node, a function may step. Each triangle extrapolates it from its own side."""

    inside: Floats  # (m, 6, 2, 2): two points on the way from each node to the centroid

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
        count, each = len(elements), reference.shape[-2]
        nodes, shapes = self.mesh.triangles[elements], triangle_values(reference)
        corners = self.mesh.nodes.take(nodes, axis=0)
        position = shapes @ corners
        shapes = np.broadcast_to(shapes, (count, each, 6))
        slopes, area = np.empty((count, 3, each, 6)), np.empty((count, each))
        for rows in chunks(count, max(1, _BATCH // each)):
            own = reference if reference.ndim == 2 else reference[rows]
            area[rows] = _mapped(triangle_slopes(own), corners[rows], slopes[rows, :2])
            slopes[rows, 2] = self.kinematics.over_radius(
                shapes[rows], slopes[rows, 0], position[rows], self.mesh.extent
            )
        return Points(
            elements=elements,
            nodes=nodes,
            position=position,
            volume=area * weights * self.depth(elements, position),
            shapes=shapes,
            slopes=slopes.reshape(count, 3 * each, 6),
            hooke=self._hooke[self.mesh.body[elements]],
            kinematics=self.kinematics,
        )

    def at_nodes(self, elements: Ints | None = None) -> "NodePoints":
        """The six nodes of some triangles, or of all."""
        points = self.points(
            np.arange(len(self.mesh.body)) if elements is None else elements, NODES
        )
        inwards = NODES[:, None] + _INWARDS[:, None] * (1 / 3 - NODES[:, None])
        inside = triangle_values(inwards).reshape(12, 6) @ self.mesh.nodes[points.nodes]
        return NodePoints(**vars(points), inside=inside.reshape(-1, 6, 2, 2))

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


def _mapped(local: Floats, corners: Floats, slopes: Floats) -> Floats:
    """|det J| (m, q), with J = ∂x/∂ξ. It fills in the `slopes` ∂N/∂x = J⁻¹ ∂N/∂ξ (m, 2, q, 6).

    The `local` ∂N/∂ξ are (q, 2, 6) or (m, q, 2, 6), and the nodes' places (m, 6, 2).
    """
    # From the triangle's own corner, which spares a tiny one the rounding error of its place.
    corners = corners - corners[:, :1]
    if local.ndim == 3:
        # Point by point, so that each product takes all the triangles at once.
        (a, b), (c, d) = np.moveaxis(local, 1, 0)[:, None] @ corners.T.copy()
    else:
        (a, b), (c, d) = (local @ corners[:, None]).transpose(2, 3, 1, 0)
    determinant = a * d - b * c
    inverse = np.array([[d, -b], [-c, a]]) / determinant
    if local.ndim == 3:
        np.matmul(inverse.transpose(0, 2, 3, 1), local, out=slopes.transpose(1, 2, 0, 3))
    else:
        np.matmul(inverse.transpose(3, 2, 0, 1), local, out=slopes.swapaxes(1, 2))
    return np.abs(determinant.T)


def elasticities(model: Model, kinematics: Kinematics) -> Floats:
    """D of each body."""
    how = model.idealisation, kinematics.components
    return np.array([hooke.stiffness(body.material, *how) for body in model.bodies])


def triangle_rule(order: int) -> tuple[Floats, Floats]:
    """Points (q, 2) and weights (q,) on the reference triangle."""
    points, weights = skfem.quadrature.get_quadrature_tri(order)
    return points.T, weights
