"""Stresses at integration points, in a volume and on its surface."""

import dataclasses
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from ceramfem.core import checks
from ceramfem.core.arrays import Floats, Ints
from ceramfem.core.errors import InputError
from ceramfem.core.tensors import principal_stresses

# Far beyond any unit's stresses or volumes, and low enough that their squares cannot overflow.
_LARGEST = 1e60


@dataclass(frozen=True, eq=False, repr=False)
class _Points:
    """What volume and surface points share. The arrays are not copied: leave them unchanged."""

    stress: Floats
    _: KW_ONLY
    position: Floats | None = None
    body: Ints | None = None
    poisson_ratio: float | Floats | None = None
    youngs_modulus: float | Floats | None = None
    temperature: Floats | None = None  # °C: (n,), or (k, n) if it differs between the states
    # From a solve in time: see `transient`. (n, 2) for each law of crack growth.
    exposure: Mapping[Hashable, Floats] | None = None

    _per_point: ClassVar[tuple[str, ...]] = ("position", "body", "poisson_ratio", "youngs_modulus")

    def __len__(self) -> int:
        return int(self.stress.shape[-2])

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self)} points in {len(self.states)} state(s)>"

    @property
    def states(self) -> Floats:
        """(k, n, 3 or 6) stresses in space, with an axis of states even if there is one."""
        return self.stress if self.stress.ndim == 3 else self.stress[None]

    @cached_property
    def principal(self) -> Floats:
        """(k, n, 3) principal stresses of `states`, highest first."""
        return principal_stresses(self.states)

    def select(self, indices: Any) -> Self:
        """The field at some of its points: indices, a mask or a slice."""
        # `take` is several times quicker than an index on rows.
        if not (isinstance(indices, np.ndarray) and indices.dtype.kind == "i"):
            indices = np.arange(len(self))[indices]
        return self._mapped(lambda values, axis: values.take(indices, axis))

    def _with_copy_of(self, index: int) -> Self:
        """The field with one of its points again, at the end."""

        def longer(values: np.ndarray, axis: int) -> np.ndarray:
            return np.concatenate([values, values.take([index], axis)], axis)

        return self._mapped(longer)

    def _mapped(self, change: Callable[[np.ndarray, int], np.ndarray]) -> Self:
        """With each array changed along its axis of points."""
        kept: dict[str, Any] = {
            name: change(value, 0)
            for name in self._per_point
            if isinstance(value := getattr(self, name), np.ndarray)
        }
        if self.temperature is not None:
            kept["temperature"] = change(self.temperature, -1)
        if self.exposure:
            kept["exposure"] = {law: change(times, 0) for law, times in self.exposure.items()}
        return self.restressed(change(self.stress, -2), **kept)

    def restressed(self, stress: Floats, **changes: Any) -> Self:
        """The same points under other stresses, which alone are checked. Solves do this often."""
        known = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        made = object.__new__(type(self))
        checks.store(made, **(known | changes | {"stress": _finite("stress", stress)}))
        return made

    def _check(self, measure: str, widths: tuple[int, int], layout: str) -> None:
        stress = _finite("stress", self.stress)
        if stress.ndim not in (2, 3) or stress.shape[-1] not in widths or 0 in stress.shape[:-2]:
            raise InputError(
                f"stress has the shape {stress.shape}; give {layout}, "
                "with a leading axis of states for a load path"
            )
        checks.store(self, stress=stress)
        weights = self._each(measure)
        if np.size(weights) and np.min(weights) < 0:
            raise InputError(f"{measure} must not be negative, but reaches {np.min(weights):g}")
        checks.store(self, **{measure: np.broadcast_to(weights, len(self))})
        if self.position is not None:
            position = _finite("position", self.position)
            if position.shape not in ((len(self), 2), (len(self), 3)):
                raise InputError(
                    f"position has the shape {position.shape}; give ({len(self)}, 2 or 3)"
                )
            checks.store(self, position=position)
        if self.temperature is not None:
            temperature = _finite("temperature", self.temperature)
            if temperature.shape not in ((len(self),), stress.shape[:-1]):
                raise InputError(
                    f"temperature has the shape {temperature.shape}; give one for each of the "
                    f"{len(self)} points, or for each state and point"
                )
            checks.store(self, temperature=temperature)
        for name, low, high in (("poisson_ratio", -1, 0.5), ("youngs_modulus", 0, None)):
            if getattr(self, name) is not None and np.size(values := self._each(name)):
                for extreme in (np.min(values), np.max(values)):
                    checks.number(name, float(extreme), above=low, at_most=high)
                checks.store(self, **{name: values})

    def _each(self, name: str) -> float | Floats:
        values = _finite(name, getattr(self, name))
        if values.shape not in ((), (len(self),)):
            raise InputError(
                f"{name} has the shape {values.shape}; give one value, or one for each of the "
                f"{len(self)} points"
            )
        return values if values.ndim else float(values)

    def _check_labels(self, name: str, names: Sequence[str]) -> None:
        if getattr(self, name) is None:
            if len(names) > 1:
                raise InputError(f"{name}_names has {len(names)} names; give each point's {name}")
            return
        labels = np.asarray(getattr(self, name))
        if labels.shape != (len(self),) or (labels.size and labels.dtype.kind not in "iu"):
            raise InputError(f"{name} must be one whole number for each of the {len(self)} points")
        if labels.size and not 0 <= labels.min() <= labels.max() < len(names):
            raise InputError(
                f"{name} runs from {labels.min()} to {labels.max()}, but must index "
                f"{name}_names, which has {len(names)} names"
            )
        checks.store(self, **{name: labels.astype(np.intp, copy=False)})


