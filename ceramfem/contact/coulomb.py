"""Signorini's and Coulomb's conditions at the contact nodes, as the status that each takes next.

    g ≥ 0, f_n ≥ 0, g f_n = 0;    |f_t| ≤ μ f_n, with f_t = −μ f_n sign(Δs) wherever Δs ≠ 0.

g is the gap and Δs the slip of a load step. The rule is the projection of Alart and Curnier's
augmented Lagrangian: a node whose result violates its status moves to the one that it asks for.
"""

import numpy as np

from ceramfem.core.arrays import Floats, Ints

# A slipping node has the status +1 or -1, the sign of its friction force.
OPEN, STICK = 0, 2


def next_status(
    status: Ints,
    *,
    gap: Floats,
    slip: Floats,
    normal_force: Floats,
    friction_force: Floats,
    friction: Floats,
    force_tolerance: float,
    gap_tolerance: float,
) -> Ints:
    """`slip` is that of this load step. A status changes only if violated by a tolerance."""
    new, is_open, stuck = status.copy(), status == OPEN, status == STICK
    # A node never reverses its slip at once, which would make the iteration cycle.
    new[(status * slip > gap_tolerance) & (friction > 0)] = STICK
    least_force: Floats | float = -force_tolerance
    if stuck.any():
        sideways = np.abs(friction_force)
        breaking = stuck & (sideways > friction * normal_force + force_tolerance)
        new[breaking] = np.where(friction_force[breaking] > 0, 1, -1)
        # A node that sticks against a mostly sideways force may press again once it slips.
        least_force = least_force - stuck * friction * sideways
    new[normal_force < least_force] = OPEN
    if len(closing := (is_open & (gap < -gap_tolerance)).nonzero()[0]):
        slip, gap, friction = slip[closing], gap[closing], friction[closing]
        # A node that closes from outside the cone of friction lands slipping.
        oblique = np.abs(slip) > friction * np.abs(gap)
        new[closing] = np.where(oblique, np.where(slip > 0, -1, 1), closed_status(friction))
    return new


def closed_status(friction: Floats) -> Ints:
    """The status of nodes that have just met."""
    return np.where(friction > 0, STICK, 1)
