"""The stiffness of all bodies on their supports."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack

from ceramfem.core.arrays import Floats, Ints
from ceramfem.elasticity import constraints
from ceramfem.elasticity.space import Space
from ceramfem.model import Model


class Structure:
    """`free` has the motions u = P q + V t that the supports and the platens allow.

    A body that its supports leave free to move has `rigid` motions (unknowns, k). The stiffness is
    then exact for forces in balance, up to such a motion; the contact solver finds both.
    """

    def __init__(self, space: Space, model: Model) -> None:
        self.space = space
        self.holds = constraints.holds(space, model)
        self.free = constraints.FreeMotions(space, self.holds)
        self.rigid = constraints.rigid_motions(space, self.holds).reshape(space.unknowns, -1)

    def element_forces(self, displacement: Floats) -> Floats:
        """K_e u_e (e, 6, dofs), for a displacement that is given triangle by triangle."""
        return self.space.everywhere.elastic_forces(displacement)

    def on_supports(self) -> tuple[Callable[[Ints], Floats], Floats, Floats]:
        """The matrices (k, 6 dofs, 6 dofs) of P K P for any k elements, and K V, and Vᵀ K V.

        A held direction keeps a stiffness that is coupled to nothing, and each rigid motion gets
        an anchor, so the first is positive definite. The anchors are statically determinate:
        forces in balance put no load on them.
        """
        space, travels = self.space, self.free.travels
        points, triangles, dofs = space.everywhere, space.mesh.triangles, space.kinematics.dofs
        platens, anchors = travels.shape[1], np.zeros(0, dtype=int)
        if count := self.rigid.shape[1]:
            moved = np.vstack([self.free.gauges @ self.rigid, self.rigid])
            # The pivots of a QR factorisation: the unknowns that tell the motions apart best.
            anchors = lapack.dgeqp3(moved.T)[1][:count] - 1
        anchored, along = np.divmod(anchors[anchors >= platens] - platens, dofs)
        is_held = self.free.is_bound.copy()
        is_held[anchored] = True
        held = np.flatnonzero(is_held[triangles].any(axis=1))
        nodes, matrices = triangles[held], points.stiffness(held)
        for node, dof in zip(anchored, along, strict=True):
            around, place = np.nonzero(nodes == node)
            matrices[around, dofs * place + dof, dofs * place + dof] *= 2

        unknowns = space.dofs(nodes).reshape(matrices.shape[:2])
        resisted = np.zeros(travels.shape)
        np.add.at(resisted, unknowns, matrices @ travels[unknowns])
        own = travels.T @ resisted
        own[anchors[anchors < platens], anchors[anchors < platens]] *= 2

        free = np.einsum("eiab,ij->eiajb", self.free.projectors(nodes), np.eye(6))
        free = free.reshape(matrices.shape)
        scale = np.einsum("eii->e", matrices)[:, None, None] / (6 * dofs)
        matrices = free @ matrices @ free + scale * (np.eye(6 * dofs) - free)
        among_held = np.full(len(triangles), -1)
        among_held[held] = np.arange(len(held))

        def elements(rows: Ints) -> Floats:
            found, index = points.stiffness(rows), among_held[rows]
            found[index >= 0] = matrices[index[index >= 0]]
            return found

        return elements, resisted, own
