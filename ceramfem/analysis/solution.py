"""The equilibrium of a model on one discretisation, at each step of its load path."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ceramfem.analysis.discretisation import Discretisation
from ceramfem.analysis.heated_path import Clock, TransientPath, load_history
from ceramfem.analysis.load_path import LoadHistory
from ceramfem.contact import stepping
from ceramfem.contact.active_set import ContactConvergenceError
from ceramfem.contact.path_following import Polygon, follow_leg
from ceramfem.contact.results import ContactResult
from ceramfem.contact.system import ActiveSet, Loading, State, System
from ceramfem.core.arrays import Floats, Ints
from ceramfem.core.tensors import chunks
from ceramfem.elasticity.eigenstrain import stress_at
from ceramfem.elasticity.space import Points
from ceramfem.model import Model

# The states whose displacements are found in one solve.
_STATES_PER_SOLVE = 16


@dataclass(frozen=True, eq=False)
class Solution:
    """A model in equilibrium after each of its load steps, which `step` indexes.

    Where the path was followed exactly, the `polygon` holds all that lies between them.
    """

    discretisation: Discretisation
    model: Model
    system: System
    path: LoadHistory
    stages: Floats  # where each step ends on the path
    states: list[State]
    polygon: Polygon | None = None
    _displacements: dict[int, Floats] = field(default_factory=dict)
    _contacts: dict[int, dict[str, ContactResult]] = field(default_factory=dict)

    @property
    def steps(self) -> int:
        """In each leg of the path."""
        return round(1 / self.stages[0])

    @cached_property
    def waypoints(self) -> list[int]:
        return self.path.key_steps(self.stages)

    @property
    def clock(self) -> Clock | None:
        return self.path.clock if isinstance(self.path, TransientPath) else None

    @cached_property
    def factors(self) -> Floats:
        """(steps, cases): of the loads, and then of any thermal patterns."""
        return np.array([self.path.factors(stage) for stage in self.stages])

    @cached_property
    def loadings(self) -> list[Loading]:
        return [self.path.loading(stage) for stage in self.stages]

    def resampled(self, steps: int) -> "Solution":
        """A path that was followed exactly, with another number of states a leg."""
        return self._at(self.path.stages(steps))

    def with_state_at(self, time: float) -> tuple["Solution", int]:
        """A transient with the state of one window moved to a time in it, and that state's step."""
        assert isinstance(self.path, TransientPath)
        stages, stage = self.stages.copy(), float(self.path.stage(time))
        alike = (np.ceil(stages) == np.ceil(stage)) & ((stages % 1 == 0) == (stage % 1 == 0))
        step = int(np.where(alike, np.abs(stages - stage), np.inf).argmin())
        stages[step] = stage
        return self._at(stages), step

    def _at(self, stages: Floats) -> "Solution":
        assert self.polygon is not None
        states = list(map(self.polygon.at, stages))
        return Solution(
            self.discretisation, self.model, self.system, self.path, stages, states, self.polygon
        )

    def stresses_at(self, points: Iterable[Points], stages: Floats) -> Iterator[Floats]:
        """(m, q, components) at any stages of a path that was followed exactly, each at its own
        points."""
        assert self.polygon is not None
        factors = np.array([self.path.factors(stage) for stage in stages])
        moved = self._displacements_in(list(map(self.polygon.at, stages)), factors)
        for each in zip(points, moved, factors, strict=True):
            yield stress_at(self.discretisation.space, self.model, *each, self.path.strain)

    def stresses(self, points: Points, steps: list[int]) -> Floats:
        """(k, m, q, components) in some steps."""
        new = [step for step in steps if step not in self._displacements]
        if len(new) > 1 and self.discretisation.series is None:
            moved = self._displacements_in([self.states[step] for step in new], self.factors[new])
            self._displacements.update(zip(new, moved, strict=True))
        states = [self.stress(points, step) for step in steps]
        return np.stack(states) if len(states) > 1 else states[0][None]

    def _displacements_in(self, states: list[State], factors: Floats) -> Iterator[Floats]:
        """(n, dofs) of each state, several to a solve."""
        for part in chunks(len(states), _STATES_PER_SOLVE):
            on_rows, rigid = (
                np.array([getattr(state, name) for state in states[part]]).T
                for name in ("force", "rigid")
            )
            forces = self.path.applied(factors[part].T)
            moved = self.discretisation.interface.displacement(forces, on_rows, rigid)
            yield from np.moveaxis(moved, -1, 0).copy()

    def displacement(self, step: int) -> Floats:
        """(n, dofs), mm."""
        if step not in self._displacements:
            state = self.states[step]
            self._displacements[step] = self.discretisation.interface.displacement(
                self.path.applied(self.factors[step]), state.force, state.rigid
            )
        return self._displacements[step]

    def stress(self, points: Points, step: int) -> Floats:
        """(m, q, components), MPa."""
        moved, factors = self.displacement(step), self.factors[step]
        space = self.discretisation.space
        return stress_at(space, self.model, points, moved, factors, self.path.strain)

    def nodal_forces(self, step: int) -> Floats:
        """(unknowns,): those of the loads, the platens and the contacts."""
        on_rows = self.discretisation.interface.to_nodes @ self.states[step].force
        return self.path.applied(self.factors[step]) + on_rows

    def reactions(self, step: int) -> Floats:
        """(n, dofs): the forces of the supports on the nodes."""
        space = self.discretisation.space
        internal = space.internal_forces(space.everywhere.stress(self.displacement(step)))
        return internal - self.nodal_forces(step).reshape(internal.shape)

    def contacts(self, step: int) -> dict[str, ContactResult]:
        if step not in self._contacts:
            state, moved = self.states[step], self.displacement(step)
            self._contacts[step] = self.discretisation.interface.results(
                self.model, self.system, state, self.path.gaps, moved
            )
        return self._contacts[step]

    def influence(self, weights: Floats, step: int) -> Floats:
        """(n, dofs): how the sum of `weights` times displacement answers a force at each node.

        This is the adjoint solution, with every contact node keeping its status.
        """
        forces = weights.ravel()
        motion = self.discretisation.interface.motion(forces)
        linear = self.system.linearised(self.states[step].active_set, self.loadings[step].driven)
        answer = linear.solve_adjoint(motion, forces @ self.discretisation.structure.rigid)
        return self.discretisation.interface.displacement(forces, *answer)

    def active_set_for(self, other: Discretisation, stage: float) -> ActiveSet:
        """Our contact statuses at or next after a stage, at the nearest nodes of any mesh."""
        ours = self.discretisation
        active = self.states[int(np.searchsorted(self.stages, stage))].active_set
        if other is ours or not len(active.status):
            return active
        key = "nearest", ours.mesh, ours.series
        return active.at(other.cached(key, lambda: ours.interface.nearest(other.interface)))


