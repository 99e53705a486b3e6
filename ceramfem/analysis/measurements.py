"""The values of a model's measurements, and the warnings that follow from them.

A stress at a point is recovered from a patch: a cubic, fitted by least squares to the stresses at
the quadrature points of the nearest triangles.
"""

from collections.abc import Hashable

import numpy as np

from ceramfem.analysis.heated_path import HeatedPath
from ceramfem.analysis.solution import Solution
from ceramfem.contact.active_set import ContactConvergenceError
from ceramfem.contact.stepping import pull_off_force
from ceramfem.core.arrays import Floats
from ceramfem.core.errors import Notice
from ceramfem.elasticity.edges import edge_rule
from ceramfem.elasticity.hooke import max_principal, min_principal, von_mises
from ceramfem.elasticity.space import Points, Space
from ceramfem.meshing.shapes import triangle_values
from ceramfem.model import measure
from ceramfem.model.values import Point

# The triangles round a point whose stresses a cubic is fitted to.
_PATCH = 20
# The step of the central difference in a gradient, as a share of the model's size.
_DIFFERENCE = 1e-7
_POWERS = np.array([(i, j) for i in range(4) for j in range(4 - i)])


def quantities(solution: Solution, step: int) -> dict[str, float]:
    wanted = solution.model.measurements
    return {name: item.scale * _value(solution, item, step) + 0.0 for name, item in wanted.items()}


def limit_notices(solution: Solution, steps: list[int]) -> list[Notice]:
    notices = []
    for limit in solution.model.limits:
        item = solution.model.measurements[limit.measurement]
        if any(abs(item.scale * _value(solution, item, step)) > limit.at_most for step in steps):
            notices.append(Notice(limit.code, limit.message))
    return notices


def sliding_notices(solution: Solution, steps: list[int], *, own: bool) -> list[Notice]:
    """Only a user's `own` model can be drawn anew."""
    cure = "use less load or travel, or a closer fit"
    if own:
        cure = f"draw the bodies nearer to where they end up, or {cure}"
    notices, mortars = {}, solution.discretisation.interface.mortars
    for step in steps:
        for (name, contact), mortar in zip(solution.contacts(step).items(), mortars, strict=True):
            slid = np.abs(contact.slip) * (contact.pressure > 0)
            slid = slid.reshape(-1, len(mortar.nodes)).max(axis=0)
            worst = int((slid / mortar.sliding_limit).argmax())
            if slid[worst] > mortar.sliding_limit[worst]:
                notices[name] = Notice(
                    "large-sliding",
                    f"contact {name!r} slides by {slid[worst]:.3g} mm, but small-sliding theory "
                    f"holds only to about {mortar.sliding_limit[worst]:.2g} mm here; {cure}",
                )
    return list(notices.values())


