"""How many harmonics and load steps a risk needs round an axis, and the error that they leave.

Both are doubled on the coarse mesh until the risk no longer cares. If the error falls as 1/N^p, it
is the change on doubling N times 2^p / (2^p − 1) (Richardson).
"""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ceramfem.analysis.error.load_steps import risk_changes
from ceramfem.analysis.error.mesh_pair import MeshPair
from ceramfem.analysis.risk.evaluation import RiskEvaluation
from ceramfem.analysis.risk.populations import highest_modulus
from ceramfem.analysis.settings import Settings
from ceramfem.analysis.solution import Solution, equilibrium
from ceramfem.elasticity.fourier.series import Series
from ceramfem.elasticity.hooke import max_principal
from ceramfem.model import Model

logger = logging.getLogger(__name__)

# Error over change. Steps have the order p = 1. The series has at least 2, even where a contact
# opens or a load steps, which would give 4/3; the most that was seen is 1.3.
_STEP_FACTOR, _SERIES_FACTOR = 2.0, 1.5
# Two series may agree by chance, as where a stepped load has weak harmonics in between. So a change
# counts as no less than the one before over this, which is the order p = 4.
_STEEPEST = 16
# The error of a single step a leg has been five times its change, and is taken as twice that.
_FIRST_STEP_FACTOR = 10.0
# The series may take this share of the error that it and the steps are allowed.
_OF_SERIES = 2 / 3
# Changes of either sign may cancel by chance, so this share of their sum without signs counts.
_UNCANCELLED = 0.25
# A mesh that changes the risk by much is worth a series and steps to this share of that change.
_OF_MESH_CHANGE = 0.2
# The change between two levels over the error of the finer, at the order p = 2.
_CHANGE_OVER_ERROR = 3
# Fewer steps than this cost less than it does to find that change.
_CHEAP_STEPS = 4
# The load steps of a whole path, in the solution that checks the answer's.
_MAX_STEPS = 64
# The terms of one round may have this many times `max_unknowns`, which takes about 4 GB.
ALL_HARMONICS = 3
# The memory that an unknown of a term takes, as measured, over that of an unknown of a section.
_OF_SECTION = 0.5


@dataclass(frozen=True)
class Truncation:
    """The relative error of the series, with what stands in the way of a smaller one, if anything.

    `rough` names a function that has waves too short for any series, whose effect is `unseen`.
    `allowed` is what the series and the steps were to keep within together.
    """

    error: float = 0.0
    limit: str = ""
    rough: str = ""
    unseen: float = 0.0
    allowed: float = 0.0