@dataclass(frozen=True, eq=False, repr=False)
class SurfaceField(_Points):
    """Stresses in a free surface, and the area that each point stands for.

    Parameters
    ----------
    stress : array_like
        In MPa: (j, 2) principal stresses, or (j, 3) components 11, 22, 12. A load path has a
        leading axis of states.
    area : float or array_like
        Of each point, in mm².
    edge, edge_names : array_like, sequence of str, optional
        Each point's index into the names.
    position, body, poisson_ratio, youngs_modulus, temperature, exposure : optional
        As in `StressField`, whose `body_names` apply.
    """

    area: Floats
    _: KW_ONLY
    edge: Ints | None = None
    edge_names: Sequence[str] = ()

    _per_point = (*_Points._per_point, "area", "edge")

    def __post_init__(self) -> None:
        self._check("area", (2, 3), "(j, 2) principal stresses or (j, 3) components 11, 22, 12")
        checks.store(self, edge_names=tuple(self.edge_names))
        self._check_labels("edge", self.edge_names)

    @cached_property
    def states(self) -> Floats:
        """(k, j, 3 or 6) stresses in space, with z along the normal."""
        given = super().states
        columns = [0, 1, 3][: given.shape[-1]]
        states = np.zeros((*given.shape[:-1], 3 if len(columns) == 2 else 6))
        states[..., columns] = given
        return states


@dataclass(frozen=True, eq=False, repr=False)
class StressField(_Points):
    """Stresses at integration points, and the volume that each stands for.

    Parameters
    ----------
    stress : array_like
        In MPa: (n, 3) principal stresses, or (n, 6) components xx yy zz xy yz xz. A load path has a
        leading axis of states.
    volume : float or array_like
        Of each point, in mm³.
    position : array_like, optional
        (n, 2) or (n, 3), in mm; for regions, and for flaws that vary.
    body, body_names : array_like, sequence of str, optional
        Each point's index into the names.
    poisson_ratio, youngs_modulus : float or array_like, optional
        For the criteria that use them; the second in MPa.
    depth : array_like, optional
        Below the free surface, in mm; for flaws in a layer.
    stages : array_like, optional
        Each state's place on the path: 1, 2, … at its waypoints, and fractions between them.
    temperature : array_like, optional
        In °C, as (n,) or (states, n); for a Weibull law with tables.
    exposure : optional
        What crack growth needs of a transient history. `solve` sets it.
    surface : SurfaceField, optional
        For surface flaws.
    """

    volume: Floats
    _: KW_ONLY
    body_names: Sequence[str] = ()
    depth: Floats | None = None
    stages: Floats | None = None
    surface: SurfaceField | None = None

    _per_point = (*_Points._per_point, "volume", "depth")

    def __post_init__(self) -> None:
        self._check("volume", (3, 6), "(n, 3) principal stresses or (n, 6) xx yy zz xy yz xz")
        checks.store(self, body_names=tuple(self.body_names))
        self._check_labels("body", self.body_names)
        if self.depth is not None:
            checks.store(self, depth=np.broadcast_to(self._each("depth"), len(self)))
        count = len(self.states)
        if self.stages is not None:
            stages = _finite("stages", self.stages)
            rising = stages.shape == (count,) and stages[0] >= 0 and (np.diff(stages) > 0).all()
            whole = stages[(stages % 1 == 0) & (stages > 0)]
            if not rising or (count > 1 and len(whole) != stages[-1]):
                raise InputError(
                    f"stages {stages.tolist()} must be {count} rising numbers that hold every "
                    "waypoint 1, 2, … and end on one"
                )
            checks.store(self, stages=stages)
        if self.surface is not None:
            if not isinstance(self.surface, SurfaceField):
                raise InputError(f"surface must be a SurfaceField, not {self.surface!r}")
            self.surface._check_labels("body", self.body_names if len(self.surface) else ())

    @property
    def path(self) -> Floats:
        """(k,) the stage of each state. A single state is the first waypoint."""
        count = len(self.states)
        return np.arange(1.0, count + 1) if self.stages is None or count == 1 else self.stages

    def state(self, index: int) -> "StressField":
        """One state of the path, alone."""

        def alone(points: Any, **changes: Any) -> Any:
            if points.temperature is not None and points.temperature.ndim == 2:
                changes["temperature"] = points.temperature[index]
            stress = points.stress[index] if points.stress.ndim == 3 else points.stress
            return dataclasses.replace(points, stress=stress, exposure=None, **changes)

        return alone(self, stages=None, surface=self.surface and alone(self.surface))

    def timeless(self) -> "StressField":
        """The same states, with no time for cracks to grow between them."""
        if self.exposure is None:
            return self
        surface = self.surface and self.surface.restressed(self.surface.stress, exposure=None)
        return self.restressed(self.stress, exposure=None, surface=surface)


def _finite(name: str, values: object) -> Floats:
    try:
        if np.iscomplexobj(values):  # type: ignore[arg-type]
            raise TypeError
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be an array of real numbers") from None
    # The sum of squares settles nearly every case in one pass.
    if array.flags.forc and np.vdot(flat := array.ravel("K"), flat) < _LARGEST**2:
        return array
    if array.size and not -_LARGEST < array.min() <= array.max() < _LARGEST:
        index = np.unravel_index(np.argmin(np.abs(array) < _LARGEST), array.shape)
        where = f" at index {[int(i) for i in index]}" if index else ""
        raise InputError(f"{name} must be finite and below 1e60, but is {array[index]}{where}")
    return array
