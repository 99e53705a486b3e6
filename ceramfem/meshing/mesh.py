"""The mesh as arrays. Bonded bodies share nodes; bodies in contact do not."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ceramfem.core.arrays import Complexes, Floats, Ints, Mask
from ceramfem.core.errors import InputError
from ceramfem.meshing.shapes import (
    NODES,
    SIDE_NODES,
    end_tangents,
    side_values,
    triangle_slopes,
    triangle_values,
)
from ceramfem.model.edge_names import resolve
from ceramfem.model.supports import is_named
from ceramfem.model.values import point_text

# Parabolas that follow one smooth curve meet at less than this angle, in radians.
_KINK = 0.01


@dataclass(frozen=True, eq=False)
class Mesh:
    """Anticlockwise six-node triangles. Side k of triangle e has the number 3e + k."""

    nodes: Floats  # (n, 2), mm
    triangles: Ints  # (e, 6)
    body: Ints  # (e,), into body_names
    body_names: tuple[str, ...]
    edges: Mapping[str, Ints]  # the sides of each named edge
    points: Mapping[str, Ints] = field(default_factory=dict)  # the nodes of each named point
    # (e, 3, 2, 2): the true geometry a quarter and three quarters along each side, if known.
    quarters: Floats | None = None
    split_from: "Mesh | None" = None  # whose triangle e became the triangles 4e to 4e + 3 here

    @cached_property
    def extent(self) -> float:
        return float(np.hypot(*np.ptp(self.nodes, axis=0)))

    @cached_property
    def side_nodes(self) -> Ints:
        """(3e, 3): the start, end and middle of every side."""
        return self.triangles[:, SIDE_NODES].reshape(-1, 3)

    @cached_property
    def side_lengths(self) -> Floats:
        start, end, middle = np.moveaxis(self.nodes[self.side_nodes], 1, 0)
        return np.hypot(*(middle - start).T) + np.hypot(*(end - middle).T)

    @cached_property
    def sizes(self) -> Floats:
        """(e,): the mean length of each triangle's sides."""
        return self.side_lengths.reshape(-1, 3).mean(axis=1)

    @cached_property
    def heights(self) -> Floats:
        """(3e,): the distance from each side to the vertex opposite it."""
        return 2 * np.repeat(np.abs(self.areas), 3) / self.side_lengths

    @cached_property
    def areas(self) -> Floats:
        """(e,): the triangle between the vertices, and the parabolic segment on each side."""
        start, end, middle = self.side_points()
        segments = 2 / 3 * ((middle - start).conj() * (end - start)).imag.reshape(-1, 3)
        chords = (end - start).reshape(-1, 3)
        return (chords[:, 0].conj() * chords[:, 1]).imag / 2 + segments.sum(axis=1)

    @cached_property
    def boundary(self) -> Ints:
        """The sides that belong to one triangle only."""
        return np.flatnonzero(self._outer)

    @cached_property
    def _outer(self) -> Mask:
        middles = self.side_nodes[:, 2]
        return np.bincount(middles)[middles] == 1

    @cached_property
    def outlines(self) -> Ints:
        """The sides round each body: the `boundary`, and both faces of every bond."""
        owners = self.side_nodes[:, 2] * len(self.body_names) + np.repeat(self.body, 3)
        _, index, repeats = np.unique(owners, return_index=True, return_counts=True)
        return index[repeats == 1]

    @cached_property
    def bulges(self) -> Floats:
        """(3e, 2, 2): by how much the `quarters` of each side lie off its parabola."""
        parabola = side_values(np.array([0.25, 0.75])) @ self.nodes[self.side_nodes]
        if self.quarters is None:
            return np.zeros_like(parabola)
        return self.quarters.reshape(-1, 2, 2) - parabola

    @cached_property
    def _places(self) -> Complexes:
        return self.nodes @ np.array([1, 1j])

    def side_points(self, sides: Ints | slice = slice(None)) -> Complexes:
        """(3, ...): the starts, ends and middles of some sides, or of all."""
        return self._places[self.side_nodes.T[:, sides]]

    def on_sides(self, sides: Ints, t: Floats) -> Floats:
        """(m, q, 2): the points at 0 ≤ t ≤ 1 (m, q) of some sides, on the true geometry."""
        start, end, middle = self.side_points(sides)
        first, last = (self.bulges[sides] @ [1, 1j]).T
        # The quartic through five points, in powers of s, which runs from −1 to 1.
        cubic, quartic = 4 / 3 * (last - first), 8 / 3 * (last + first)
        powers = [-quartic, -cubic, (start + end) / 2 - middle + quartic, (end - start) / 2 + cubic]
        s, place = 2 * t - 1, np.zeros(t.shape, dtype=complex)
        for coefficient in powers:
            place = (place + coefficient[:, None]) * s
        return (place + middle[:, None])[..., None].view(float)

    def beneath(self, sides: Ints, t: Floats, depth: Floats | float = 0.0) -> Floats:
        """The same points, moved into their triangles by a `depth`, (m, q) or one for all.

        They always lie a trifle inside, where a function that ends with the part still has a value.
        """
        start, end = np.moveaxis(self.nodes[self.side_nodes[sides, :2]], 1, 0)
        inwards = (end - start)[:, ::-1] * [-1, 1] / np.hypot(*(end - start).T)[:, None]
        trifle = 1e-9 * self.extent + 0.003 * np.abs(self.bulges[sides]).max(axis=(1, 2))
        return self.on_sides(sides, t) + (trifle[:, None] + depth)[..., None] * inwards[:, None]

    def in_triangles(self, elements: Ints, reference: Floats) -> Floats:
        """(m, q, 2): the points at reference coordinates (m, q, 2) or (q, 2), on the true geometry.

        This is the blending function method: each side's departure from its parabola fades inwards.
        """
        x, y = np.moveaxis(reference, -1, 0)
        shapes = [triangle_values(reference)]
        for a, b in ((1 - x - y, x), (x, y), (y, 1 - x - y)):
            s = b - a
            shapes.append(16 / 3 * (a * b * s)[..., None] * np.stack([2 * s - 1, 2 * s + 1], -1))
        bulges = self.bulges.reshape(-1, 6, 2)[elements]
        return np.concatenate(shapes, -1) @ np.hstack(
            [self.nodes[self.triangles[elements]], bulges]
        )

    def sides(self, names: Iterable[str], user: str = "the model") -> Ints:
        """The sides of named edges, which must lie on the outside."""
        if (names := tuple(names)) not in self._named_sides:
            found = resolve(names, self.edges, user)
            sides = np.unique(np.concatenate([self.edges[name] for name in found]))
            if not self._outer[sides].all():
                raise InputError(f"{user} names {found[0]!r}, which lies between bonded bodies")
            self._named_sides[names] = sides
        return self._named_sides[names].copy()

    @cached_property
    def _named_sides(self) -> dict[tuple[str, ...], Ints]:
        return {}

    def corners(self, sides: Ints) -> Ints:
        """The vertices at which some sides end or have a kink."""
        nodes = self.side_nodes[sides]
        found = np.setxor1d(nodes[:, 0], nodes[:, 1])
        # A vertex on a bond is on the outlines of two bodies.
        owner = len(self.nodes) * self.body[sides // 3]
        _, leaves, arrives = np.intersect1d(
            nodes[:, 0] + owner, nodes[:, 1] + owner, return_indices=True
        )
        leaving, arriving = end_tangents(*self.side_points(sides))
        kinked = np.abs(np.angle(leaving[leaves] * arriving[arrives].conj())) > _KINK
        return np.union1d(found, nodes[leaves[kinked], 0])

    def nodes_at(self, where: Sequence[Any], body: str | None, user: str) -> Ints:
        """The nodes of named edges or points, or the one node at a point (x, y)."""
        if is_named(where):
            points = [self.points[name] for name in where if name in self.points]
            edges = [name for name in where if name not in self.points]
            sides = [self.side_nodes[self.sides(edges, user)].ravel()] if edges else []
            return np.unique(np.concatenate(points + sides))
        nodes = np.unique(self.triangles[self.elements_of(body), :3])
        distance = np.hypot(*(self.nodes[nodes] - np.array(where)).T)
        found = nodes[distance <= 1e-5 * self.extent]
        if len(found) == 0:
            nearest = point_text(self.nodes[nodes[distance.argmin()]])
            raise InputError(f"{user} is at {point_text(where)}; the nearest node is at {nearest}")
        if len(found := nodes[distance <= distance.min() + 1e-12 * self.extent]) > 1:
            raise InputError(f"{user} is at {point_text(where)}, where bodies touch; give body=")
        return found

    def elements_of(self, body: str | None) -> Ints:
        if body is None:
            return np.arange(len(self.body))
        return np.flatnonzero(self.body == self.body_names.index(body))

    def locate(self, at: Sequence[float], body: str | None) -> tuple[int, Floats]:
        """The triangle that holds a point, and the point's reference coordinates in it."""
        elements = self.elements_of(body)
        nodes = self.nodes[self.triangles[elements]] - np.array(at)
        apart = np.hypot(*nodes[:, :3].mean(axis=1).T) / self.sizes[elements]
        near = apart <= max(1.5, apart.min())
        elements, nodes = elements[near], nodes[near]
        # Newton's method in every triangle near by: a thin curved one lies far off its chords.
        reference = np.full((len(elements), 2), 1 / 3)
        for _ in range(8):
            miss = (triangle_values(reference)[:, None] @ nodes).transpose(0, 2, 1)
            jacobians = (triangle_slopes(reference) @ nodes).transpose(0, 2, 1)
            reference = (reference - (np.linalg.pinv(jacobians) @ miss)[..., 0]).clip(-1, 2)
        inside = np.minimum(reference.min(axis=1), 1 - reference.sum(axis=1))
        miss = np.hypot(*(triangle_values(reference)[:, None] @ nodes)[:, 0].T)
        inside[miss > 1e-6 * self.sizes[elements]] = -1
        best = int(inside.argmax())
        if inside[best] < -0.5:
            raise InputError(f"the point {point_text(at)} lies outside the part")
        return int(elements[best]), reference[best]

    def distortion(self) -> Floats:
        """(e,): the smallest Jacobian at a triangle's nodes over the largest; below 0 it folds."""
        j = triangle_slopes(NODES).reshape(12, 6) @ self.nodes[self.triangles]
        determinants = j[:, 0::2, 0] * j[:, 1::2, 1] - j[:, 0::2, 1] * j[:, 1::2, 0]
        return determinants.min(axis=1) / np.maximum(np.abs(determinants).max(axis=1), 1e-300)


def pair_keys(first: Ints, second: Ints) -> Ints:
    """One number for each unordered pair of nodes."""
    return (np.minimum(first, second).astype(np.int64) << 32) | np.maximum(first, second)
