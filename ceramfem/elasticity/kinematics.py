"""Kinematics: what the unknowns of a node mean, and the strain that they cause.

The small strain ε = B u of a body that is drawn by its section. Each component is a sum of the
three operators ∂/∂x, ∂/∂y and 1/x, applied to the displacements. A plane section has a thickness,
and dV = t dA; one that turns about the y axis has dV = 2πx dA and the hoop strain u/x.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ceramfem.core.arrays import Floats
from ceramfem.model import Model

D_DX, D_DY, OVER_RADIUS = range(3)
XX, YY, ZZ, XY, YZ, XZ = range(6)
# One term of B: the component of strain, the operator, the unknown that it acts on, and a factor.
StrainTerm = tuple[int, int, int, float]


@dataclass(frozen=True)
class Kinematics(ABC):
    """A node has `dofs` unknowns, of which the first two move it along x and y."""

    @property
    def dofs(self) -> int:
        return 2

    @property
    def components(self) -> int:
        return 4

    @property
    def is_mean(self) -> bool:
        """Whether an edge that moves as one, under a platen or a pull, does any work here."""
        return True

    @property
    def strain_terms(self) -> list[StrainTerm]:
        return [(XX, D_DX, 0, 1), (YY, D_DY, 1, 1), (XY, D_DY, 0, 1), (XY, D_DX, 1, 1)]

    @cached_property
    def strain_table(self) -> Floats:
        """(components, dofs, operators): the factors of the `strain_terms`."""
        table = np.zeros((self.components, self.dofs, 3))
        for component, operator, dof, factor in self.strain_terms:
            table[component, dof, operator] += factor
        return table

    @property
    @abstractmethod
    def held_on_axis(self) -> Floats:
        """(h, dofs): the directions in which a node at x = 0 cannot move."""

    @abstractmethod
    def depth(self, thickness: Floats, position: Floats) -> Floats:
        """dV/dA at positions (m, q, 2), in triangles of some thickness (m,)."""

    @abstractmethod
    def rigid_motions(self, position: Floats) -> list[Floats]:
        """The strain-free motions (p, dofs) of one piece's nodes (p, 2), each about 1 mm."""

    def in_section(self, vector: Floats) -> Floats:
        """(..., dofs) from a vector (..., 2) along x and y."""
        return np.concatenate([vector, np.zeros((*vector.shape[:-1], self.dofs - 2))], axis=-1)

    def strain(self, derivatives: Floats) -> Floats:
        """(m, q, components), from each operator applied to each unknown (m, 3, q, dofs)."""
        strain = np.zeros((*derivatives.shape[::2], self.components))
        for component, operator, dof, factor in self.strain_terms:
            strain[..., component] += factor * derivatives[:, operator, :, dof]
        return strain

    def stress(self, derivatives: Floats, hooke: Floats, out: Floats) -> None:
        """Fill `out` (m, q, components) with D B u, from `Operators.of` u and one D, or m of them.

        The terms of B go into D, which leaves one product and no strain.
        """
        moduli = self.strain_table.T.reshape(-1, self.components) @ hooke
        by_term = derivatives.reshape(3 * self.dofs, *out.shape[:2])
        if hooke.ndim == 2:
            np.matmul(by_term.reshape(len(moduli), -1).T, moduli, out=out.reshape(-1, len(hooke)))
        else:
            np.matmul(by_term.transpose(1, 2, 0), moduli, out=out)

    def conjugate(self, stress: Floats) -> Floats:
        """The transpose of B's terms: (3, dofs, m, q) from (m, q, components)."""
        terms = self.strain_table.T.reshape(-1, self.components)
        found = terms @ stress.reshape(-1, self.components).T
        return found.reshape(3, self.dofs, *stress.shape[:2])


@dataclass(frozen=True)
class Plane(Kinematics):
    """Plane stress and plane strain, which differ only in Hooke's law."""

    @property
    def held_on_axis(self) -> Floats:
        return np.zeros((0, 2))

    def depth(self, thickness: Floats, position: Floats) -> Floats:
        return np.broadcast_to(thickness[:, None], position.shape[:-1])

    def rigid_motions(self, position: Floats) -> list[Floats]:
        arm = position - position.mean(axis=0)
        shifts = [np.broadcast_to(axis, arm.shape) for axis in np.eye(2)[::-1]]
        return [*shifts, arm[:, ::-1] * [-1, 1] / np.abs(arm).max()]


@dataclass(frozen=True)
class Axisymmetric(Kinematics):
    """x is the radius, y the axis and zz the hoop direction."""

    @property
    def strain_terms(self) -> list[StrainTerm]:
        return [*super().strain_terms, (ZZ, OVER_RADIUS, 0, 1)]

    @property
    def held_on_axis(self) -> Floats:
        return np.array([[1.0, 0.0]])

    def depth(self, thickness: Floats, position: Floats) -> Floats:
        return 2 * np.pi * position[..., 0]

    def rigid_motions(self, position: Floats) -> list[Floats]:
        return [np.broadcast_to([0.0, 1.0], position.shape)]


@dataclass(frozen=True)
class Harmonic(Axisymmetric):
    """(u_x, u_y, u_θ) = (U cos nθ, V cos nθ, W sin nθ), for the `order` n.

        ε_θθ = (U + nW)/x,    γ_yθ = ∂W/∂y − nV/x,    γ_xθ = ∂W/∂x − (W + nU)/x.

    The strain is finite on the axis only if what is divided by x vanishes there. For n = 0, W is
    a twist.
    """

    order: int = 0

    @property
    def dofs(self) -> int:
        return 3

    @property
    def components(self) -> int:
        return 6

    @property
    def is_mean(self) -> bool:
        return self.order == 0

    @property
    def strain_terms(self) -> list[StrainTerm]:
        n = self.order
        return [
            *super().strain_terms,
            (ZZ, OVER_RADIUS, 2, n),
            *[(YZ, D_DY, 2, 1), (YZ, OVER_RADIUS, 1, -n)],
            *[(XZ, D_DX, 2, 1), (XZ, OVER_RADIUS, 2, -1), (XZ, OVER_RADIUS, 0, -n)],
        ]

    @property
    def held_on_axis(self) -> Floats:
        if self.order == 1:
            return np.array([[0.5**0.5, 0, 0.5**0.5], [0, 1, 0]])
        return np.eye(3) if self.order else np.eye(3)[::2]

    def rigid_motions(self, position: Floats) -> list[Floats]:
        x, y = (position - [0, position[:, 1].mean()]).T / np.ptp(position, axis=0).max()
        zero, one = np.zeros(len(x)), np.ones(len(x))
        motions = {0: [(zero, one, zero), (zero, zero, x)], 1: [(one, zero, -one), (y, -x, -y)]}
        return [np.column_stack(motion) for motion in motions.get(self.order, [])]


def kinematics_of(model: Model) -> Kinematics:
    return Axisymmetric() if model.axisymmetric else Plane()
