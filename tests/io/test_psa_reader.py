import math

import pytest

import rbd
from rbd.errors import InputError
from rbd.io.reading import ReadOptions, parse_model
from rbd.model.parameters import parameter_values
from tests.io.reliability import reliability, warnings_of
from tests.io.scram import by_scram

TIME = "<system-mission-time/>"


def tag(name, *inside, **attributes):
    """An element. A number inside it is a <float>, and a single letter an <event>."""
    parts = (
        tag("float", value=one) if not isinstance(one, str) else tag("event", name_=one) if len(one) == 1 else one
        for one in inside
    )
    written = "".join(f' {key.rstrip("_")}="{value}"' for key, value in attributes.items())
    return f"<{name}{written}>{''.join(parts)}</{name}>\n"


def define(kind, name, *inside, **attributes):
    return tag(f"define-{kind}", *inside, name_=name, **attributes)


def file_of(*definitions):
    return tag("opsa-mef", define("fault-tree", "plant", *definitions))


def tree(formula, *more):
    events = [define("basic-event", name, q) for name, q in zip("abc", (0.1, 0.2, 0.3), strict=True)]
    houses = [define("house-event", "y", tag("constant", value="true")), define("house-event", "n")]
    return file_of(define("gate", "top", formula), *events, *houses, *more)


def one_event(expression, *more):
    return file_of(define("gate", "top", "e"), define("basic-event", "e", expression), *more)


FORMULAS = [
    (tree(tag("or", "a", "b")), 1 - 0.9 * 0.8),
    (tree(tag("and", "a", "b")), 0.02),
    (tree(tag("atleast", "a", "b", "c", min=2)), 0.02 + 0.03 + 0.06 - 2 * 0.006),
    (tree(tag("or", tag("and", "a", "b"), tag("and", "a", "c"))), 0.1 * (1 - 0.8 * 0.7)),
    (tree("g", define("gate", "g", "a")), 0.1),
    (tree(tag("atleast", "a", "b", "y", "n", min=2)), 1 - 0.9 * 0.8),
    (tree(tag("or", tag("and", "y", "a"), tag("and", tag("not", "y"), "b"))), 0.1),
    (tree(tag("or", "a", "y")), 1),
    (tree(tag("and", "a", "<true/>", "h"), define("house-event", "h", "<constant><true/></constant>")), 0.1),
    (tree(tag("or", "a", "<false/>", "e"), define("basic-event", "e", tag("constant", value=0.5))), 0.55),
    (tree("a", define("event-tree", "x"), define("initiating-event", "i")), 0.1),
    (
        tree(
            "g",
            define(
                "component",
                "x",
                define("basic-event", "a", 0.5),
                define("component", "y", define("gate", "g", "a", role="public")),
                role="private",
            ),
        ),
        0.1,
    ),
    (
        tree(
            tag("and", "a", tag("gate", name_="inner.g")),
            define(
                "component",
                "inner",
                define("gate", "g", tag("or", "a", "b")),
                define("basic-event", "a", 0.5),
                role="private",
            ),
        ),
        0.1 * (1 - 0.5 * 0.8),
    ),
]
RATE = define("parameter", "lambda-1", tag("div", 1, 500))
PROBABILITIES = [
    (one_event(tag("sub", 1, tag("mul", 2, tag("add", 0.1, 0.2)), tag("neg", 0.1))), 0.5),
    (one_event(tag("exponential", tag("parameter", name_="lambda-1"), TIME), RATE), -math.expm1(-0.2)),
    (one_event(tag("exponential", 1e-3, tag("div", tag("mul", 6, TIME), 2))), -math.expm1(-0.3)),
    (one_event(tag("exponential", 1e-3, 24)), -math.expm1(-0.024)),
    (
        one_event(tag("parameter", name_="q"), define("parameter", "q", tag("exponential", 1e-3, TIME))),
        -math.expm1(-0.1),
    ),
    (one_event(tag("Weibull", 400, 2, 0, tag("mul", TIME, 2))), -math.expm1(-0.25)),
    (one_event(tag("Weibull", 200, 2, 20, TIME)), -math.expm1(-0.16)),
    (one_event(tag("Weibull", 200, 2, 20, 60)), -math.expm1(-0.04)),
    (one_event(tag("uniform-deviate", 0.1, 0.3)), 0.2),
    (one_event(tag("normal-deviate", 0.2, 0.001)), 0.2),
    (one_event(tag("lognormal-deviate", 0.001, 3, 0.95)), 0.001),
    (one_event(tag("lognormal-deviate", -5, 0.5)), math.exp(-4.875)),
    (one_event(tag("gamma-deviate", 2, 0.01)), 0.02),
    (one_event(tag("beta-deviate", 2, 98)), 0.02),
    (one_event(tag("histogram", 0, tag("bin", 0.2, 3), tag("bin", 0.4, 1))), 0.15),
    (one_event(tag("ite", tag("lt", 1, 2), tag("min", 0.3, tag("pow", 0.5, 2)), 0.9)), 0.25),
    (one_event(tag("switch", tag("case", tag("bool", value="false"), 0.1), tag("mean", 0.2, 0.4))), 0.3),
    (one_event(tag("sub", 1, tag("exp", tag("neg", tag("mul", 1e-3, TIME))))), -math.expm1(-0.1)),
    (one_event(tag("sub", 1, tag("exp", tag("neg", tag("pow", tag("div", TIME, 200), 2))))), -math.expm1(-0.25)),
    (one_event(tag("exponential", 1e-3, tag("add", 50, TIME))), -math.expm1(-0.15)),
    (one_event(tag("mul", tag("max", 0.2, 0.5), tag("exponential", 1e-3, TIME))), -math.expm1(-0.1) / 2),
    (one_event(tag("GLM", 0.1, 0.01, 0.03, 50)), 0.25 - 0.15 * math.exp(-2)),
]
EXAMPLES = FORMULAS + PROBABILITIES


