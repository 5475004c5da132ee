"""Seeded models that use all that a picture can show: nested functions, copies, subsystems, long names and labels."""

import json
import random

NAMES = ("A", "b7", "pump", "main feed-water valve", "Насос высокого давления", "冷却水ポンプ", "LossOfPowerSupply")
LAWS = (
    {"p": 0.9},
    {"rate": "1e-4"},
    {"mttf": 50000, "label": "auxiliary diesel generator"},
    {"law": "weibull", "shape": 1.8, "scale": 12000, "mttr": 8},
)


def random_diagram(seed):
    draw = random.Random(seed)
    blocks, subsystems, known = {}, {}, []

    def block(law=None):
        name = f"{draw.choice(NAMES)} {len(blocks)}"
        blocks[name] = law or draw.choice(LAWS)
        return f'"{name}"'

    def item(depth):
        kind = draw.choice(["block", "again", "series", "parallel", "k_of_n", "bridge", "standby", "copies", "named"])
        if kind == "again" and known:
            return draw.choice(known)
        if depth <= 0 or kind in ("block", "again"):
            known.append(block())
            return known[-1]
        if kind == "named":
            inside, name = item(depth), f"{draw.choice(NAMES)} unit {len(subsystems)}"
            subsystems[name] = inside
            known.append(f'"{name}"')
            return known[-1]
        if kind == "standby":
            spares = f"{draw.randint(2, 7)} * {block({'rate': 1e-3})}"
            return f"standby({block({'rate': 1e-3})}, {spares}, need={draw.randint(1, 2)}, switch=0.98)"
        if kind == "copies":
            return (
                f"{draw.choice(['series(', 'parallel(', 'k_of_n(2, '])}{draw.choice([3, 5, 200])} * {item(depth - 2)})"
            )
        count = 5 if kind == "bridge" else draw.choice([3, 3, 4, 12 if kind == "series" else 3])
        return f"{kind}({'2, ' * (kind == 'k_of_n')}{', '.join(item(depth - 1 - (count > 4)) for _ in range(count))})"

    twins = [block({"q": 0.01}) for _ in range(2)]
    graph = f"series({item(draw.randint(2, 4))}, parallel({', '.join(twins)}), {item(3)})"
    cause = {"blocks": [name.strip('"') for name in twins], "beta": 0.1}
    return json.dumps({"blocks": blocks, "subsystems": subsystems, "graph": graph, "common_cause": [cause]})
