"""One load step by the primal-dual active set method, which is a semi-smooth Newton iteration.

With each node held open, stuck or slipping, the problem is linear. It is solved, `coulomb` gives
the statuses that the result asks for, and the step ends when none changes (Alart and Curnier).
"""

import numpy as np

from ceramfem.contact import coulomb
from ceramfem.contact.coulomb import OPEN, STICK
from ceramfem.contact.system import ActiveSet, Loading, State, System
from ceramfem.core.arrays import Floats, Ints

# Lengths below this share of the model's size are rounding error.
ROUNDING = 1e-14
# Far more than a step needs that converges at all; after these it is cut back.
_MAX_ITERATIONS = 150
# Isolated nodes are opened in the first iterations only, since that rule could cycle.
_HEURISTIC_ITERATIONS = 10
# A body is out of balance once the force that holds it is this many times the tolerance.
_UNBALANCED = 100
# An iterated solution is final within this many times the tolerance, below which forces count as 0.
_SETTLED = 10
# A row that moves less than this in a rigid motion of 1 mm takes no part in it.
_STILL = 1e-7


class ContactConvergenceError(Exception):
    """A step failed: the load drives a rigid motion (k,), or some nodes' statuses never settle."""

    def __init__(
        self, unrestrained_mode: Floats | None = None, cycling_nodes: Ints | None = None
    ) -> None:
        self.unrestrained_mode, self.cycling_nodes = unrestrained_mode, cycling_nodes


def solve_step(
    system: System, loading: Loading, last: State, guess: ActiveSet | None = None
) -> State:
    """The state under `loading`, reached in one step from `last`."""
    count = len(system.friction)
    status, frame = guess or last.active_set
    state = last
    earlier_slip = np.zeros(len(last.motion))
    earlier_slip[system.tangential_rows] = last.motion[system.tangential_rows]
    seen: set[bytes] = set()
    rng = None
    changes = np.zeros(count, dtype=int)
    for iteration in range(_MAX_ITERATIONS):
        linear = system.linearised(ActiveSet(status, frame), loading.driven)
        try:
            force, rigid, unbalanced = linear.solve(
                loading.motion - earlier_slip, loading.resultant, last.rigid, state
            )
        except np.linalg.LinAlgError:
            raise ContactConvergenceError(cycling_nodes=np.flatnonzero(status != OPEN)) from None
        elastic = system.compliance @ force
        motion = loading.motion + elastic + system.rigid @ rigid
        force_scale = max(last.force_scale, _largest(force, loading.resultant))
        force_tolerance = system.tolerance * force_scale
        gap_tolerance = (
            system.tolerance * _largest(elastic, rigid, last.rigid) + ROUNDING * system.size
        )
        slip = motion - earlier_slip
        frame, misalignment = system.turned(ActiveSet(status, frame), force, slip)
        state = State(status, force, motion, rigid, force_scale, frame)
        new = coulomb.next_status(
            status,
            gap=motion[:count],
            slip=system.along(slip, frame),
            normal_force=force[:count],
            friction_force=system.along(force, frame),
            friction=system.friction,
            force_tolerance=force_tolerance,
            gap_tolerance=gap_tolerance,
        )
        if iteration < _HEURISTIC_ITERATIONS:
            new = _open_isolated_nodes(status, new)
        if linear.loose.size and _largest(unbalanced) > _UNBALANCED * force_tolerance:
            rate = system.rigid @ (unbalanced / np.linalg.norm(unbalanced))
            new = _restrain(system, state, new, rate, gap_tolerance)
            if (new == status).all():
                raise ContactConvergenceError(unrestrained_mode=unbalanced)
        (changing,) = (new != status).nonzero()
        if len(changing) == 0:
            if max(misalignment, linear.residual) <= _SETTLED * force_tolerance:
                return state
            continue
        changes[changing] += 1
        seen.add(status.tobytes())
        # Once the iteration comes back to where it has been, only some nodes change at a time.
        if rng is not None or new.tobytes() in seen:
            rng = rng or np.random.default_rng(0)
            waiting = rng.permutation(changing)[1 + rng.integers(len(changing)) :]
            new[waiting] = status[waiting]
        status = new
    raise ContactConvergenceError(cycling_nodes=np.flatnonzero(changes >= changes.max() / 2))


def _open_isolated_nodes(status: Ints, new: Ints) -> Ints:
    """Where too much is closed, the force alternates in sign, and only every other node opens.

    A node left between two open ones opens too, which halves the iterations; it closes if it must.
    """
    is_open = new == OPEN
    released, isolated = is_open & (status != OPEN), np.zeros(len(new), dtype=bool)
    isolated[1:-1] = is_open[:-2] & is_open[2:] & (released[:-2] | released[2:])
    return np.where(isolated, OPEN, new)


def _largest(*arrays: Floats) -> float:
    return float(np.abs(np.concatenate(arrays)).max(initial=0))


def _restrain(system: System, state: State, wanted: Ints, rate: Floats, tolerance: float) -> Ints:
    """The statuses that stop a body whose rows an unbalanced force moves at some `rate`.

    Friction that drives the motion sticks; failing that, the first nodes in the way close. The
    law's `wanted` statuses stand wherever they do not depend on how far the body will move.
    """
    status, gap = state.status, state.motion[: len(wanted)]
    closing, sliding = -rate[: len(status)], system.along(rate, state.frame)
    slipping, is_open = np.abs(status) == 1, status == OPEN
    undecided = np.where(is_open, closing > _STILL, (wanted == STICK) & (abs(sliding) > _STILL))
    new = np.where(undecided, status, wanted)
    driving = slipping & (status * sliding > _STILL)
    # A node that would only close after a motion as long as the model stops nothing.
    ahead = np.flatnonzero(is_open & (closing > _STILL + gap.clip(0) / system.size))
    if driving.any():
        new[driving] = STICK
    elif len(ahead):
        remaining = gap[ahead] - closing[ahead] * (gap[ahead] / closing[ahead]).min()
        first = ahead[remaining <= tolerance]
        # To stick, a node would have to undo all the way that it has come sideways.
        landing = np.where(
            abs(sliding) > _STILL, -np.sign(sliding), coulomb.closed_status(system.friction)
        )
        new[first] = landing[first]
    return new
