"""The one way from a question about a system to its answer: modules, a solver for each, and a pass over the Plan."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import NamedTuple, cast
from weakref import WeakKeyDictionary

import numpy as np

from rbd.errors import InputError, LimitError, Unanswerable
from rbd.estimates import Band, ErrorKind, weakest
from rbd.laws.batch import LawBatch
from rbd.laws.constant import NEVER_FAILS
from rbd.laws.law import Array, Law
from rbd.model.assembly import Assembly, Gate, Part
from rbd.remedies import Option
from rbd.routing.assignment import Assignment
from rbd.routing.findings import STRUCTURE_BOUNDS, Findings, Route
from rbd.routing.leaves import leaf_batch
from rbd.routing.lifetimes import bounded_values, chances_at, exact_values, typical_chances
from rbd.routing.modules import Modules, Partition
from rbd.routing.problem import Problem
from rbd.routing.rewards import added_up, sums
from rbd.routing.shortfalls import no_route, noted, too_loose
from rbd.routing.solvers import Choice, choose
from rbd.solvers.contract import MEANS, UNASKED_TOLERANCE, Answer, Budget, Kind, Module, Question, Refusal
from rbd.structure.lifetime import system_lifetime
from rbd.structure.plan import Plan
from rbd.structure.voting import MOST_OPERATIONS, operations

UNASKED_SECONDS = 3.0
"""For bounds that nobody asked for, so that a refusal comes within five seconds."""
SHARE_FOR_BOUNDS = 1 / 3
"""Of the time limit, where sampling could take over."""
MOST_ROUNDS = 3
MOST_SAMPLED_APART = 4
"""Modules. Only the sum of their rewards need meet the tolerance, so more than these are sampled as one."""

LIVES = (Kind.LIFETIME, Kind.FIRST_FAILURE)
_SAMPLED_BY_MODULE = (Kind.STEADY, Kind.REWARDS)
_LEADING = frozenset({"unreliability", "unavailability"})
"""If one of these is wanted, it alone decides whether bounds are good enough."""
_METHODS = ("simulation", "truncated", "markov", "periodic", "renewal", "semi-markov")
_LATEST_BOUNDS = WeakKeyDictionary[Assembly, tuple[Plan, Plan]]()
"""They hold at any values, so the trials of a study share them for as long as they are close enough."""


class ExactLife(NamedTuple):
    law: Law
    routes: tuple[Route, ...]
    method: str


class LeafChances(NamedTuple):
    """That each of the problem's own leaves works and is down, with the exact Plan, or the worst and the best."""

    r: Band
    q: Band
    plans: list[Plan]
    error: ErrorKind


