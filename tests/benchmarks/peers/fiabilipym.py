"""How fiabilipym finds a formula."""

import fiabilipym
import sympy


def formula(wires, rates, times):
    t = sympy.Symbol("t", positive=True)
    values = {f"rate_{name}": rate for name, rate in rates.items()} | {"t": times[-1]}

    def reliability():
        nodes = {name: fiabilipym.Component(name, sympy.Symbol(f"rate_{name}", positive=True)) for name in rates}
        nodes |= {"source": "E", "sink": "S"}
        system = fiabilipym.System()
        for name in ("source", *rates):
            system[nodes[name]] = [nodes[head] for tail, head in wires if tail == name]
        return system.reliability(t), values

    return reliability