def _value(solution: Solution, item: measure.Measurement, step: int) -> float:
    discretisation, model = solution.discretisation, solution.model
    mesh, space, interface = discretisation.mesh, discretisation.space, discretisation.interface
    moved = solution.displacement(step)
    match item:
        case measure.Value():
            return item.value
        case measure.Displacement():
            element, reference = mesh.locate(item.at, item.body)
            nodal = moved[mesh.triangles[element]]
            nodal = discretisation.space.on_meridian(nodal, np.radians(item.angle))[:, :2]
            return float(triangle_values(reference) @ nodal @ np.array(item.direction))
        case measure.Temperature():
            path = solution.path
            assert isinstance(path, HeatedPath)
            element, reference = mesh.locate(item.at, item.body)
            nodal = path.heat.temperature.at(float(path.time(solution.stages[step])))
            return float(triangle_values(reference) @ nodal[mesh.triangles[element]])
        case measure.Stress() | measure.StressGradient():
            return value_near(solution, item, step, _PATCH)
        case measure.Travel():
            edge = discretisation.cached(
                item, lambda: edge_rule(space, mesh.sides(item.edge, "Travel"))
            )
            outwards = (edge.shapes @ moved[edge.nodes, :2] * edge.normal).sum(axis=-1)
            return -float(np.vdot(outwards, edge.length) / edge.length.sum())
        case measure.PlatenForce():
            index = [platen.edge for platen in model.platens].index(item.edge)
            if model.platens[index].travel is None:
                return float(solution.factors[step, model.loads.index(model.platens[index])])
            return float(solution.states[step].force[interface.platen_rows[index]])
        case measure.Reaction():
            nodes = mesh.nodes_at(item.edge, None, "Reaction")
            return float(solution.reactions(step)[nodes, :2].sum(axis=0) @ item.direction)
        case measure.PullOff():
            row = int(interface.pull_rows[model.pull_offs.index(item)])
            try:
                return pull_off_force(
                    solution.system, solution.loadings[step], solution.states[step], row
                )
            except ContactConvergenceError as failure:
                raise interface.explain(model, failure, "during the pull-off") from None
        case measure.ContactForce():
            return solution.contacts(step)[item.contact].force
        case measure.ContactWidth():
            return solution.contacts(step)[item.contact].width
    assert isinstance(item, measure.PeakPressure)
    return solution.contacts(step)[item.contact].peak_pressure


def value_near(
    solution: Solution, item: measure.Stress | measure.StressGradient, step: int, patch: int
) -> float:
    """A stress or its gradient at a point, from the `patch` nearest triangles."""
    stress, gradient = _stress_near(solution, item, step, patch)
    if isinstance(item, measure.Stress):
        values = [*stress[:4], max_principal(stress), min_principal(stress), von_mises(stress)]
        return float(values[measure.STRESS_COMPONENTS.index(item.component)])
    nudge = _DIFFERENCE * solution.discretisation.mesh.extent
    change = nudge * np.array(item.direction) @ gradient
    behind, here, ahead = max_principal(np.array([stress - change, stress, stress + change]))
    return float(abs((ahead - behind) / (2 * nudge * here))) if here else 0.0


def _stress_near(
    solution: Solution, item: measure.Stress | measure.StressGradient, step: int, patch: int
) -> tuple[Floats, Floats]:
    """The stress (4,) at a point and its gradient (2, 4), from a cubic through its neighbours.

    A single triangle's stress is linear, and at its worst on the surface, where the peak is.
    """
    discretisation, measured = solution.discretisation, solution.model.measurements.values()
    fits: dict[Hashable, tuple[Points, Floats]] = discretisation.cached(
        ("fits", *(getattr(each, "at", None) for each in measured)), dict
    )
    if (key := (item.at, item.body, patch, item.angle)) not in fits:
        fits[key] = _cubic_fit(discretisation.space.meridian(np.radians(item.angle)), *key[:3])
    points, operator = fits[key]
    fit = operator @ solution.stress(points, step).reshape(operator.shape[1], -1)
    return fit[0], fit[1:]


def _cubic_fit(space: Space, at: Point, body: str | None, patch: int) -> tuple[Points, Floats]:
    """Some points, and the matrix from values there to a cubic's value and slopes `at` a place."""
    mesh, everywhere = space.mesh, space.everywhere
    elements = np.flatnonzero(mesh.body == mesh.body[mesh.locate(at, body)[0]])
    distance = np.hypot(*(everywhere.position[elements, :, :2].mean(axis=1) - at).T)
    points = everywhere.rows(elements[np.argsort(distance)[:patch]])
    offset = (points.position[..., :2] - at).reshape(-1, 2)
    reach = np.abs(offset).max()
    terms = ((offset / reach)[:, None] ** _POWERS).prod(axis=2)
    # Weighted as an integral, in which the triangles' errors cancel.
    weight = np.sqrt(points.volume / space.depth(points.elements, points.position)).ravel()
    operator = np.linalg.pinv(terms * weight[:, None]) * weight
    return points, operator[[0, 4, 1]] / [[1], [reach], [reach]]
