"""How many load steps a risk needs, and the error that they leave."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ceramfem.analysis.error.mesh_pair import MeshPair
from ceramfem.analysis.error.time_steps import solve_in_time
from ceramfem.analysis.risk.evaluation import RiskEvaluation
from ceramfem.analysis.settings import Settings
from ceramfem.analysis.solution import Solution, equilibrium
from ceramfem.contact.coulomb import STICK
from ceramfem.core.arrays import Floats
from ceramfem.model import Model

# The error left by a number of assessed states, in times the change on doubling that number.
_STATE_CHANGE_FACTOR = 2.0
# Assessed states in all of a path; or twice that for more digits.
_MAX_STATES = 64
# The states of the round before serve again, with their error, if that is below this share of the
# tolerance, and if the risk has moved by less than the second share: it then lies where it lay.
_MINOR_ERROR, _SETTLED = 0.1, 0.05


class EarlierSteps(NamedTuple):
    """The states a leg of the round before, their error, and its risk."""

    steps: int
    error: float
    risk: float


def solve_on_both_meshes(
    meshes: MeshPair,
    model: Model,
    settings: Settings,
    whole_path: bool,
    allowed: float,
    earlier: EarlierSteps | None = None,
) -> tuple[RiskEvaluation, RiskEvaluation, float]:
    """The coarse and the fine solution, read over the whole path, and the error of its steps.

    One step a leg is enough unless friction remembers the way, or the `whole_path` is assessed and
    a contact that moves may stress a flaw most between two waypoints.
    """
    if model.transient:
        return solve_in_time(meshes, model, settings, allowed)
    penalty = settings.penalty_for(model, meshes.mesh.extent)
    legs, state_error = len(model.path()), 0.0
    between = bool(model.contacts) and legs > 1 and whole_path
    if not between:
        coarse = equilibrium(
            meshes.coarse, model, penalty_stiffness=penalty, statuses=meshes.statuses
        )
        if not _is_path_dependent(coarse, penalty):
            fine = equilibrium(meshes.fine, model, penalty_stiffness=penalty, guide=coarse)
            sticks = any((fine.states[step].status == STICK).any() for step in fine.waypoints)
            if not (sticks and _is_path_dependent(fine, penalty)):
                return RiskEvaluation(coarse, settings), RiskEvaluation(fine, settings), 0.0
    evaluation = RiskEvaluation(
        equilibrium(meshes.coarse, model, exactly=True, penalty_stiffness=penalty), settings
    )
    if between:
        states = _MAX_STATES * (2 if settings.tolerance < Settings.tolerance else 1)
        evaluation, state_error = _in_enough_states(
            evaluation, max(2, states // legs), allowed, earlier
        )
    steps = evaluation.solution.steps
    fine = equilibrium(meshes.fine, model, steps=steps, exactly=True, penalty_stiffness=penalty)
    assert fine.polygon is not None
    has_friction = any(pair.friction for pair in model.contacts)
    roughness = fine.polygon.roughness if has_friction else 0.0
    step_error = roughness * evaluation.modulus
    return evaluation, RiskEvaluation(fine, settings), state_error + step_error


def _is_path_dependent(solution: Solution, penalty: float | None) -> bool:
    """Whether friction makes two steps a leg end elsewhere than one."""
    if not any(pair.friction for pair in solution.model.contacts):
        return False
    halved = equilibrium(
        solution.discretisation, solution.model, steps=2, penalty_stiffness=penalty, guide=solution
    )
    return not _same_forces(solution, halved)


def _in_enough_states(
    evaluation: RiskEvaluation, most: int, allowed: float, earlier: EarlierSteps | None
) -> tuple[RiskEvaluation, float]:
    """Double the assessed states of each leg, up to `most`, until the risk no longer cares.

    Each point has its own peak already. What is left is a stress that turns, and crack growth.
    """

    def read(steps: int) -> RiskEvaluation:
        return replace(evaluation, solution=evaluation.solution.resampled(steps))

    if earlier and earlier.error <= _MINOR_ERROR * evaluation.settings.tolerance:
        same = read(earlier.steps)
        if abs(same.risk - earlier.risk) <= _SETTLED * earlier.risk:
            return same, earlier.error
    fewer = read(2)
    while True:
        more = read(2 * fewer.solution.steps)
        error = _STATE_CHANGE_FACTOR * float(risk_changes([fewer], [more])[0])
        if error <= allowed or more.solution.steps > most:
            return fewer, error
        fewer = more


def _same_forces(first: Solution, second: Solution) -> bool:
    ours, theirs = ([s.states[step].force for step in s.waypoints] for s in (first, second))
    return bool(np.abs(np.subtract(ours, theirs)).max() <= 1e-9 * first.states[-1].force_scale)


def risk_changes(evaluations: Sequence[RiskEvaluation], others: Sequence[RiskEvaluation]) -> Floats:
    ours, theirs = np.array([[each.risk for each in group] for group in (evaluations, others)])
    scale = np.maximum(theirs * (ours == 0) + ours, 1e-300)
    return np.minimum(np.abs(theirs - ours), 1e9 * scale) / scale
