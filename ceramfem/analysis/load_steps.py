"""How many load steps a risk needs, and the error that they leave."""

from collections.abc import Sequence

import numpy as np

from ceramfem.analysis.discretisation import Solution
from ceramfem.analysis.levels import Levels
from ceramfem.analysis.reading import Reading
from ceramfem.analysis.settings import Settings
from ceramfem.arrays import Floats
from ceramfem.model import Model

# Load steps err to first order, so twice the change on halving them; again with a margin.
_OF_STEP_CHANGE = 3.0
# Steps in a leg of a path; and in all of it where each is assessed, or twice that for more digits.
_MAX_STEPS, _MAX_STATES = 64, 64


def in_enough_steps(
    levels: Levels,
    model: Model,
    settings: Settings,
    waypoints: Sequence[int | None],
    allowed: float,
) -> tuple[list[Reading], Floats]:
    """Halve the load steps until the risk no longer cares. Friction remembers, and a contact that
    moves may stress a flaw most between two waypoints."""
    penalty = settings.penalty_for(model, levels.mesh.extent)

    def read(steps: int, guide: Solution | None = None) -> list[Reading]:
        solution = levels.coarse.solve(
            model, steps=steps, penalty_stiffness=penalty, guide=guide, guess=levels.statuses
        )
        return [Reading(solution, settings, waypoint) for waypoint in waypoints]

    def halve(readings: list[Reading]) -> list[Reading]:
        return read(2 * readings[0].solution.steps, readings[0].solution)

    legs = len(model.path())
    between = bool(model.contacts) and legs > 1 and None in waypoints
    states = _MAX_STATES * (2 if settings.tolerance < Settings.tolerance else 1)
    most = min(_MAX_STEPS, states // legs) if between else _MAX_STEPS
    # A peak between two waypoints can hide from two or three samples of the way.
    readings = read(4 if between and most >= 16 else 1)
    if not between and not any(pair.friction for pair in model.contacts):
        return readings, np.zeros(len(readings))
    halved = halve(readings)
    if not between and _same_forces(readings[0].solution, halved[0].solution):
        return readings, np.zeros(len(readings))
    change = risk_changes(readings, halved)
    if most < 2:
        return readings, _OF_STEP_CHANGE * change
    while True:
        readings, halved = halved, halve(halved)
        # The change before counts too, in case two step sizes agree by chance.
        earlier, change = change, risk_changes(readings, halved)
        errors = _OF_STEP_CHANGE * np.maximum(change, earlier / 4)
        if errors.max() <= allowed or halved[0].solution.steps > most:
            return readings, errors


def _same_forces(first: Solution, second: Solution) -> bool:
    ours, theirs = ([s.states[step].force for step in s.waypoints] for s in (first, second))
    return bool(np.allclose(ours, theirs, rtol=0, atol=1e-9 * first.states[-1].force_scale))


def risk_changes(readings: Sequence[Reading], others: Sequence[Reading]) -> Floats:
    ours, theirs = np.array([[reading.risk for reading in group] for group in (readings, others)])
    scale = np.maximum(theirs * (ours == 0) + ours, 1e-300)
    return np.minimum(np.abs(theirs - ours), 1e9 * scale) / scale
