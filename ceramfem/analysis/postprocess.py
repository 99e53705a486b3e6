"""From the last round of refinement to a result, with its warnings."""

from dataclasses import replace

import numpy as np

from ceramfem.analysis.adapt.convergence_warnings import convergence_warnings
from ceramfem.analysis.adapt.stopping import Convergence
from ceramfem.analysis.assumptions.checking import check_assumptions, is_own
from ceramfem.analysis.assumptions.turning_growth import turning_growth_notices
from ceramfem.analysis.fields import Fields
from ceramfem.analysis.heat_result import HeatResult
from ceramfem.analysis.measurements import quantities
from ceramfem.analysis.peak import Peak, peak_error, peak_node
from ceramfem.analysis.result import Result
from ceramfem.analysis.risk.evaluation import RiskEvaluation
from ceramfem.analysis.settling import Settling
from ceramfem.core import checks
from ceramfem.core.tensors import principal_stresses
from ceramfem.model import Part
from ceramfem.reliability import Assessment
from ceramfem.reliability.assessment import scaling_notices
from ceramfem.reliability.extras import with_measured


def result_from(convergence: Convergence, part: Part | None, *, fixed_mesh: bool) -> Result:
    estimate = convergence.estimate
    fine, settings = estimate.fine, estimate.fine.settings
    solution, last = fine.solution, fine.steps[-1]
    model = solution.model
    peak, heat = peak_node(fine), HeatResult.of(fine)
    measured = quantities(solution, last)
    assessment = _assessment(fine, peak, measured)
    materials = dict.fromkeys(body.material for body in model.bodies)
    _ = assessment.design  # a request that cannot be met fails here, not while printing
    caveat = check_assumptions(convergence, part)
    # A part that buckles has tension, whatever the linear state shows.
    numerical = [
        notice
        for notice in convergence_warnings(convergence, fixed_mesh=fixed_mesh, own=is_own(part))
        if not (caveat.void and notice.code == "no-tension")
    ]
    return Result(
        part=part,
        model=model,
        settings=settings,
        assessment=assessment,
        error=convergence.error,
        converged=convergence.converged and not caveat.void,
        caveat=caveat,
        settling=Settling.of(convergence, assessment, measured, peak_error(convergence, peak)),
        quantities=measured,
        contacts=solution.contacts(last),
        penalty_stiffness=settings.penalty_for(model, estimate.coarse.mesh.extent),
        history=convergence.history,
        warnings=[
            *numerical,
            *(notice for material in materials for notice in material.notices()),
            *caveat.notices,
            *turning_growth_notices(fine),
            *assessment.warnings,
            *(scaling_notices(assessment) if model.contacts else ()),
        ],
        fields=Fields.of(fine, peak.angle, heat),
        heat=heat,
    )


def _assessment(evaluation: RiskEvaluation, peak: Peak, measured: dict[str, float]) -> Assessment:
    """The peak lies beyond any quadrature point, so it joins them with no volume."""
    field, settings, risks = evaluation.field, evaluation.settings, evaluation.point_risks
    principal = field.principal
    field = field._with_copy_of(peak.beside)
    field.states[:, -1, : peak.stress.shape[-1]], field.volume[-1] = peak.stress, 0
    checks.store(field, principal=np.hstack([principal, principal_stresses(field.states[:, -1:])]))
    return Assessment(
        field=field,
        flaws=evaluation.flaws,
        criterion=settings.criterion,
        service=settings.service,
        regions=settings.regions or {},
        extras=settings.extras and with_measured(settings.extras, measured),
        points=replace(risks, volume=np.append(risks.volume, 0)),
    )