@pytest.mark.parametrize(("text", "expected"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_the_probability_of_the_top_event(text, expected):
    assert 1 - reliability(parse_model(text), 100) == pytest.approx(expected)


@pytest.mark.parametrize(("text", "expected"), PROBABILITIES, ids=range(len(PROBABILITIES)))
def test_scram_reads_the_expressions_alike(text, expected):
    assert by_scram(text)["probability"] == pytest.approx(expected, rel=1e-5)


def test_parameters_can_be_set_and_deviates_are_told():
    model = parse_model(one_event(tag("parameter", name_="t"), define("parameter", "t", tag("beta-deviate", 1, 3))))
    assert parameter_values(model) == {"t_2": 0.25}
    assert "counts as its mean" in warnings_of(model)


X = tag("parameter", name_="x")


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("Weibull", 100, 2, tag("mul", 10, X), TIME), -math.expm1(-0.64)),
        (tag("Weibull", 100, 2, X, 52), -math.expm1(-0.25)),
        (tag("ite", tag("gt", X, 1), 0.3, 0.1), 0.3),
        (tag("exponential", tag("switch", tag("case", tag("eq", X, 2), 0.01), 0.5), TIME), -math.expm1(-1)),
        (tag("mul", 0.1, tag("max", X, 1), tag("cos", X), tag("cos", X)), 0.2 * math.cos(2) ** 2),
        (tag("histogram", 0, tag("bin", 0.2, 6), tag("bin", 0.4, X)), 0.15),
    ],
)
def test_a_parameter_can_be_set_wherever_it_stands(expression, expected):
    system = rbd.loads(one_event(expression, define("parameter", "x", 0)))
    for same in (system, rbd.loads(system.dumps())):
        assert same.with_parameters(x=2).unreliability(100) == pytest.approx(expected)


def test_a_function_has_a_formula_and_a_derivative():
    system = rbd.loads(one_event(tag("ite", tag("gt", X, 0.1), tag("sin", X), 0), define("parameter", "x", 0.5)))
    assert float(system.formula("unreliability").subs("x", 0.3)) == pytest.approx(math.sin(0.3))
    assert system.sensitivity().parameters["x"].reliability == pytest.approx(-math.cos(0.5))


@pytest.mark.parametrize("on_demand", [0, 0.1])
def test_a_glm_event_is_a_repairable_block(on_demand):
    system = rbd.loads(one_event(tag("GLM", on_demand, 0.01, 0.03, tag("mul", 2, TIME))))
    assert system.availability(25).points[0].unavailability == pytest.approx(0.25 - (0.25 - on_demand) * math.exp(-2))
    assert system.reliability(25) == pytest.approx((1 - on_demand) * math.exp(-0.5))
    assert "availability(t=" in system.warnings[0]


def test_an_exponential_event_beside_a_glm_event_stays_failed():
    laws = {"u": tag("GLM", 0, 0.01, 0.05, TIME), "v": tag("exponential", 0.01, TIME)}
    system = rbd.loads(tree(tag("and", "u", "v"), *(define("basic-event", *pair) for pair in laws.items())))
    assert system.availability(10).points[0].unavailability == pytest.approx(math.expm1(-0.6) * math.expm1(-0.1) / 6)
    assert system.unreliability(10) == pytest.approx(math.expm1(-0.1) ** 2)


def test_the_warning_says_which_mean_of_a_histogram_is_taken():
    assert "as SCRAM takes it" in rbd.loads(one_event(tag("histogram", 0, tag("bin", 0.2, 3)))).warnings[0]


