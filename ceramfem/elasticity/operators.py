"""The operators ∂/∂x, ∂/∂y and 1/x of isoparametric triangles: ∂N/∂x = J⁻¹ ∂N/∂ξ, J = ∂x/∂ξ.

They are kept as those two factors. Triangles with one rule share ∂N/∂ξ, so a point needs five
numbers where the product has eighteen, and one matrix product serves a whole mesh.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ceramfem.core.arrays import Floats, Ints
from ceramfem.meshing.shapes import triangle_slopes, triangle_values


@dataclass(frozen=True, eq=False)
class Operators:
    """At q points in each of m triangles. On the axis, u/x tends to ∂u/∂x."""

    local: Floats  # (3, 1 or m, q, 6): ∂N/∂ξ, ∂N/∂η and N
    inverse: Floats  # (2, 2, m, q): J⁻¹
    over_radius: Floats  # (m, q): 1/x. It is zero in a plane, and on the axis
    has_axis: bool  # whether such a zero stands for the axis

    @property
    def shapes(self) -> Floats:
        """N (m, q, 6)."""
        return np.broadcast_to(self.local[2], (*self.over_radius.shape, 6))

    @cached_property
    def slopes(self) -> Floats:
        """(m, 3q, 6): all ∂N/∂x, then all ∂N/∂y, then all N/x."""
        count, each = self.over_radius.shape
        found = np.empty((count, 3, each, 6))
        inverse, local = self.inverse.transpose(2, 3, 0, 1), self.local[:2].transpose(1, 2, 0, 3)
        if len(local) == 1:
            # Point by point, so that each product takes all the triangles at once.
            inverse = self.inverse.transpose(0, 3, 2, 1).copy()
            np.matmul(inverse, local, out=found[:, :2].transpose(1, 2, 0, 3))
        else:
            np.matmul(inverse, local, out=found[:, :2].swapaxes(1, 2))
        np.multiply(self.local[2], self.over_radius[..., None], out=found[:, 2])
        if self.has_axis:
            np.copyto(found[:, 2], found[:, 0], where=self.over_radius[..., None] == 0)
        return found.reshape(count, 3 * each, 6)

    def of(self, nodal: Floats) -> Floats:
        """(3, d, m, q): each operator applied to the values (d, m, 6) at the triangles' nodes."""
        if self.local.shape[1] == 1:
            found = nodal.reshape(-1, 6) @ self.local[:, 0].mT
        else:
            found = (nodal.swapaxes(0, 1) @ self.local.mT).swapaxes(1, 2).copy()
        found = found.reshape(3, len(nodal), *self.over_radius.shape)
        (a, b), (c, d) = self.inverse
        first, second, over_radius = found
        across = c * first
        first *= a
        first += b * second
        second *= d
        second += across
        over_radius *= self.over_radius
        if self.has_axis:
            np.copyto(over_radius, first, where=self.over_radius == 0)
        return found

    def transposed(self, weights: Floats) -> Floats:
        """The transpose of `of`: (d, m, 6) from (3, d, m, q)."""
        (a, b), (c, d) = self.inverse
        by_x, by_y, over_radius = weights
        if self.has_axis:
            by_x = by_x + over_radius * (self.over_radius == 0)
        each = a * by_x + c * by_y, b * by_x + d * by_y, over_radius * self.over_radius
        pairs = zip(each, self.local, strict=True)
        if self.local.shape[1] == 1:
            return np.sum([own @ local[0] for own, local in pairs], axis=0)
        return np.sum([own.swapaxes(0, 1) @ local for own, local in pairs], axis=0).swapaxes(0, 1)

    def rows(self, chosen: Ints | slice) -> "Operators":
        def taken(array: Floats, axis: int) -> Floats:
            if isinstance(chosen, slice):
                return array[(*[slice(None)] * axis, chosen)]
            return array.take(chosen, axis)

        local = self.local if self.local.shape[1] == 1 else taken(self.local, 1)
        return Operators(local, taken(self.inverse, 2), taken(self.over_radius, 0), self.has_axis)


def mapped(
    corners: Floats, reference: Floats, axis: float | None
) -> tuple[Operators, Floats, Floats]:
    """The operators, the positions (m, q, 2) and |det J| (m, q) of triangles with nodes (m, 6, 2).

    The `reference` coordinates are (q, 2) or (m, q, 2). Any x up to `axis` lies on the axis, and
    a plane has none.
    """
    reference = reference if reference.ndim == 3 else reference[None]
    slopes = np.moveaxis(triangle_slopes(reference), 2, 0)
    local = np.array([*slopes, triangle_values(reference)])
    # From the triangle's own corner, which spares a tiny one the rounding error of its place.
    arms = corners - corners[:, :1]
    if len(reference) == 1:
        (a, b), (c, d) = np.moveaxis(arms, 2, 0).copy() @ local[:2].mT
    else:
        (a, b), (c, d) = np.moveaxis(local[:2] @ arms, 3, 1)
    determinant, position = a * d - b * c, local[2] @ corners
    inverse = np.array([[d, -b], [-c, a]])
    inverse /= determinant
    over_radius, has_axis = np.zeros(a.shape), False
    if axis is not None:
        off_axis = position[..., 0] > axis
        np.divide(1, position[..., 0], out=over_radius, where=off_axis)
        has_axis = not off_axis.all()
    return Operators(local, inverse, over_radius, has_axis), position, np.abs(determinant)
