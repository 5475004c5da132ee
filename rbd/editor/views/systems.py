"""The Study of a model text. A worker keeps the last few, so that the questions about one text share its solution."""

from __future__ import annotations

from functools import lru_cache

from rbd.io.reading import parse_model
from rbd.measures.catalogue import is_repaired, is_timed
from rbd.measures.study import Study
from rbd.measures.times import as_time
from rbd.presentation.headline import by_best_route, headline
from rbd.studies.baseline import time_asked


@lru_cache(maxsize=3)
def study_of(text: str, revision: int = 0) -> Study:
    """The page counts its edits in ``revision``, so that a table that the model names is read again after each."""
    return Study(parse_model(text, "yaml"))


@lru_cache(maxsize=3)
def answering(text: str, revision: int = 0) -> Study:
    """The study that answers for the leading measure: exactly if it can, and else with a stated error."""
    study = study_of(text, revision)
    kind = headline(study.model)
    if study.model.parameters.keys() - study.values.keys():
        return study
    return by_best_route(study, lambda one: kind.queries(one.model, mission_time(one, ""))[0].read(one))[0]


def mission_time(study: Study, typed: str, pinned: Study | None = None) -> float | None:
    """The time that was typed, or else a round one, which stays while a design is pinned; None if time is no matter."""
    if is_repaired(study.model) or study.model.phases or not is_timed(study.model):
        return None
    if typed.strip():
        return as_time(typed, study.model.time_unit)
    comparable = pinned and is_timed(pinned.model) and pinned.model.time_unit == study.model.time_unit
    return time_asked(pinned if pinned and comparable else study, None)[0]
