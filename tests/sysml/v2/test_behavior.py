import pytest

from mbse_hra.sysml.graph import Kind
from tests.support.sysml2_models import read_texts


def activity(body):
    model = read_texts(f"action def A {{ {body} }}")
    assert model.messages == []
    return model


@pytest.mark.parametrize(
    ("body", "links"),
    [
        ("first start; then action a; then action b; then done;", ["a -> b", "b -> done", "start -> a"]),
        ("action a; action b; first a then b; succession s first b if x then a;", ["a -> b", "b -> a [x]"]),
        ("action a; then c; then action b; action c;", ["a -> b", "a -> c"]),
        ("action a; attribute n; first a then a; then action b;", ["a -> a", "a -> b"]),
        ("action a; action b; first a; then b;", ["a -> b", "start -> a"]),
        ("fork f; then a; then b; action a; action b;", ["f -> a", "f -> b"]),
        (
            "decide d; if n  < // note\n 3 then a; if true then a; else done; action a;",
            ["d -> a", "d -> a [n < 3]", "d -> done [else]"],
        ),
        ("action done; action a; then done;", ["a -> done"]),
        ("action a; then terminate;", ["a -> final"]),
    ],
)
def test_successions(body, links):
    assert activity(body).links() == links


def test_start_and_done_are_not_namesakes_further_out():
    model = read_texts("package P { action start; action def A { first start; then done; } }")
    assert [(e.id, e.kind) for e in model.of_kind(Kind.INITIAL, Kind.FINAL)] == [
        ("P::A::start", "initial"),
        ("P::A::done", "final"),
    ]


def test_a_branch_becomes_a_decision_and_a_merge():
    model = activity("action a; then action d if x action yes { } else action no { } then action z;")
    assert model.links() == [
        *("a -> d", "d -> no [else]", "d -> yes [x]"),
        *("merge -> z", "no -> merge", "yes -> merge"),
    ]
    assert {element.owner.id for element in model.elements[1:]} == {"A"}


def test_else_if_chains_decisions():
    model = activity("if x action p { } else action e if y action q { } then done;")
    assert model.links() == [
        *("decision -> e [else]", "decision -> p [x]", "e -> merge [else]", "e -> q [y]"),
        *("merge -> done", "merge -> merge", "p -> merge", "q -> merge"),
    ]


def test_a_loop_tests_before_and_after_its_body():
    model = activity("first start; then action w while x action body { } until y; then done;")
    assert sorted((f.sources[0].id, f.targets[0].id, f.guard) for f in model.of_kind(Kind.CONTROL_FLOW)) == [
        ("A::(end of w)", "A::done", ""),
        ("A::(test of w)", "A::(end of w)", "else"),
        ("A::(test of w)", "A::body", "x"),
        ("A::(until of w)", "A::(end of w)", "y"),
        ("A::(until of w)", "A::w", "else"),
        ("A::body", "A::(until of w)", ""),
        ("A::start", "A::w", ""),
        ("A::w", "A::(test of w)", ""),
    ]


def test_a_loop_alone_has_a_start_and_an_end():
    assert activity("loop action body { } until y;").links() == [
        *("body -> decision", "decision -> flow_final [y]", "decision -> merge [else]"),
        *("initial -> merge", "merge -> body"),
    ]


@pytest.mark.parametrize(
    ("body", "holder", "gap"),
    [
        ("action a; then b;", "A", "names 'b', which is in none"),
        ("action a; action a; first start then a;", "A", "declared twice"),
        ("then action a;", "A", "from no known step"),
        ("variation action v { variant action x; }", "v", "no variant is chosen"),
        ("perform elsewhere;", "elsewhere", "rests on 'elsewhere'"),
        ("action a; flow from gone.x to a.y;", "A", "a flow ends at 'gone::x'"),
        ("state s { do assign n := 1; }", "s", "'do' action assigns"),
    ],
)
def test_what_the_graph_cannot_say_is_a_gap(body, holder, gap):
    (clause,) = activity(body)[holder].gaps
    assert gap in clause


