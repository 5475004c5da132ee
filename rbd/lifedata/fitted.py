"""The law of a block that names its life data, kept with all that is known of how uncertain it is."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from rbd.errors import InputError
from rbd.lifedata.estimators import estimators_for, fixed_values
from rbd.lifedata.likelihood import NoFitError, fit_law
from rbd.lifedata.results import Fit
from rbd.lifedata.sample import Sample
from rbd.lifedata.statistics import doubts
from rbd.remedies import Command


@dataclass(frozen=True, eq=False)
class FittedLaw:
    """A sample in the model's time unit, and one law's fit to it, with its covariance."""

    sample: Sample
    fit: Fit

    @classmethod
    def of(cls, sample: Sample, law: str, fix: Mapping[str, object], time_unit: str) -> FittedLaw:
        (estimator,) = estimators_for([law], fix)
        try:
            return cls(sample, fit_law(sample, estimator, fixed_values(fix, [estimator], time_unit)))
        except NoFitError as reason:
            cause = f"the {estimator.name} law cannot be fitted: {reason}"
            raise InputError(cause, f"{Command('fit')} shows which laws can") from None

    @property
    def notes(self) -> list[str]:
        notes = doubts(self.sample)
        if self.sample.grouped and self.sample.complete:
            notes.append("every unit is taken to have failed; for survivors add a last row with an empty 'to'")
        return notes