def solve_round_axis(
    meshes: MeshPair, model: Model, settings: Settings, allowed: float, mesh_error: float
) -> tuple[RiskEvaluation, RiskEvaluation, float, Truncation]:
    """The coarse and the fine solution, the error of their steps, and that of their series.

    Together those errors are brought within what is `allowed`, or within more while the mesh is far
    out. `mesh_error` is that of the round before, if there was one.
    """
    spectrum, legs = meshes.spectrum(model, settings), len(model.path())
    solve = partial(equilibrium, penalty_stiffness=settings.penalty_for(model, meshes.mesh.extent))
    between = bool(model.contacts) and legs > 1
    read = partial(RiskEvaluation, settings=settings)

    def coarse(series: Series, guide: Solution | None) -> RiskEvaluation:
        return read(solve(meshes.coarse.expanded(series), model, guide=guide))

    ladder = spectrum.series()
    series = next(ladder)
    if _obstacle(meshes, series, settings, legs) == "memory":
        raise MemoryError
    found, error, limit = coarse(series, None), 1.0, "harmonics"
    first, before = found, 0.0

    @cache
    def worthwhile() -> float:
        """The error that is worth reaching on this mesh, by its change with the first series."""
        guide = first.solution
        fine = solve(meshes.fine.expanded(guide.discretisation.series), model, guide=guide)
        # A series that is far too short may show a change that the longer ones do not have.
        change = min(risk_changes([read(fine)], [first]).item(), _CHANGE_OVER_ERROR * mesh_error)
        return max(allowed, _OF_MESH_CHANGE * change)

    for longer in ladder:
        more = coarse(longer, found.solution)
        change = _change(found, more)
        least = before / _STEEPEST if longer.orders != series.orders else 0.0
        error, before = _SERIES_FACTOR * max(change, least), change
        logger.info("orders to %d against %d: %.2g", series.orders[-1], longer.orders[-1], error)
        limit = "harmonics" if longer.orders[-1] >= spectrum.highest else ""
        if error > _OF_SERIES * allowed and model.contacts:
            allowed = worthwhile()
        if error <= _OF_SERIES * allowed or (
            limit := limit or _obstacle(meshes, longer, settings, legs)
        ):
            break
        series, found, limit = longer, more, "harmonics"
    # The series that checked this one has served, and the fine level can use its memory.
    more = found
    if not meshes.shared:
        meshes.coarse.release_beyond(series)

    step_error = 0.0
    if between or any(pair.friction for pair in model.contacts):

        def halved(guide: Solution) -> RiskEvaluation:
            return read(solve(guide.discretisation, model, steps=2 * guide.steps, guide=guide))

        def will_do(step_error: float, steps: int) -> bool:
            nonlocal allowed
            if steps >= _CHEAP_STEPS and step_error > allowed:
                allowed = worthwhile()
            return step_error <= allowed - min(error, _OF_SERIES * allowed)

        found, step_error = _in_enough_steps(found, halved, will_do, max(4, _MAX_STEPS // legs))

    guide = found.solution
    fine = solve(meshes.fine.expanded(series), model, steps=guide.steps, guide=guide)
    modulus = highest_modulus(found.flaws, meshes.mesh)
    rough, stress = spectrum.roughest()
    unseen = _of_short_waves(found, stress, modulus)
    error += unseen + modulus * spectrum.asymmetry
    return found, read(fine), step_error, Truncation(error, limit, rough, unseen, allowed)


def _in_enough_steps(
    found: RiskEvaluation,
    halved: Callable[[Solution], RiskEvaluation],
    will_do: Callable[[float, int], bool],
    most: int,
) -> tuple[RiskEvaluation, float]:
    """The error of steps falls in stairs, as a step happens to hold a change of status or not.

    So the change from half as many counts too, and one step is believed only if two change nothing.
    """
    before = None
    while True:
        more = halved(found.solution)
        change = risk_changes([found], [more]).item()
        error = max(
            _STEP_FACTOR * change, _FIRST_STEP_FACTOR * change if before is None else before
        )
        logger.info("%d steps against twice that: %.2g", found.solution.steps, error)
        if 2 * more.solution.steps > most or will_do(error, found.solution.steps):
            return found, error
        found, before = more, change


def _obstacle(meshes: MeshPair, series: Series, settings: Settings, states: int) -> str:
    """What keeps the fine mesh from having a series, if anything."""
    unknowns = 3 * meshes.unknowns // 2 * len(series.terms)
    if unknowns > ALL_HARMONICS * settings.max_unknowns:
        return "unknowns"
    like_section = int(_OF_SECTION * unknowns)
    return "memory" if meshes.affordable(like_section, states) < like_section else ""


def _change(shorter: RiskEvaluation, longer: RiskEvaluation) -> float:
    ours, theirs = (each.element_risks for each in (shorter, longer))
    if not (risk := shorter.risk or longer.risk):
        return 0.0
    change = max(abs((theirs - ours).sum()), _UNCANCELLED * np.abs(theirs - ours).sum())
    return float(min(change, 1e9 * risk) / risk)


def _of_short_waves(evaluation: RiskEvaluation, stress: float, modulus: float) -> float:
    """A wave of stress with the root mean square s raises the mean of σᵐ by exp(m²s²/2σ²)."""
    if not stress:
        return 0.0
    tension = max_principal(evaluation.stress).max(axis=0).clip(0)
    typical = evaluation.by_point @ tension / evaluation.risk if evaluation.risk else tension.max()
    return math.expm1(min(modulus * stress / (typical or 1e-300), 6.0) ** 2 / 2)