def test_a_flow_between_pins_joins_their_actions():
    model = activity("in p; action a { out x; } action b { in y; } flow a.x to b.y; flow from p to b.y;")
    assert model.links(Kind.OBJECT_FLOW) == ["a -> b"]
    assert activity("action a; action b; flow { end ::> b; end ::> a; }").links(Kind.OBJECT_FLOW) == [
        "b -> a"
    ]


@pytest.mark.parametrize(
    ("action", "effect", "steps"),
    [
        ("action a assign p.x := x + 1;", "p.x := x + 1", 0),
        ("action a { doc /* d */ assign x := 1; then assign y := x; }", "x := 1; y := x", 0),
        ("action a { assign x := x + 1; assign y := 2; }", "x := x + 1; y := 2", 0),
        ("action a { assign x := 1; assign y := x; }", "", 2),
        ("action a { assign x := 1; then action b; }", "", 2),
        ('action a { language "C" /* x++; */ }', "x++;", 0),
    ],
)
def test_assignments_are_an_effect_where_their_order_is_known(action, effect, steps):
    action = activity(action)["a"]
    assert (action.effect, sum(child.kind is Kind.ACTION for child in action.children)) == (effect, steps)


def test_a_state_machine():
    model = read_texts("""
        attribute def <g> Go;
        state def M {
            entry; then off;
            state off { entry assign n := 0; exit action { assign n := 1; then assign m := n; } }
            accept g if n < 2 do assign n := n + 1 then on;
            state on { entry send Go() to x; }
            transition stop first on accept s : Stop via p do action ring then done;
            transition late first on accept after 3 then off;
        }
    """)
    assert model.links() == ["off -> on [n < 2]", "on -> done", "on -> off", "start -> off"]
    go = model["(off -> on)"]
    assert (go.kind, go.triggers, go.effect) == ("transition", ("Go",), "n := n + 1")
    assert (model["off"].effect, model["off"].exit_effect) == ("n := 0", "n := 1; m := n")
    assert model["on"].effect == "send Go() to x"
    assert (model["stop"].triggers, model["stop"].effect, model["ring"].kind) == (("Stop",), "", "action")
    assert "only signals are read" in model["late"].gaps[0]


@pytest.mark.parametrize(
    "start",
    ["entry action initial; transition initial then s;", "entry action i; then s;", "first start then s;"],
)
def test_each_way_to_start_a_machine(start):
    model = read_texts(f"part p {{ exhibit state m {{ {start} state s; }} }}")
    assert (model.links(), model["m"].kind, model.graph.counts["actions"]) == (
        ["start -> s"],
        "state_machine",
        0,
    )


def test_the_states_of_a_parallel_machine_are_regions():
    model = read_texts("state def M parallel { state r { state s; } state q; }")
    assert [element.kind for element in model.elements] == ["state_machine", "region", "state", "region"]


def test_performers():
    model = read_texts("""
        action a; action b;
        part def Crew { action own { action inner; } }
        part op { perform a; }
        part robot;
        allocate b to robot;
    """)
    performers = {e.id: [p.id for p in e.performers] for e in model.of_kind(Kind.ACTION)}
    assert performers == {
        "a": ["op"],
        "op::a": ["op"],
        "b": ["robot"],
        "Crew::own": ["Crew"],
        "Crew::own::inner": [],
    }


def test_requirements_and_relationships():
    model = read_texts("""
        requirement <'HR-1'> r { doc /* Rarely,
                                       * if ever. */ }
        action a; part p { satisfy r; not satisfy r; }
        satisfy r by a;
        satisfy requirement inline by p;
        dependency d from a, p to r, gone;
    """)
    assert (model["r"].value, model["r"].documentation) == ("HR-1", "Rarely,\nif ever.")
    assert model.links(Kind.SATISFY) == ["a -> r", "p -> inline", "p -> r"]
    assert model.links(Kind.DEPENDENCY) == ["a, p -> r"]
    assert model["d"].gaps == ("it names 'gone', which is in none of the files",)
    assert model.graph.counts == {
        **dict.fromkeys(("activities", "state_machines", "blocks", "stereotype_applications"), 0),
        "actions": 1,
        "requirements": 2,
    }
