"""One mesh with its factorisation, and what is worth keeping beside them."""

from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from typing import Any, TypeVar

from ceramfem.contact.interface import Interface
from ceramfem.contact.stations import Stations
from ceramfem.core.arrays import Floats
from ceramfem.core.records import forget
from ceramfem.elasticity.fourier.loads import series_forces
from ceramfem.elasticity.fourier.series import Series
from ceramfem.elasticity.fourier.space import FourierSpace, FourierStructure, HarmonicSpace
from ceramfem.elasticity.loads import nodal_forces
from ceramfem.elasticity.space import Space
from ceramfem.elasticity.structure import Structure
from ceramfem.elasticity.symmetry import copies
from ceramfem.meshing.mesh import Mesh
from ceramfem.model import Load, Model

T = TypeVar("T")
# Entries in the cache: more than one solve uses, and few enough that a long study stays small.
_CACHED = 24


class Discretisation:
    """Serves every model whose `structure()` equals that of the one it was made for."""

    def __init__(self, mesh: Mesh, model: Model) -> None:
        self.mesh = mesh
        self.copies = copies(mesh, model)
        self.space = Space(mesh, model)
        self._model = model
        self._cache: dict[Hashable, Any] = {}
        self._harmonics: dict[tuple[int, bool], Interface] = {}

    @cached_property
    def structure(self) -> Structure:
        return Structure(self.space, self._model)

    @cached_property
    def interface(self) -> Interface:
        return Interface(self.structure, self._model)

    @property
    def series(self) -> Series | None:
        return None

    @property
    def section(self) -> "Discretisation":
        """The discretisation of the section alone, without any series."""
        return self

    def nodal_forces(self, model: Model, load: Load) -> Floats:
        return nodal_forces(self.space, model, load)

    def expanded(self, series: Series | None) -> "Discretisation":
        """With a Fourier series round the axis. All series share each harmonic's factors."""
        return self if series is None else _Expanded(self, series)

    def _harmonic(self, order: int, mirrored: bool) -> Interface:
        untwisted = mirrored and order == 0
        if (order, untwisted) not in self._harmonics:
            structure = Structure(HarmonicSpace(self.space, self._model, order), self._model)
            like = next(iter(self._harmonics.values()), None)
            section = self.structure if untwisted else None
            self._harmonics[order, untwisted] = Interface(structure, self._model, like, section)
        return self._harmonics[order, untwisted]

    def release(self) -> None:
        """Give back the memory of all that can be computed again, as it will be if it is needed."""
        forget(self, "structure", "interface")
        forget(self.space, "everywhere")
        self._cache.clear()
        self._harmonics.clear()

    def release_beyond(self, series: Series) -> None:
        """The same for the harmonics that a series does not have."""
        self._harmonics = {k: each for k, each in self._harmonics.items() if k[0] in series.orders}

    def cached(self, key: Hashable, make: Callable[[], T]) -> T:
        """What `make` returns, computed once for as long as it stays in use."""
        value = self._cache.pop(key) if key in self._cache else make()
        self._cache[key] = value
        if len(self._cache) > _CACHED:
            del self._cache[next(iter(self._cache))]
        return value


class _Expanded(Discretisation):
    space: FourierSpace

    def __init__(self, section: Discretisation, series: Series) -> None:
        self.mesh, self.copies, self._cache, self._harmonics = section.mesh, section.copies, {}, {}
        self._section, self.space = section, FourierSpace(section.space, section._model, series)

    @cached_property
    def structure(self) -> FourierStructure:
        terms = [harmonic.structure for harmonic in self._of_orders(self.series.terms)]
        return FourierStructure(self.space, self._section.structure, terms)

    @cached_property
    def interface(self) -> Stations:
        return Stations(self.structure, self._of_orders(self.series.orders))

    def _of_orders(self, orders: Iterable[int]) -> list[Interface]:
        return [self._section._harmonic(order, self.series.mirrored) for order in orders]

    @property
    def series(self) -> Series:
        return self.space.series

    @property
    def section(self) -> Discretisation:
        return self._section

    def nodal_forces(self, model: Model, load: Load) -> Floats:
        return series_forces(self.space, model, load)
