import dataclasses

import rbd
from rbd import results


def test_every_result_has_a_public_frozen_type(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    system = rbd.loads("{parameters: {lam: 0.01}, blocks: {A: {rate: lam, mttr: 1, cost: 1}}, graph: A}")
    table = rbd.fit([1, 2, 4], "exponential")
    found = [
        *(ask() for ask in (system.eval, system.check, system.closed_form, system.explain)),
        *(ask() for ask in (system.availability, system.states, system.cuts, system.importance, system.sensitivity)),
        system.solve("lam", "mttf >= 10"),
        system.compare(system),
        system.optimize(budget=2, t=1),
        system.simulate(n=10),
        system.simulate(n=10, availability=True),
        table,
        table.fits[0],
        system.draw("a.svg"),
        system.plot("b.svg"),
        system.report("c.html"),
        system.save("d.json"),
        system.sensitivity(availability=True),
        system.availability().routes[0],
    ]
    assert {type(one) for one in found} == {getattr(results, name) for name in results.__all__}
    assert all(dataclasses.is_dataclass(one) and one.__dataclass_params__.frozen for one in found)
