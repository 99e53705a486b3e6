"""Corotational elasticity: what linear theory neglects where rotations are not small.

With the polar decomposition F = R U, Hooke's law ties Biot's stress T to the stretch U − I, and the
nominal stress R T is in equilibrium with the loads. Linear theory puts R = I. Green's strain would
give the same terms in the rotation, and also square the stretch, which makes a straight pull or a
free thermal expansion look nonlinear. The hoop stretch 1 + u/r is linear as it stands.

A vector in the plane is a complex number here, so that R is the factor exp(iθ).
"""

import numpy as np
from numpy.typing import NDArray

from ceramfem.core.arrays import Floats, Ints
from ceramfem.elasticity.space import Points, Space
from ceramfem.meshing.mesh import Mesh

Complex = NDArray[np.complexfloating]


def gradient(points: Points, displacement: Floats) -> tuple[Complex, Complex]:
    """∂u/∂x and ∂u/∂y, each (m, q), of a displacement (n, 2)."""
    count = points.volume.shape[1]
    slopes = points.slopes[:, : 2 * count] @ displacement.take(points.nodes, axis=0)
    by = slopes.view(complex)[..., 0]
    return by[:, :count], by[:, count:]


def small_rotation(points: Points, displacement: Floats) -> Floats:
    """(m, q): θ = (∂v/∂x − ∂u/∂y) / 2, anticlockwise."""
    by_x, by_y, _ = points.operators.of(displacement.T.take(points.nodes, axis=1))
    return (by_x[1] - by_y[0]) / 2


def finite_rotation(points: Points, displacement: Floats) -> tuple[Complex, Floats]:
    """R (m, q), and the stress (m, q, 4) of what U − I has beyond the linear strain."""
    by_x, by_y = gradient(points, displacement)
    rotation = np.exp(1j * np.angle(2 + by_x - 1j * by_y))
    back = rotation.conj() - 1
    x, y = back * (1 + by_x), back * (1j + by_y)
    strain = np.stack([x.real, y.imag, np.zeros(x.shape), x.imag + y.real], axis=-1)
    return rotation, strain @ points.hooke


def nominal_forces(space: Space, by_x: Complex, by_y: Complex) -> Floats:
    """(n, 2): the nodal forces that balance a nominal stress, given `everywhere` by its columns."""
    points = space.everywhere
    columns = np.hstack([by_x * points.volume, by_y * points.volume])
    slopes = points.slopes[:, : columns.shape[1]].transpose(0, 2, 1)
    return space.scatter(points.nodes, slopes @ columns[..., None].view(float))


def turning_forces(space: Space, rotation: Complex, stress: Floats) -> Floats:
    """(n, 2): the nodal forces that balance (R − I) T."""
    xx, yy, _, xy = np.moveaxis(stress, -1, 0)
    return nominal_forces(space, (rotation - 1) * (xx + 1j * xy), (rotation - 1) * (xy + 1j * yy))


def geometric_forces(space: Space, stress: Floats, displacement: Floats) -> Floats:
    """(n, 2): K_σ u, for the geometric stiffness whose energy is ½ ∫ (σxx + σyy) θ² dV."""
    couple = (stress[..., 0] + stress[..., 1]) * small_rotation(space.everywhere, displacement)
    return nominal_forces(space, 0.5j * couple, -0.5 * couple + 0j)


def chords(ends: Ints, nodal: Floats) -> Complex:
    """How a vector (n, 2) at the nodes changes from the first of two `ends` (m, 2) to the other."""
    return (nodal[ends[:, 1]] - nodal[ends[:, 0]]) @ np.array([1, 1j])


def chord_rotation(mesh: Mesh, ends: Ints, displacement: Floats) -> Complex:
    """R of the lines between pairs of nodes (m, 2)."""
    return np.exp(1j * np.angle(1 + chords(ends, displacement) / chords(ends, mesh.nodes)))


def couple_forces(space: Space, ends: Ints, moments: Floats) -> Floats:
    """(n, 2): anticlockwise moments (m,), as opposite forces at pairs of nodes (m, 2)."""
    pairs = np.outer(1j * moments / chords(ends, space.mesh.nodes).conj(), [-1, 1])
    return space.scatter(ends, pairs[..., None].view(float))
