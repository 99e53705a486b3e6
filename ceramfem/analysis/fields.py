"""A solution as plain arrays over its mesh, for figures and files."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ceramfem.analysis.heat_result import HeatResult
from ceramfem.analysis.risk.evaluation import RiskEvaluation
from ceramfem.analysis.risk.populations import edge_labels, real_surface
from ceramfem.analysis.solid import revolved
from ceramfem.core.arrays import Floats, Ints, Mask
from ceramfem.elasticity.eigenstrain import stress_at
from ceramfem.elasticity.fourier.series import Series
from ceramfem.elasticity.fourier.space import FourierSpace
from ceramfem.elasticity.kinematics import kinematics_of
from ceramfem.elasticity.space import Space
from ceramfem.meshing.mesh import Mesh
from ceramfem.model import Model


@dataclass(frozen=True, eq=False, repr=False)
class Fields:
    """The states of a load path that were assessed."""

    mesh: Mesh
    model: Model
    displacements: Floats  # (states, n, dofs), mm
    factors: Floats  # (states, loads)
    stages: Floats  # (states,): where each lies on the load path
    assessed: Mask  # (e,)
    risk_density: Floats  # (e,), per mm³; a triangle's surface flaws count in it
    surface: Ints  # the sides that are real surface
    copies: int  # of the mesh in the whole part
    series: Series | None = None  # round the axis
    angle: float = 0.0  # rad: the meridian of the highest stress
    strain: Floats | None = None  # with heat: the patterns that the last of the `factors` multiply
    temperature: Floats | None = None  # (n,), °C, in the state that is `shown`
    shown: int = -1  # the last state, or the worst one of a transient

    @classmethod
    def of(cls, evaluation: RiskEvaluation, angle: float, heat: HeatResult | None) -> "Fields":
        solution, shown = evaluation.solution, -1
        if heat is not None and heat.peak_time is not None:
            solution, shown = solution.with_state_at(heat.peak_time)
        discretisation, model = solution.discretisation, solution.model
        assessed = np.zeros(len(discretisation.mesh.triangles), dtype=bool)
        assessed[evaluation.quadrature.volume_elements] = True
        volume = discretisation.cached(
            "volumes",
            lambda: (
                discretisation.copies * discretisation.section.space.everywhere.volume.sum(axis=1)
            ),
        )
        bodies = tuple(body.name for body in model.assessed)
        return cls(
            mesh=discretisation.mesh,
            model=model,
            displacements=np.stack([solution.displacement(step) for step in evaluation.steps]),
            factors=solution.factors[evaluation.steps],
            stages=solution.stages[evaluation.steps] if len(evaluation.steps) > 1 else np.ones(1),
            assessed=assessed,
            risk_density=evaluation.element_risks / volume,
            surface=discretisation.cached(
                ("surface", bodies), lambda: real_surface(discretisation.structure, model)
            ),
            copies=discretisation.copies,
            series=discretisation.series,
            angle=angle,
            strain=solution.path.strain,
            temperature=None if heat is None else heat.temperature(),
            shown=shown,
        )

    @property
    def unknowns(self) -> int:
        """Those of the section; each term of a series has half as many again."""
        return kinematics_of(self.model).dofs * len(self.mesh.nodes)

    @cached_property
    def stress(self) -> Floats:
        """(states, e, 6, 4): xx, yy, zz, xy at each triangle's nodes, not averaged between them.

        With a series they are those at the worst `angle`, and yz and xz follow.
        """
        space = Space(self.mesh, self.model)
        if self.series is not None:
            space = FourierSpace(space, self.model, self.series, np.array([self.angle]))
        nodes = space.at_nodes()
        states = zip(self.displacements, self.factors, strict=True)
        return np.stack(
            [stress_at(space, self.model, nodes, *state, self.strain) for state in states]
        )

    def write_vtu(self, path: Path) -> None:
        from ceramfem.external.readers.fields_vtu import write_fields, write_solid

        mesh, model = self.mesh, self.model
        names, label = edge_labels(mesh, self.surface, (), has_faces=False)
        section: dict[str, Any] = {
            "points": mesh.nodes,
            "triangles": mesh.triangles,
            "stages": self.stages,
            "body": mesh.body,
            "body_names": mesh.body_names,
            "edges": mesh.side_nodes[self.surface],
            "edge": label,
            "edge_names": names,
        }
        if self.series is not None:
            states = list(zip(self.displacements, self.factors, strict=True))
            solid = revolved(mesh, model, self.series, states, self.assessed)
            write_solid(path, **section, **solid | {"copies": self.copies * solid["copies"]})
            return
        write_fields(
            path,
            **section,
            displacement=self.displacements[self.shown],
            stress=self.stress,
            assessed=self.assessed,
            idealisation=model.idealisation,
            thickness=model.thicknesses[mesh.body],
            copies=self.copies,
            risk_density=self.risk_density,
            temperature=self.temperature,
            worst=self.shown if model.transient else None,
        )