def equilibrium(
    discretisation: Discretisation,
    model: Model,
    *,
    steps: int = 1,
    exactly: bool = False,
    penalty_stiffness: float | None = None,
    guide: Solution | None = None,
    statuses: Ints | None = None,
    clock: Clock | None = None,
) -> Solution:
    """Follow the load path in `steps` steps a leg; or `exactly`, with that many states a leg.

    A `guide` like it saves time, and so does a guess at the first step's contact `statuses`.
    A transient is always followed exactly, on the `clock` of an earlier solution if there is one.
    """
    interface, exactly = discretisation.interface, exactly or model.transient
    system = interface.system(model, penalty_stiffness)
    if guide is not None and guide.discretisation is discretisation and guide.model is model:
        path = guide.path
    else:
        path = load_history(discretisation, model, clock)
    stages, loading = path.stages(steps), path.loading(0)
    states = [stepping.at_rest(system, loading)]
    # With no load, a guess would leave a floating body wherever it first touches.
    guess = ActiveSet(statuses) if statuses is not None and path.factors(stages[0]).any() else None
    reached, roughness = [0.0], 0.0
    for stage in path.legs() if exactly else stages:
        origin = reached[-1]
        leg = loading, (loading := path.loading(stage))
        if guide is not None:
            guess = guide.active_set_for(discretisation, stage)
        try:
            if exactly and model.contacts:
                corners = list(follow_leg(system, *leg, states[-1]))
            else:
                corners = [(1.0, stepping.advance(system, *leg, states[-1], guess), True)]
        except ContactConvergenceError as failure:
            raise interface.explain(model, failure, path.when(stage)) from None
        for share, state, stepped in corners:
            reached.append(stage if share == 1 else origin + share * (stage - origin))
            states.append(state)
            roughness += stepped * (reached[-1] - reached[-2]) ** 2 / (stage - origin)
        guess = None
    if not exactly:
        return Solution(discretisation, model, system, path, stages, states[1:])
    polygon = Polygon(np.array(reached), states, roughness)
    return Solution(
        discretisation, model, system, path, stages, list(map(polygon.at, stages)), polygon
    )
