"""The System, and the ways to get one."""

from __future__ import annotations

import os
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import astuple, fields, replace
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

from rbd.api.builders import Structure, Value, document_of
from rbd.api.design import Design
from rbd.api.drawing import Drawing
from rbd.api.formulas import Formulas
from rbd.api.reliability import Reliability
from rbd.api.repair import Repair
from rbd.api.reporting import Reporting
from rbd.api.saving import Saving
from rbd.api.simulation import Simulation
from rbd.display import counted
from rbd.errors import InputError, Mistake
from rbd.expressions import Scope
from rbd.io.context import FileName
from rbd.io.files.frames import Frame
from rbd.io.reading import ReadOptions, model_from_networkx, parse_model, read_model
from rbd.measures.checking import Check, check
from rbd.measures.study import Study
from rbd.measures.times import Time, as_time
from rbd.model.build import build_model
from rbd.model.model import Model
from rbd.model.ranges import read_setting
from rbd.structure.planner import METHODS

if TYPE_CHECKING:
    import networkx


class System(Reliability, Formulas, Repair, Design, Simulation, Drawing, Reporting, Saving):
    """A described system, which answers every question. It never changes, and solves its structure only once.

    >>> import rbd
    >>> pump = rbd.Block("pump", p=0.9)
    >>> round(rbd.System(rbd.k_of_n(2, 3 * pump)).reliability(), 12)
    0.972

    The keyword arguments are the top-level keys of a model file.
    """

    def __init__(
        self,
        structure: Structure,
        *,
        name: str | None = None,
        time_unit: str = "h",
        parameters: Mapping[str, Value | None] | None = None,
        repair: Mapping[str, object] | None = None,
        costs: Mapping[str, object] | None = None,
        common_cause: Sequence[Mapping[str, object]] = (),
    ) -> None:
        keys = {"name": name, "time_unit": time_unit, "parameters": parameters, "repair": repair, "costs": costs}
        self._study = Study(build_model(document_of(structure, keys | {"common_cause": common_cause})))

    @classmethod
    def _of(cls, study: Study) -> System:
        system = cls.__new__(cls)
        system._study = study
        return system

    def __getstate__(self) -> dict[str, Any]:
        """The model as text, and the options. Only a model that no file can hold is pickled as objects."""
        from rbd.io.writing import whole_text

        model = self._study.model
        options = {one.name: getattr(self._study, one.name) for one in fields(Study) if one.name != "model"}
        try:
            text, format = whole_text(model)
        except InputError:
            return {"model": model, "options": options}
        warnings = [astuple(warning) for warning in model.warnings]
        return {"text": text, "format": format, "file": model.file, "warnings": warnings, "options": options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if (model := state.get("model")) is None:
            warnings = tuple(Mistake(*warning) for warning in state["warnings"])
            model = replace(parse_model(state["text"], state["format"]), file=state["file"], warnings=warnings)
        self._study = Study(model, **state["options"])

    def __copy__(self) -> System:
        return self._of(self._study)

    def __deepcopy__(self, memo: object) -> System:
        return self.__copy__()

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<rbd.System{name} with {counted(len(self._study.model.blocks), 'declared block')}>"

    @property
    def name(self) -> str | None:
        return self._study.model.name

    @property
    def time_unit(self) -> str:
        return self._study.model.time_unit

    @property
    def parameters(self) -> Mapping[str, float | None]:
        """The value of each parameter; None for one that is still a symbol."""
        return MappingProxyType({name: self._study.values.get(name) for name in self._study.model.parameters})

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is allowed in the model, but probably not meant."""
        return tuple(map(str, self._study.warnings))

    def check(self) -> Check:
        """Look for the mistakes that show only at the parameters' values, without solving anything."""
        return check(self._study)

    def with_parameters(self, values: Mapping[str, Value | None] | None = None, /, **more: Value | None) -> System:
        """A new system with other parameter values, which reuses the solved structure."""
        return System._of(self._study.with_parameters({**(values or {}), **more}))

    def with_time_unit(self, unit: str) -> System:
        """The same system, whose answers, formulas and figures are in another unit of time.

        A plain number that is asked about is then in that unit too, and so is a parameter that plainly is a time or a
        rate. ``warnings`` names those that keep their values.

        Parameters
        ----------
        unit : str
            One of ``s``, ``min``, ``h``, ``d``, ``week``, ``month`` and ``y``.

        Examples
        --------
        >>> import rbd
        >>> rbd.System(rbd.Block("pump", mttf=17520)).with_time_unit("y").mttf()
        2.0
        """
        from rbd.io.time_units import in_time_unit

        return System._of(replace(self._study, model=in_time_unit(self._study.model, unit)))

    def with_options(
        self,
        *,
        method: str | None = None,
        mode: str | None = None,
        max_memory: float | None = None,
        tolerance: float | str | None = None,
        time_limit: Time | None = None,
        seed: int | None = None,
        cluster: str | None = None,
    ) -> System:
        """The same system with another ``method``, another failure ``mode``, or another memory budget in bytes."""
        if method not in (None, *METHODS):
            raise InputError(f"there is no method '{method}'", f"choose one of {', '.join(METHODS)}")
        share = None if tolerance is None else read_setting("tolerance", tolerance, Scope()).evaluate({})
        options = {"method": method, "mode": mode, "max_memory": max_memory, "tolerance": share}
        options |= {"time_limit": as_time(time_limit, "s"), "seed": seed, "cluster": cluster}
        return System._of(self._study.varied(**{key: value for key, value in options.items() if value is not None}))


class NetworkOptions(TypedDict, total=False):
    """The terminals of a network, and block keys for its links and nodes that have no law."""

    source: Hashable | None
    sink: Hashable | None
    terminals: str | Collection[Hashable] | None
    links: str | Mapping[str, object] | None
    nodes: str | Mapping[str, object] | None
    parameters: Collection[str]


class FileOptions(NetworkOptions, total=False):
    """Those of a network; an edge table's direction; a fault tree's top gate and other files; a text's encoding."""

    directed: bool
    top: str | None
    include: FileName | Sequence[FileName]
    encoding: str | None


def load(path: str | os.PathLike[str] | Frame, **options: Unpack[FileOptions]) -> System:
    """The system in a file of any format, or in a DataFrame of parts or of links."""
    return _system(read_model(path, ReadOptions(**options)))


def loads(text: str, format: str | None = None, **options: Unpack[FileOptions]) -> System:
    """The system in a text. Its format is told from the text unless one is named."""
    return _system(parse_model(text, format, ReadOptions(**options)))


def from_networkx(graph: networkx.Graph[Any], **options: Unpack[NetworkOptions]) -> System:
    """The system of a networkx graph, whose node and edge attributes are block keys."""
    return _system(model_from_networkx(graph, ReadOptions(**options)))


def _system(model: Model) -> System:
    return System._of(Study(model))