def test_a_model_in_several_files(tmp_path):
    (tmp_path / "data").mkdir()
    main, first, second = (tmp_path / name for name in ("tree.xml", "data/a.xml", "data/b.xml"))
    main.write_text(file_of(define("gate", "top", tag("and", "a", "b"))))
    first.write_text(tag("opsa-mef", tag("model-data", define("basic-event", "a", 0.1)), tag("include", file="b.xml")))
    second.write_text(tag("opsa-mef", tag("model-data", define("basic-event", "b", 0.2))))
    assert rbd.load(main, include=[first, second]).unreliability() == pytest.approx(0.02)
    second.write_text("\n\n" + tag("model-data", define("basic-event", "b", 7)))
    with pytest.raises(InputError, match=r"b\.xml:3: block 'b'"):
        rbd.load(main, include=first)
    second.write_text(tag("opsa-mef", tag("include", file="a.xml")))
    with pytest.raises(InputError, match="includes itself"):
        rbd.load(main, include=first)


def test_a_shared_gate_is_one_subsystem_at_any_depth():
    gates = [define("gate", f"g{i}", tag("or", *[tag("gate", name_=f"g{i + 1}")] * 2)) for i in range(2000)]
    model = parse_model(file_of(*gates, define("gate", "g2000", "a"), define("basic-event", "a")))
    assert (len(model.subsystems), list(model.parameters)) == (2000, ["p_a"])


def group(model):
    members = tag("members", *(tag("basic-event", name_=name) for name in "uv"))
    return define("CCF-group", "pumps", members, tag("distribution", 0.1), tag("factor", 0.2, level=2), model=model)


def test_beta_factor_groups():
    model = parse_model(tree(tag("and", "u", "v"), group("beta-factor")))
    assert [(cause.blocks, cause.beta.constant) for cause in model.common_causes] == [(("u", "v"), 0.2)]
    assert model.blocks["u"].keys == {"q": "0.1"}


def test_several_tops():
    text = tree("a", define("gate", "other", "b"))
    with pytest.raises(InputError, match="top, other; pick one with top="):
        parse_model(text)
    assert reliability(parse_model(text, options=ReadOptions(top="other"))) == pytest.approx(0.8)


REFUSED = [
    (tree(tag("or", tag("not", "a", "b"), tag("pand", "b", "c"))), "(?s)<not> has 2.*<pand> is no gate"),
    (tree(tag("and", "u", "v"), group("gamma-factor")), "gamma-factor"),
    (tree("a", define("substitution", "x")), "<define-substitution>"),
    (tree("a", tag("include", file="https://example.org/data.xml")), "is a URL"),
    (tree(tag("atleast", "a", "b", min=3)), "min is '3'"),
    (tree(tag("or", "a", "z")), "'z' is not defined"),
    (tree(tag("gate", name_="a")), "is a basic-event"),
    (tree("g", define("gate", "g", tag("or", "a", "g"))), "input of itself"),
    (tree("a", define("gate", "a", "b")), "already defined"),
    (one_event(tag("mul", 0.5, tag("GLM", 0, 1, 1, TIME))), "<GLM>"),
    (one_event(tag("min", 1, tag("mul", 1e-3, TIME))), "<min>"),
    (one_event(tag("mul", 1e-3, TIME)), "no lifetime law"),
    (one_event(tag("pow", 2)), "cannot take 1"),
    (one_event(tag("parameter", name_="x"), define("parameter", "x", tag("parameter", name_="x"))), "on itself"),
    (one_event(1.5), "block 'e'"),
]


@pytest.mark.parametrize(("text", "said"), REFUSED, ids=range(len(REFUSED)))
def test_what_has_no_diagram_is_refused_by_name(text, said):
    with pytest.raises(InputError, match=said):
        parse_model(text)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("add", *[0.001] * 300), 0.7),
        (tag("sub", 1, tag("exp", tag("neg", tag("mul", TIME, TIME, tag("add", *[0.001] * 300))))), math.exp(-0.3)),
    ],
    ids=["constant", "timed"],
)
def test_a_long_expression_is_cut_into_parameters(expression, expected):
    assert reliability(parse_model(one_event(expression)), 1.0) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (one_event(tag("uniform-deviate", 0.1, 0.1)), "is not drawn"),
        (one_event(X, define("parameter", "x", 0.1, unit="fit")), "without conversion"),
    ],
    ids=["deviate", "unit"],
)
def test_a_value_that_is_taken_as_written_is_told(text, said):
    model = parse_model(text)
    assert reliability(model) == pytest.approx(0.9)
    assert said in warnings_of(model)


def test_a_group_of_exponential_events_shares_out_their_rate():
    pumps = group("beta-factor").replace(tag("distribution", 0.1), tag("distribution", tag("exponential", 0.1, TIME)))
    system = rbd.loads(tree(tag("and", "u", "v"), pumps))
    assert system.reliability(1) == pytest.approx(math.exp(-0.02) * (1 - math.expm1(-0.08) ** 2))
    assert "shares out the members' hazard rate" in system.warnings[0]
