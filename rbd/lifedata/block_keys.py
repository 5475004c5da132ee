"""A block's ``data`` and ``law``, turned into the keys of the fitted law."""

from __future__ import annotations

import os

from rbd.lifedata.columns import Columns
from rbd.lifedata.estimators import ESTIMATORS, estimator_named
from rbd.lifedata.likelihood import NoFitError, fit_law
from rbd.lifedata.reading import read_life_data
from rbd.lifedata.sample import Sample
from rbd.lifedata.statistics import doubts


def fitted_keys(
    path: str | os.PathLike[str], law: str | None, time_unit: str = "h", encoding: str | None = None
) -> tuple[dict[str, object], tuple[str, ...]]:
    """The keys, in the model's time unit, and notes for the user. With no law named, the one with the best AIC."""
    estimators = [estimator_named(law)] if law else ESTIMATORS
    columns = Columns(path, time_unit, encoding)
    if "failed_at" in columns:
        remedy = "run 'rbd fit' on it with --observed, and paste the line that it prints"
        raise columns.refusal("a failure log does not say for how long its units were watched", remedy)
    sample = read_life_data(columns)
    assert isinstance(sample, Sample)
    fits, reasons = [], []
    for estimator in estimators:
        try:
            fits.append(fit_law(sample, estimator))
        except NoFitError as reason:
            reasons.append(f"the {estimator.name} law cannot be fitted: {reason}")
    if not fits:
        raise columns.refusal(reasons[0], "'rbd fit' shows which laws can")
    notes = [*columns.notes, *doubts(sample)]
    if sample.grouped and sample.complete:
        notes.append("every unit is taken to have failed; for survivors add a last row with an empty 'to'")
    return min(fits, key=lambda fit: fit.aic).keys, tuple(notes)
