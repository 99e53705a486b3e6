"""Buckling into shapes that the model cannot take, by the theory of columns and rings.

A rod stays on its axis, a half model stays symmetric, a plate stays in its plane and a tube stays
round, however high the load. Each estimate here is a Rayleigh quotient of the linear stresses.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import legder, legvander
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from ceramfem.analysis.assumptions.second_order import SecondOrder
from ceramfem.core.arrays import Floats, Ints
from ceramfem.elasticity.edges import flat_normal
from ceramfem.elasticity.hooke import min_principal
from ceramfem.meshing.mesh import Mesh
from ceramfem.model import Symmetry

# The curvature along a column is a polynomial of this degree, which can gather in a neck.
_DEGREE = 8
# A support counts as at a column's end within this share of its length.
_AT_END = 0.02
# An even cantilever buckles at 2.5 E I / P L² times its load. From this E I / P L² on, even one
# with a narrow neck bears this multiple.
_STOCKY, _STOCKY_FACTOR = 60, 2.0


def hidden_buckling(state: SecondOrder) -> tuple[float, str]:
    """The least factor on the loads at which a piece buckles so, and how, in words.

    For a stocky piece, the factor is only a lower bound.
    """
    discretisation, model = state.solution.discretisation, state.solution.model
    mesh, volume = discretisation.mesh, discretisation.space.everywhere.volume
    compression = -np.einsum("eq,eq->e", np.minimum(min_principal(state.stress), 0), volume)
    found = []
    for piece in discretisation.cached(
        "pieces", lambda: [_Piece(state, some) for some in _bonded(mesh)]
    ):
        squeeze = float(compression[piece.elements].sum())
        if piece.resistance > _STOCKY * squeeze:
            found.append((_STOCKY_FACTOR * piece.resistance / (_STOCKY * squeeze + 1e-200), ""))
            continue
        name = model.body_names[mesh.body[piece.elements[0]]]
        stress = state.stress[piece.elements].reshape(-1, 4)
        found += [(factor, f"{name!r} {how}") for factor, how in piece.modes(stress)]
    return min(found, default=(np.inf, ""))


def _bonded(mesh: Mesh) -> list[Ints]:
    """The triangles of each group of bodies that share nodes."""
    places = np.repeat(mesh.body, 6), mesh.triangles.ravel()
    owns = sparse.csr_array((np.ones(mesh.triangles.size), places))
    count, piece = connected_components(owns @ owns.T)
    return [np.flatnonzero(piece[mesh.body] == index) for index in range(count)]


class _Piece:
    """Bonded bodies, by their quadrature points. It serves every model of the same structure."""

    def __init__(self, state: SecondOrder, elements: Ints) -> None:
        discretisation, model = state.solution.discretisation, state.solution.model
        mesh, space = discretisation.mesh, discretisation.space
        points, self.elements = space.everywhere, elements
        count, bodies = points.volume.shape[1], mesh.body[elements]
        self.position = points.position[elements].reshape(-1, 2)
        self.volume = points.volume[elements].ravel()
        self.stiffness = self.volume * np.repeat(state.moduli[elements, 0], count)
        self.axisymmetric = model.axisymmetric
        mortars = discretisation.interface.mortars
        self.touches = any(np.isin(mortar.bodies, bodies).any() for mortar in mortars)
        nodes = np.unique(mesh.triangles[elements])
        self.nodes = mesh.nodes[nodes]
        self.holds = [
            (mesh.nodes[held], hold.direction)
            for hold in discretisation.structure.holds
            if len(held := np.intersect1d(hold.nodes, nodes))
        ]
        # The outward normal of each mirror plane that cuts the piece, and E z² dV about the plane.
        self.mirrors: list[tuple[Floats, Floats]] = []
        for support in model.supports:
            for name in support.edge if isinstance(support, Symmetry) else ():
                sides = mesh.sides([name])
                if np.isin(sides // 3, elements).any():
                    normal = flat_normal(mesh, sides, "Symmetry")
                    offset = (self.position - mesh.nodes[mesh.side_nodes[sides[0], 0]]) @ normal
                    self.mirrors.append((normal, self.stiffness * offset**2))
        self.out_of_plane = None
        if model.axisymmetric:
            self.out_of_plane = self.stiffness * self.position[:, 0] ** 2 / 2
        elif model.idealisation == "plane-stress":
            thickness = np.repeat(space.thickness[elements], count)
            self.out_of_plane = self.stiffness * thickness**2 / 12

    @cached_property
    def resistance(self) -> float:
        """The least E I / L of any mode, in N·mm, to be set against ∫ compression dV."""
        spans = np.ptp(self.nodes, axis=0)
        length = spans[1] if self.axisymmetric else np.hypot(*spans)
        bendings = [self.out_of_plane, *(b for _, b in self.mirrors if not self.axisymmetric)]
        columns = [bending.sum() / length**2 for bending in bendings if bending is not None]
        return float(min([*columns, self._ring_resistance()]))

    def modes(self, stress: Floats) -> Iterator[tuple[float, str]]:
        for normal, bending in () if self.axisymmetric else self.mirrors:
            axis = normal[::-1] * [-1, 1]
            factor = self._column(axis, bending, _along(stress, axis), _along(stress, normal))
            yield factor, "bends across its mirror plane"
        if self.out_of_plane is None:
            return
        if self.axisymmetric:
            lateral = (stress[:, 0] + stress[:, 2]) / 2
            factor = self._column(np.array([0.0, 1.0]), self.out_of_plane, stress[:, 1], lateral)
            yield factor, "bends off its axis"
            if (squeeze := -self.volume @ stress[:, 2]) > 0:
                yield self._ring_resistance() / float(squeeze), "goes oval, if its ends are free"
            return
        xx, yy, _, xy = self.volume @ stress
        axes = np.linalg.eigh([[xx, xy], [xy, yy]])[1].T[:1]
        for normal, _ in self.mirrors[:1]:
            axes = np.array([normal, normal[::-1] * [-1, 1]])
        for axis in axes:
            factor = self._column(axis, self.out_of_plane, _along(stress, axis), 0.0)
            yield factor, "bends out of its plane, if nothing holds its faces"

    def _column(
        self, axis: Floats, bending: Floats, axial: Floats, lateral: Floats | float
    ) -> float:
        """Ritz's least ∫ E z² θ′² dV / ∫ −σ θ² dV, with θ the slope and σ the `axial` stress.

        A pressure all round buckles nothing, so σ less the `lateral` stress must do it as well.
        """
        low, length = (self.nodes @ axis).min(), np.ptp(self.nodes @ axis)
        legendre = legvander(2 * (self.position @ axis - low) / length - 1, _DEGREE + 1)
        slopes = self._slopes(axis, low, length)
        shapes, curvatures = legendre @ slopes, legendre[:, :-1] @ legder(slopes) * 2 / length
        elastic = curvatures.T * bending @ curvatures
        inverse = min(
            linalg.eigvals(shapes.T * (-stress * self.volume) @ shapes, elastic).real.max()
            for stress in (axial, axial - lateral)
        )
        return 1 / inverse if inverse > 0 else np.inf

    def _slopes(self, axis: Floats, low: float, length: float) -> Floats:
        """The Legendre coefficients of trial slopes that suit the column's ends.

        An end whose face is held along the axis cannot turn, but may sway. Ends that are free to
        turn, or that press on other bodies, are taken to stay in line.
        """
        clamped = {
            end
            for nodes, direction in self.holds
            for end in (0, 1)
            if abs(direction @ axis) > 0.5
            and (np.abs((nodes @ axis - low) / length - end) < _AT_END).sum() > 2
        }
        mirrored = {
            int(normal @ axis > 0) for normal, _ in self.mirrors if abs(normal @ axis) > 0.99
        }
        # The mirror image of a clamped end is one too, and the middle then turns as they sway.
        clamped = clamped - mirrored or clamped
        conditions = [legvander(2.0 * end - 1, _DEGREE + 1)[0] for end in clamped]
        if not clamped or (self.touches and len(clamped) == 1 and not mirrored):
            conditions.append(np.eye(_DEGREE + 2)[0])
        return linalg.null_space(np.array(conditions))

    def _ring_resistance(self) -> float:
        """A free ring of bending stiffness E I goes oval under a hoop force of 3 E I / R²."""
        if not self.axisymmetric or self.touches or any(d[0] for _, d in self.holds):
            return np.inf
        radius = self.position[:, 0]
        neutral = np.average(radius, weights=self.stiffness)
        return float(3 * self.stiffness @ (radius / neutral - 1) ** 2)


def _along(stress: Floats, direction: Floats) -> Floats:
    c, s = direction
    return stress @ [c * c, s * s, 0, 2 * c * s]