class Router:
    """Asks a Problem's questions, and keeps the answers. Each gives Findings with the names of its Kind."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.modules = problem, Modules(problem)
        self._partitions: dict[Kind, Partition] = {}
        self._lives: dict[Kind, ExactLife | Assignment] = {}
        self._found: dict[Question, Findings] = {}

    def steady(self, wanted: Iterable[str] = ("unavailability",)) -> Findings:
        """The long run, with the ``peak`` of the unavailability. With tests, it is the mean over the settled cycle."""
        exact = (one for question, one in self._found.items() if question.kind is Kind.STEADY and one.exact)
        return next(exact, None) or self.ask(Question(Kind.STEADY, frozenset(wanted)))

    def span(self, span: float, wanted: Iterable[str] = ("unavailability",), discount: float = 0.0) -> Findings:
        """The same over a span from new. With a ``discount``: the two shares of time, weighted by present value."""
        return self.ask(Question(Kind.SPAN, frozenset(wanted), span=span, discount=discount))

    def over_time(
        self, times: Iterable[float], wanted: Iterable[str] = ("unavailability",), also: Iterable[str] = ()
    ) -> Findings:
        """At times after a start as new. ``expected_failures`` is given only if it is named."""
        return self.ask(Question(Kind.OVER_TIME, frozenset(wanted), tuple(times), also=frozenset(also)))

    def readiness(self, times: Iterable[float]) -> Findings:
        return self.ask(Question(Kind.READINESS, frozenset({"operational_readiness"}), tuple(times)))

    def rewards(
        self, span: float | None = None, discount: float = 0.0, wanted: Iterable[str] = ("failures",)
    ) -> Findings:
        """By reward and declared block: per unit of time in the long run, or in all over a span from new."""
        return self.ask(Question(Kind.REWARDS, frozenset(wanted), span=span, discount=discount))

    def leaves(self, question: Question) -> LeafChances | None:
        """In the steady state, or at the question's one time. None unless the system's follow from these alone."""
        from rbd.routing.repaired import module_curves

        partition, budget = self._partition(question.kind), self._budget()
        if not partition.is_plain:
            return None
        sampling = self.problem.accepted_error is not None
        assignment = self._assignment(question, budget, sampling, range(len(partition.inner)))
        if assignment.refused or assignment.out_of_step:
            return None
        if not sampling and (assignment.error != "exact" or partition.plan is None):
            self.ask(question)  # which refuses bounds that are too far apart
        answers = assignment.answers(question, budget)
        if question.kind is Kind.LIFETIME:
            laws = leaf_batch(partition.untied_model, self.problem.values, assignment.blocks, self.problem.mode)
            table = chances_at(laws, answers, question.times[0])
        elif (settled := question.kind is Kind.STEADY) and any(answer.process for answer in answers):
            return None
        else:
            table = module_curves(assignment, answers, settled).at(np.array(question.times[:1] or [0.0]))[:, :2, :, 0]
        error = weakest(answer.error for answer in answers)
        r, q = (Band.stacked(table[:, side, assignment.rows], error) for side in (0, 1))
        plans = self._plans(partition, lambda: q.value, budget)
        return LeafChances(r, q, plans, weakest([error, "bounds" if plans[1:] else "exact"]))

    def steady_leaves(self) -> Array | None:
        """The availabilities and the unavailabilities of the ``leaves``, if all is exact."""
        partition = self._partition(Kind.STEADY)
        found = self.exact_leaves(Question(Kind.STEADY)) if partition.is_plain and partition.plan else None
        return np.array([found.r.value, found.q.value]) if found else None

    def exact_leaves(self, question: Question) -> LeafChances | None:
        """The ``leaves``, if their own chances are exact. The structure may be bounded."""
        partition = self._partition(question.kind)
        if not partition.is_plain:
            return None
        offered = self._assignment(question, self._budget(), False, range(len(partition.inner)))
        return self.leaves(question) if offered.error == "exact" and not offered.refused else None

    def _plans(self, partition: Partition, q: Callable[[], Array], budget: Budget) -> list[Plan]:
        """The exact Plan; or the worst and the best, made to be close where the leaves fail with the chances ``q``."""
        if partition.plan:
            return [partition.plan]
        from rbd.structure.bounds.refinement import are_close, bounding_plans

        short = self.problem.mode == "short"
        chances, plans = 1 - q() if short else q(), _LATEST_BOUNDS.get(partition.outer)
        if not (plans and are_close(plans, chances, budget.tolerance)):
            plans = bounding_plans(partition.outer, chances, budget.tolerance, budget.deadline, budget.max_memory)
            _LATEST_BOUNDS[partition.outer] = plans
        return [plan.dual() for plan in reversed(plans)] if short else list(plans)

    def exact_life(self, with_repair: bool = False) -> ExactLife | None:
        """The law of the time to the first failure; None if its route is not exact."""
        return self._exact_life(Question(self.life_kind(with_repair)))

    def life_kind(self, with_repair: bool) -> Kind:
        if with_repair and self.problem.mode != "open":
            remedy = f"leave out {Option('mode', 'short')} or {Option('with_repair', True)}"
            raise InputError("repair is modelled for open failures only", remedy)
        return Kind.FIRST_FAILURE if with_repair and self.modules.repair_matters else Kind.LIFETIME

    def ask(self, question: Question) -> Findings:
        """The answer by the best route. A LimitError says why there is none, and whether a tolerance would give one."""
        if question.kind in LIVES and (life := self._exact_life(question)):
            return Findings(exact_values(life.law, question), life.routes, life.method)
        if question not in self._found:
            self._found[question] = self._reached(question)
        return self._found[question]

    def forecast(self, kind: Kind) -> tuple[Route, ...]:
        """The routes that a question would take, with a tolerance if it needs one. No module is solved."""
        question, partition = Question(kind, times=(1.0,)), self._partition(kind)
        assignment = self._assignment(question, self._budget(), kind in _SAMPLED_BY_MODULE, range(len(partition.inner)))
        if not (refused := self._refused(assignment, question)):
            return assignment.routes()
        if sampler := self._sampler(question):
            return (Route(self.modules.whole(kind).name, sampler.solver.title, sampler.offer.error),)
        raise self._refusal(question, refused)

    def _reached(self, question: Question) -> Findings:
        """Exactly, or by bounds; and if those cannot reach the tolerance, by sampling."""
        tolerance, budget = self.problem.accepted_error, self._budget()
        names = question.wanted & _LEADING or question.wanted
        cached = self._lives.get(question.kind)
        by_module = tolerance is not None and question.kind in _SAMPLED_BY_MODULE
        assignment = cached if isinstance(cached, Assignment) else self._assignment(question, budget, by_module)
        if refused := self._refused(assignment, question):
            return self._instead(question, refused, budget)
        sampled = sum(choice.offer.error == "ci" for choice in assignment.choices)
        if question.kind is Kind.REWARDS and sampled > MOST_SAMPLED_APART and (sampler := self._sampler(question)):
            return noted(self._sampled(sampler, question, budget), question, tolerance)
        bounded = assignment.error == "bounds" or (question.kind is not Kind.REWARDS and not assignment.partition.plan)
        sampler = self._sampler(question) if bounded and tolerance else None
        own = (
            budget.within(budget.seconds_left * SHARE_FOR_BOUNDS)
            if sampler and sampler.offer.seconds < budget.seconds_left
            else budget
        )
        found = self._tightened(assignment, question, own, names)
        if found.reached(names) > budget.tolerance or not names <= found.values.keys():
            if tolerance is None and not found.exact:
                raise too_loose(question, found, names)
            if (
                sampler
                and budget.seconds_left
                and (other := self._sampled(sampler, question, budget)).reached(names)
                < (found.reached(names) if names <= found.values.keys() else math.inf)
            ):
                found = other
        return noted(found, question, tolerance)

    def _instead(self, question: Question, refused: tuple[Module, Refusal], budget: Budget) -> Findings:
        """The whole system by sampling, if there is a tolerance."""
        if self.problem.accepted_error is None or not (sampler := self._sampler(question)):
            raise self._refusal(question, refused) from None
        return noted(self._sampled(sampler, question, budget), question, self.problem.accepted_error)

    def _tightened(
        self, assignment: Assignment, question: Question, budget: Budget, names: Collection[str]
    ) -> Findings:
        """The structure may magnify the modules' errors. If so, they are asked again for smaller ones."""
        asked, found = budget, self._combined(assignment, question, budget)
        for _ in range(MOST_ROUNDS - 1):
            reached = found.reached(names)
            if reached <= budget.tolerance or not budget.seconds_left:
                break
            asked = replace(asked, tolerance=asked.tolerance * max(0.8 * budget.tolerance / reached, 0.01))
            again = self._combined(assignment, question, asked)
            if not again.reached(names) < reached:
                break
            found = again
        return found

    def _combined(self, assignment: Assignment, question: Question, budget: Budget) -> Findings:
        asked, partition = self._for_modules(question), assignment.partition
        bounded = question.kind is not Kind.REWARDS and partition.plan is None
        answers = assignment.answers(asked, budget.within(budget.seconds_left / 2) if bounded else budget)
        routes, method = assignment.routes(answers), self._method(assignment)
        notes = tuple(dict.fromkeys(note for answer in answers for note in answer.notes))
        if question.kind is Kind.REWARDS:
            rewards = added_up(assignment, answers, question)
            return Findings(sums(rewards, question.wanted), routes, method, notes, rewards)
        if question.kind in LIVES:
            laws = [self._laws(assignment, answers, end) for end in (0, 1)]
            plans = self._plans(partition, lambda: typical_chances(laws[0], question), budget)
            values = bounded_values(system_lifetime(plans[0], laws[0]), system_lifetime(plans[-1], laws[1]), question)
        else:
            from rbd.routing.repaired import notes_on, repaired_values

            notes += notes_on(assignment, question)
            values = repaired_values(assignment, answers, lambda q: self._plans(partition, q, budget), question)
        if len(answers) == 1 and assignment.modules[0].whole and asked.kind is question.kind:
            values |= {name: Band.of(value) for name, value in answers[0].values.items()}
        if bounded:
            routes, method = (*routes, STRUCTURE_BOUNDS), "bounds"
        return Findings(values, routes, method, notes)

    def _sampled(self, sampler: Choice, question: Question, budget: Budget) -> Findings:
        module, solver = self.modules.whole(question.kind), sampler.solver
        answer = solver.solve(module, question, budget)
        routes = (Route(module.name, solver.title, answer.error, answer.states, answer.samples),)
        values = {name: Band.of(value) for name, value in answer.values.items()}
        values |= sums(answer.rewards, question.wanted) if question.kind is Kind.REWARDS else {}
        return Findings(values, routes, solver.name, answer.notes, answer.rewards)

    def _exact_life(self, question: Question) -> ExactLife | None:
        if question.kind not in self._lives:
            budget = self._budget()
            self._lives[question.kind] = assignment = self._assignment(question, budget, sampling=False)
            if not assignment.refused and assignment.error == "exact":
                answers = assignment.answers(question, budget)
                laws, partition = self._laws(assignment, answers), assignment.partition
                if plan := partition.plan:
                    plain = question.kind is Kind.LIFETIME and not partition.striking
                    method = plan.method if plain else self._method(assignment, plan.method)
                    self._lives[question.kind] = ExactLife(
                        system_lifetime(plan, laws), assignment.routes(answers), method
                    )
        life = self._lives[question.kind]
        return life if isinstance(life, ExactLife) else None

    def _laws(self, assignment: Assignment, answers: list[Answer], end: int = 0) -> LawBatch:
        """One for each leaf: exact, or the worst or the best that it can be."""
        problem = self.problem
        laws = leaf_batch(assignment.partition.untied_model, problem.values, assignment.blocks, problem.mode)
        solved = [answer.bounds[end] if answer.bounds else answer.law for answer in answers]
        assert all(isinstance(law, Law) for law in solved)
        return (laws + LawBatch(cast(list[Law], solved) or [NEVER_FAILS])).taken(assignment.rows)

    def _partition(self, kind: Kind) -> Partition:
        kind = Kind.STEADY if kind in (Kind.OVER_TIME, Kind.SPAN) else kind
        if kind not in self._partitions:
            self._check_meaning(kind)
            self._partitions[kind] = self.modules.partition(kind)
        return self._partitions[kind]

    def _check_meaning(self, kind: Kind) -> None:
        if kind is not Kind.LIFETIME and self.problem.mode != "open":
            raise InputError("repair is modelled for open failures only", f"leave out {Option('mode', 'short')}")
        if kind is not Kind.LIFETIME and not self.modules.written.coherent:
            what = "while_down: stopped" if self.problem.model.repair.stopped_while_down else kind.value
            if kind in (Kind.FIRST_FAILURE, Kind.READINESS) or self.problem.model.repair.stopped_while_down:
                raise Unanswerable(
                    f"{what} has no meaning for a structure with 'not'", "a failure can make it work again"
                )

    def _assignment(
        self, question: Question, budget: Budget, sampling: bool, leaves: Collection[int] | None = None
    ) -> Assignment:
        first = []
        if question.repair and self.modules.striking:
            from rbd.routing.conditioning import Conditioning

            first.append(Conditioning(self.problem))
        errors: list[ErrorKind] = ["exact", "bounds", "ci"] if sampling else ["exact", "bounds"]
        partition = self._partition(question.kind)
        if self.problem.accepted_error and any(map(_too_many_votes, partition.outer.parts)):
            refusal = Refusal("a k-of-n group has too many different items to count")
            return Assignment(partition, self.problem.floats, refused=(self.modules.whole(question.kind), refusal))
        return Assignment.of(partition, self._for_modules(question), budget, errors, first, leaves)

    @staticmethod
    def _for_modules(question: Question) -> Question:
        if question.kind is not Kind.SPAN:
            return question
        assert question.span is not None
        return replace(question, kind=Kind.OVER_TIME, times=(question.span,), span=None, discount=0.0, also=MEANS)

    def _sampler(self, question: Question) -> Choice | None:
        """One that takes the whole system."""
        choice = choose(self.modules.whole(question.kind), question, self._budget(), ["ci"])
        return None if isinstance(choice, Refusal) else choice

    def _refused(self, assignment: Assignment, question: Question) -> tuple[Module, Refusal] | None:
        """Why the modules cannot be solved one by one and then put together. Rewards only add up."""
        if assignment.refused or question.kind is Kind.REWARDS:
            return assignment.refused
        if assignment.out_of_step:
            return assignment.out_of_step, Refusal("it follows a calendar")
        if not assignment.calendars:
            return None
        from rbd.routing.repaired import unfollowed

        refusal = unfollowed(assignment, question)
        return (self.modules.whole(question.kind), refusal) if refusal else None

    def _budget(self) -> Budget:
        problem, tolerance = self.problem, self.problem.accepted_error
        seconds = problem.time_limit if tolerance else min(problem.time_limit, UNASKED_SECONDS)
        deadline = time.monotonic() + seconds
        return Budget(tolerance or UNASKED_TOLERANCE, deadline, problem.max_memory, problem.seed, problem.cluster)

    @staticmethod
    def _method(assignment: Assignment, otherwise: str = "independent") -> str:
        """The name of the weightiest solver."""
        names = [choice.solver.name for choice in assignment.choices]
        return next(
            (name for name in _METHODS if name in names), otherwise if set(names) <= {"convolution"} else names[0]
        )

    def _refusal(self, question: Question, refused: tuple[Module, Refusal]) -> LimitError:
        by_sampling = self.problem.accepted_error is None and bool(self._sampler(question))
        return no_route(question, *refused, by_sampling)


def _too_many_votes(part: Part) -> bool:
    return isinstance(part, Gate) and len(part.items) > 1 and operations(part.need, part.counts) > MOST_OPERATIONS
