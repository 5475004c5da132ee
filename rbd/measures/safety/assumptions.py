"""What the figures of a safety function rest on, in sentences for whoever assesses it."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from rbd.display import brief, number, percent
from rbd.expressions import Expression
from rbd.laws.law import LawSpec
from rbd.measures.safety.integrity import never_restored
from rbd.measures.study import Study
from rbd.model.common_cause import written_factors
from rbd.model.model import Description, ProofTest
from rbd.routing.modules import has_lifetime

PROBABILISTIC_ALONE = (
    "The SIL is the probabilistic requirement of IEC 61508-1 alone. The architectural constraints and the systematic "
    "capability are not assessed."
)
MOST_NAMES = 6


def assumptions(study: Study, over: float | None) -> Iterator[str]:
    unit = study.model.time_unit
    yield PROBABILISTIC_ALONE
    if over is None:
        yield "The means are taken over the cycle of tests into which the function settles."
    else:
        yield f"The means are taken over the first {number(over)} {unit}, from a start with every block sound."
    yield (
        "PFD is the chance that the function is down at a given time. Demands are rare: they reveal no failure, and "
        "the process runs on while a block is repaired, with the voting unchanged."
    )
    yield "PFH counts every passage of the function from up to down, whether diagnostics notice it or not."
    yield "A block that has failed does not fail again until it is restored."
    yield from _of_blocks(study)
    yield from _of_tests(study)
    yield from _of_dependence(study)
    if any(block.lambda_s for block in study.router.modules.blocks.values()):
        yield (
            "Safe failures enter the spurious trip rate alone. A channel votes to trip until it is repaired, which "
            "starts at once; a k-of-n group trips when k channels do, and any other group when one does."
            + " Common causes take the same share of them as of hidden failures."
            * bool(study.model.common_causes)
        )


def _named(study: Study, holds: Callable[[Description], object]) -> str:
    return _listed([name for name, block in study.router.modules.blocks.items() if holds(block)])


def _listed(names: list[str]) -> str:
    return brief(names, MOST_NAMES + (len(names) == MOST_NAMES + 1))  # a name is as short as "and 1 more"


def _of_blocks(study: Study) -> Iterator[str]:
    def ages(block: Description) -> bool:
        return isinstance(block.life, LawSpec) and block.life.timed and study.floats.rate(block.life) is None

    if names := _named(study, ages):
        yield f"The failure rate changes with age for {names}. A test does not renew a sound block."
    elif any(map(has_lifetime, study.router.modules.blocks.values())):
        yield "Failure rates are constant: no block is used past its useful life."
    sentences: list[tuple[Callable[[Description], object], str]] = [
        (
            lambda one: isinstance(one.life, LawSpec) and not one.life.timed,
            "The PFD of {} is a given constant, and adds nothing to PFH.",
        ),
        (
            lambda one: one.repair and study.floats.rate(one.repair),
            "Repair times are exponential for {}, and start when the failure is found.",
        ),
        (
            lambda one: one.tests and not one.repair,
            "No repair time is given for {}: what is found is put right at once.",
        ),
        (lambda one: one.detection, "Hidden failures of {} are also noticed after a random time."),
        (lambda one: one.restoration, "A repair leaves {} with some of its age."),
        (lambda one: one.replace, "There is planned replacement of {}."),
        (lambda one: one.stock, "Repairs of {} wait for a part if the stock is empty."),
        (
            lambda one: never_restored(one, study.values),
            "Some failures of {} are never put right, so PFD grows with the span.",
        ),
    ]
    yield from (sentence.format(names) for holds, sentence in sentences if (names := _named(study, holds)))


def _of_tests(study: Study) -> Iterator[str]:
    alike: dict[str, list[str]] = {}
    for name, block in study.router.modules.blocks.items():
        if block.tests:
            alike.setdefault("; and ".join(_test(study, test) for test in block.tests), []).append(name)
    yield from (f"Proof tests of {_listed(names)}: {words}." for words, names in alike.items())
    if any(block.tests[1:] for block in study.router.modules.blocks.values()):
        yield "Coverages nest: a better test finds all that a lesser one does."
    if alike:
        yield "Tests are made on time. Those that are not staggered or offset are made on all copies at once."


def _test(study: Study, test: ProofTest) -> str:
    def time(value: Expression) -> str:
        return f"{number(value.evaluate(study.values))} {study.model.time_unit}"

    def share(value: Expression) -> str:
        return percent(value.evaluate(study.values))

    words = [f"every {time(test.every)}", *["staggered"] * test.stagger]
    words += [f"first at {time(test.first)}"] if test.first else []
    words.append(f"finding {share(test.coverage) if test.coverage else 'all'} of the hidden failures")
    words += [f"with a chance of {share(test.success)} each time"] if test.success else []
    if test.duration:
        state = "at work" if test.available else "down, which counts in PFD and PFH"
        words.append(f"for {time(test.duration)} with the block {state}")
    words += [f"at a failure rate of {number(test.rate.evaluate(study.values))} meanwhile"] if test.rate else []
    words += [f"failing a sound block in {share(test.start_failure)} of cases"] if test.start_failure else []
    words += [f"with {share(test.restart_failure)} of repairs leaving a failure"] if test.restart_failure else []
    return ", ".join([*words, *["skipped while in repair"] * test.skip_in_repair])


def _of_dependence(study: Study) -> Iterator[str]:
    model, values = study.model, study.values
    for cause in model.common_causes:
        lists = {key: given if isinstance(given, tuple) else (given,) for key, given in written_factors(cause)}
        factors = (f"{key} {', '.join(number(one.evaluate(values)) for one in some)}" for key, some in lists.items())
        yield f"Common cause of {_listed(list(cause.blocks))}: {'; '.join(factors)}."
    if model.common_causes:
        yield "One common-cause event fails its sound members in the same mode. All other failures are independent."
    else:
        yield "There is no common cause: all blocks fail independently, which is optimistic for redundant channels."
    crews = [f"{number(count.evaluate(values))} {name}".strip() for name, count in model.repair.crew_counts.items()]
    yield (
        f"Repairs wait for a free crew, of which there are {', '.join(crews)}."
        if crews
        else "No repair waits for a crew."
    )
    if model.repair.stopped_while_down:
        yield "While the function is known to be down, no block ages or fails."
