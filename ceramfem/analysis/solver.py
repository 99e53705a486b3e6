"""Solving one part, or many that can share a mesh."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ceramfem.analysis.adapt.contact_search import resolve_contacts
from ceramfem.analysis.adapt.loop import refine
from ceramfem.analysis.error.mesh_pair import MeshPair, initial_meshes
from ceramfem.analysis.postprocess import result_from
from ceramfem.analysis.result import Result
from ceramfem.analysis.settings import Settings
from ceramfem.core.arrays import OfPosition
from ceramfem.core.errors import InputError, SolveError, warn
from ceramfem.model import Model, Part
from ceramfem.reliability import Extras, Service

# A shared mesh is refined to this share of the tolerance, to suit the cases between its guides.
_SHARED_TOLERANCE = 0.6


def solve(
    part: Part | Model,
    *,
    criterion: Any = Settings.criterion,
    tolerance: float = Settings.tolerance,
    contact_method: str = Settings.contact_method,
    penalty_stiffness: float | None = None,
    element_size: float | None = None,
    max_unknowns: int = Settings.max_unknowns,
    max_rounds: int = Settings.max_rounds,
    service: Service | None = None,
    regions: Mapping[str, OfPosition] | None = None,
    extras: Extras | None = None,
) -> Result:
    """The failure probability of a part, or of a model of your own.

    The part is meshed and solved, its risk is integrated, and the mesh is refined until the
    estimated error of that risk meets the tolerance.

    Parameters
    ----------
    part : Part or Model
        A ready-made part such as `HipHead()`, or your own. Units are mm, N and MPa.
    criterion : str, criterion or callable, default "nsa"
        A name such as "pia", an object from `ceramfem.criteria`, or a function f(s1, s2, s3) of the
        principal stresses in MPa.
    tolerance : float, default 0.01
        The relative error allowed in the risk.
    contact_method : {"augmented-lagrange", "penalty"}
        The first, the default, is exact. The second is for comparison with other codes.
    penalty_stiffness : float, optional
        Of the penalty method, in MPa/mm. By default it suits the tolerance.
    element_size : float, optional
        Insist on one uniform mesh of this size, in mm.
    max_unknowns, max_rounds : int, default 400000 and 12
        Where refinement stops, with `converged` false and a warning.
    service : Service, optional
        A proof test, and a time or a number of cycles under load.
    regions : dict, optional
        Names, each with a function f(x, y) that is true inside. Each gets its share of the risk.
    extras : Extras, optional
        Design figures to report beside the probability.

    Returns
    -------
    Result
        The probability with its error and warnings, the stresses, and the part's measurements.

    Raises
    ------
    InputError
        If the input is impossible or ambiguous.
    SolveError
        If there is no equilibrium, as when a body is not held.

    Examples
    --------
    >>> result = cf.solve(cf.Disc(rpm=24_000))
    >>> round(result.failure_probability, 2), result.converged
    (0.2, True)
    """
    given = locals()
    settings = Settings(**{name: given[name] for name in Settings.parameters()})
    result = Solver(settings).solve(part)
    warn(result.warnings)
    return result


class Solver:
    """Solves parts, on a shared mesh and factorisation where `share` has prepared one.

    Only `share` changes a solver, so a part's result never depends on which were solved before it;
    but a part that finds no memory beside the shared meshes has them dropped.
    A pickled solver carries its meshes to another process, and factorises them again there.

    With some `leeway`, a part on a shared mesh may keep an error of that many times the tolerance.
    The mesh still meets the tolerance itself for the first of the parts that it is made for.
    """

    def __init__(self, settings: Settings, leeway: float = 1.0) -> None:
        self.settings, self.leeway = settings, leeway
        self._shared: dict[Hashable, MeshPair] = {}

    def share(self, parts: Sequence[Part | Model], *, settings: Settings | None = None) -> None:
        """Refine one mesh for each structure among `parts`, until it suits them all."""
        settings = settings or self.settings
        settings = replace(settings, tolerance=max(1e-8, _SHARED_TOLERANCE * settings.tolerance))
        groups: dict[Hashable, list[Model]] = {}
        for model in map(model_of, parts):
            groups.setdefault(model.structure(), []).append(model)
        for structure, models in groups.items():
            meshes = self._shared.get(structure) or initial_meshes(models[0], settings)
            # A part whose functions have other features gets a mesh of its own.
            served = [model for model in models if meshes.reused_for(model, settings)]
            if len(served) < min(2, len(models)):
                continue
            models = served
            leeways = [1.0] + [self.leeway] * (len(models) - 1)
            meshes = resolve_contacts(meshes, models, settings, leeways)
            meshes, _ = refine(
                meshes, models, settings, quick=not models[0].linear, leeways=leeways
            )
            self._shared[structure] = meshes.with_initial_statuses(models[0], settings)

    def solve(self, part: Part | Model, *, settings: Settings | None = None) -> Result:
        """A part that the shared mesh does not suit refines a copy of it."""
        return self._results(part, settings or self.settings, each_waypoint=False)[0]

    def follow(self, part: Part | Model, *, settings: Settings | None = None) -> list[Result]:
        """Along one load path, a result for each waypoint, assessed in that state alone."""
        return self._results(part, settings or self.settings, each_waypoint=True)

    def _results(self, part: Part | Model, settings: Settings, each_waypoint: bool) -> list[Result]:
        try:
            return self._refined_results(part, settings, each_waypoint)
        except MemoryError:
            if not self._shared:
                raise SolveError(
                    "even the first mesh needs more memory than is free; free some, run fewer "
                    "jobs at once, or give a coarser mesh or fewer waypoints"
                ) from None
        self._shared.clear()
        return self._results(part, settings, each_waypoint)

    def _refined_results(
        self, part: Part | Model, settings: Settings, each_waypoint: bool
    ) -> list[Result]:
        model = model_of(part)
        shared = self._shared.get(model.structure()) if self._shared else None
        shared = shared and shared.reused_for(model, settings)
        meshes = shared or resolve_contacts(initial_meshes(model, settings), [model], settings)
        reused = shared is not None
        meshes, (convergences,) = refine(
            meshes,
            [model],
            settings,
            each_waypoint=each_waypoint,
            quick=reused,
            leeways=[self.leeway] if reused else None,
        )
        named = part if isinstance(part, Part) else None
        return [
            result_from(convergence, named, fixed_mesh=meshes.sizes is None)
            for convergence in convergences
        ]


def model_of(part: Part | Model) -> Model:
    model = part.model() if isinstance(part, Part) else part
    if isinstance(model, type) and issubclass(model, Part):
        raise InputError(f"give a part, not its class: {model.__name__}()")
    if not isinstance(model, Model):
        raise InputError(f"expected a part or a Model, not {model!r}")
    return model
