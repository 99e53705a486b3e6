"""What the temperature adds to the dual weighted residuals of `indicators`.

An error e of the thermal strain changes the stress where it lies, and through the displacement
everywhere. Together these give the risk's slope g against the nodal temperatures. The error of the
temperature is then traced to where it is made by the adjoint of conduction, (C/τ + K) z = g. That
is exact for a steady state, and stands for the time τ before an instant of a transient.
"""

import numpy as np

from ceramfem.analysis.heated_path import HeatedPath, TransientPath
from ceramfem.analysis.solution import Solution
from ceramfem.core.arrays import Floats
from ceramfem.core.tabulated import Table
from ceramfem.elasticity.eigenstrain import per_strain
from ceramfem.elasticity.space import Points
from ceramfem.heat.implicit import Implicit
from ceramfem.meshing.subdivision import TO_CHILDREN


class ThermalResiduals:
    """Between the solutions on a mesh and on its split. Arrays are over the fine triangles."""

    def __init__(self, coarse: Solution, fine: Solution) -> None:
        assert isinstance(coarse.path, HeatedPath) and isinstance(fine.path, HeatedPath)
        self._coarse, self._fine, self._stages = coarse.path, fine.path, fine.stages
        self._space, self._model = fine.discretisation.space, fine.model
        self._parents = coarse.discretisation.mesh.triangles
        self._implicit = Implicit(fine.path.conduction)
        self._unit = per_strain(self._space, self._model, self._space.everywhere)  # (e, 4)

    def at(
        self, step: int, points: Points, slope: Floats, influence: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Given the risk's `slope` (m, q, 4) and its `influence` function at one step: the change
        of the risk in place (m,), the forces (e, 6, dofs) that the elastic residual lacks, and the
        residual of conduction (e,)."""
        space, fine, everywhere = self._space, self._fine, self._space.everywhere
        mesh, time = space.mesh, float(fine.time(self._stages[step]))
        strain = fine.heat.strain.at(time) - _carried(self._coarse.heat.strain.at(time))
        by_point = np.einsum("mqc,mc->mq", slope, self._unit[points.elements])
        direct = np.einsum("mq,mqk->mk", by_point, points.shapes)
        in_place = np.einsum("mk,mk->m", direct, strain[points.elements])
        weighted = np.einsum("eqk,ek->eq", everywhere.shapes, strain) * everywhere.volume
        forces = everywhere.element_forces(weighted[..., None] * self._unit[:, None])

        derivatives = everywhere.slopes @ influence[everywhere.nodes]
        strains = space.kinematics.strain(
            derivatives.reshape(len(forces), 3, -1, influence.shape[1])
        )
        work = np.einsum("eqc,ec->eq", strains, self._unit) * everywhere.volume
        by_strain = -np.einsum("eq,eqk->ek", work, everywhere.shapes)
        np.add.at(by_strain, points.elements, direct)
        temperature = fine.heat.temperature.at(time)
        for index, body in enumerate(self._model.bodies):
            ours = mesh.body == index
            by_strain[ours] *= Table(body.material.thermal_expansion or 0.0)(
                temperature[mesh.triangles[ours]]
            )
        weights = np.bincount(mesh.triangles.ravel(), by_strain.ravel(), len(mesh.nodes))

        inertia = self._inertia(time)
        adjoint = self._implicit.influence(weights.astype(float), temperature, time, inertia)
        blocks = fine.conduction.conducted.blocks(temperature)
        blocks += inertia * fine.conduction.enthalpy.blocks(temperature)
        rough = self._coarse.heat.temperature.at(time)
        error = temperature[mesh.triangles] - _carried(rough[self._parents])
        detail = adjoint[mesh.triangles] - _carried(adjoint[self._parents])
        return in_place, forces, np.einsum("ek,ekl,el->e", error, blocks, detail)

    def _inertia(self, time: float) -> float:
        """1/τ. A time step is about as long as the temperature's memory, and a power of four is
        near enough, so that several instants share one factorisation."""
        if not isinstance(self._fine, TransientPath):
            return 0.0
        ends = self._fine.heat.times[::2]
        step = int(np.searchsorted(ends, time).clip(1, len(ends) - 1))
        return 4.0 ** -np.ceil(np.log2(ends[step] - ends[step - 1]) / 2)


def _carried(on_coarse: Floats) -> Floats:
    """Values (e, 6) at the nodes of the coarse triangles, at those of their children (4e, 6)."""
    return (on_coarse @ TO_CHILDREN.reshape(24, 6).T).reshape(-1, 6)
