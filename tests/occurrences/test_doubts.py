"""Reuse that once gave a wrong number in silence: each is now right, refused, or reported."""

import pytest

import mbse_hra


def event(probability):
    return f"{{ @BasicEvent {{ probability = {probability}; }} }}"


def rated(hep, more=""):
    return f"{{ @Direct {{ hep = {hep}; }} {more} }}"


FAN = f"part def Fan {{ part stalls {event(0.2)} }}"
FEED = f"""part def Feed {{ part cut {event(0.1)} }}
    part def Unit {{ ref part feed : Feed; #orGate part off {{ part own {event(0.5)} }}
    dependency off to feed::cut; }}"""
VALVE = """part def Valve { #parameter attribute p : ScalarValues::Real default 0.1;
    action close { @Direct { parameters = "hep = p"; } } } part worn : Valve { attribute :>> p = 0.3; }"""
UNIT = f"""#endState part top; part def Unit {{ part trip {{ @InitiatingEvent {{ frequency = 2.0; }} }}
    #functionalEvent part f {{ part e {event(0.1)} }} #eventSequence part ok; #eventSequence part bad;
    dependency trip to f; #onSuccess dependency f to ok; #onFailure dependency f to bad;
    dependency bad to top; }}"""
TYPES = f"part def A {event(0.1)} part def B {event(0.3)}"
RIGHT = {
    "a placeholder that a usage fills": (
        f"""{FAN} part def Rack {{ part fans : Fan[*]; #orGate part hot; dependency hot to fans::stalls; }}
        part r : Rack {{ part :>> fans[4]; }} #orGate part top; dependency top to r::hot;""",
        1 - 0.8**4,
    ),
    "a reference that every usage binds": (
        f"""{FEED} part f : Feed; part g : Feed; #andGate part top; dependency top to u::off, v::off;
        part u : Unit {{ ref part :>> feed = f; }} part v : Unit {{ ref part :>> feed = f; }}""",
        0.1 + 0.9 * 0.5**2,
    ),
    "a parameter that is named through a usage": (
        """part def Fan { #parameter attribute q : ScalarValues::Real default 0.1; }
        part worn : Fan { attribute :>> q = 0.5; } part fan : Fan; #andGate part top {
        part a { @BasicEvent { parameters = "probability = worn::q"; } }
        part b { @BasicEvent { parameters = "probability = fan::q"; } } }""",
        0.5 * 0.1,
    ),
    "a parameter of a member, which one usage redefines": (
        """part def Fan { #parameter attribute q : ScalarValues::Real default 0.1; }
        part def Rack { part f : Fan; part e { @BasicEvent { parameters = "probability = f::q"; } } }
        part a : Rack { part :>> f { attribute :>> q = 0.5; } } part b : Rack;
        #andGate part top; dependency top to a::e, b::e;""",
        0.5 * 0.1,
    ),
    "a subtype's member that joins an inherited gate": (
        f"""part def Train {{ #orGate part lost {{ part x {event(0.1)} }} }}
        dependency Train::lost to Long::y; part def Long :> Train {{ part y {event(0.2)} }}
        part a : Train; part b : Long; #andGate part top; dependency top to a::lost, b::lost;""",
        0.1 * (1 - 0.9 * 0.8),
    ),
    "a step that performs a part's action under another name": (
        f"""{VALVE} #procedure action top {{ perform action shut ::> worn.close; }}""",
        0.3,
    ),
    "a reference that is bound away from its default": (
        """part def Data { #parameter attribute q : ScalarValues::Real default 0.1; }
        part best : Data { attribute :>> q = 0.001; } part plain : Data;
        part def T { ref part d : Data default best;
            part e { @BasicEvent { parameters = "probability = d.q"; } } }
        part a : T; part b : T { ref part :>> d = plain; }
        #andGate part top; dependency top to a::e, b::e;""",
        0.001 * 0.1,
    ),
    "a defect that is named from the middle of its path": (
        f"""action def K {{ attribute d : ScalarValues::Boolean := false {{ @Defect; }}
            action z {rated(0.1, "@DefectEffect { sets_on_error = d; }")} }} action def O {{ action x : K; }}
        action def top {{ @Procedure {{ error = "x.d"; }} action o : O; }}""",
        0.1,
    ),
    "the ends of a connection": (
        f"""{UNIT} part a : Unit; part b : Unit;
        connection def Tie {{ end part x : Unit; end y : Unit; }} connection c : Tie connect a to b;""",
        2 * 2.0 * 0.1,
    ),
    "a step that a redefinition renames": (
        f"""action def W {{ @Procedure {{ error = "a.incorrect"; }} action a {rated(0.1)} }}
        action def top :> W {{ action b :>> a {rated(0.3)} }}""",
        0.3,
    ),
    "an outcome of a procedure that another calls twice": (
        f"""#procedure action def Once {{ action a {rated(0.1)}
            attribute o : ScalarValues::Boolean {{ @Outcome {{ condition = "a.incorrect"; }} }} }}
        #procedure action def Twice {{
            attribute j : ScalarValues::Integer := 0 {{ @IntegerRange {{ maximum = 2; }} }}
            first start; then merge m; then action x : Once; then assign j := j + 1;
            then decide d; if j < 2 then m; else done; }}
        #orGate part top; dependency top to Twice::x::o;""",
        1 - 0.9**2,
    ),
    "a perform with an argument": (
        f"""action a {rated(0.1, "in x;")} part p {{ attribute y; perform a {{ in x = y; }} }}
        #andGate part top; dependency top to a, p::a;""",
        0.1,
    ),
    "a nested definition that is used elsewhere": (
        f"#orGate part top {{ {TYPES} }} #orGate part other {{ part a : top::A; }}",
        1 - 0.9 * 0.7,
    ),
    "a nested definition that only types the gate's own parts": (
        f"#orGate part top {{ part def A {event(0.1)} part a : A[2]; }}",
        1 - 0.9**2,
    ),
}
REFUSED = {
    "refers to 2 occurrences": f"{FEED} part feeds : Feed[2]; part u : Unit;",
    "is a Procedure": f"""#procedure action def B {{ action a {rated(0.1)} }}
        action def S {{ @Therp; action x : B; }}""",
    "'f' is a variation": f"""{FAN} variation part f : Fan {{ variant part a : Fan; variant part b : Fan; }}
        #orGate part top; dependency top to f::stalls;""",
    "initiating events of 'u'": f"{UNIT} variation part u : Unit {{ variant part a : Unit; }}",
    "no path leads to 'b'": f"""action def S {{ @Therp {{ fails_when = "all_steps"; }}
        action b {rated(0.2)}        first start; then action a {rated(0.1)} then done; }}""",
    "once for each": f"""action def S {{ @Therp; first start; then fork f; then a; then b;
        action a {rated(0.1)} then m; action b {rated(0.2)} then merge m; then action z {rated(0.3)} }}""",
    "put it in an action": f"""#procedure action def W {{ attribute wet : ScalarValues::Boolean = true;
        first start; then action w[3] if wet {{ action a {rated(0.1)} }} then done; }}""",
    "redefines a transition": """state def L { entry; then Off; state Off; state On;
        transition t first Off then On; } state l : L { action :>> t { @Chance { probability = 0.5; } } }""",
    "beside it and elsewhere": f"{TYPES} part spare : A; #orGate part top {{ part a : A; ref part r : A; }}",
    "inherits one maximum": f"""requirement def A {{ @Limit {{ maximum = 0.1; }} }} action a {rated(0.05)}
        requirement def B {{ @Limit {{ maximum = 0.01; }} }} requirement r : A, B; satisfy r by a;""",
    "but trees hold its usages": f"""part def A {event(0.1)} part def B {event(0.1)}
        #andGate part top {{ part a : A; part b : B; }}
        part both {{ @CommonCauseGroup {{ beta = 0.2; }} }} dependency both to A, B;""",
}
WARNED = {
    "inherits one probability": f"{TYPES} #orGate part top {{ part x : A, B; }}",
    "as two events": f"{TYPES} #andGate part top {{ part a : A; }} dependency top to A;",
    "counts as a second one": f"""action def Job {{ action t {rated(0.1)} }} action job : Job;
        part p {{ perform job {{ action :>> t {rated(0.3)} }} }}""",
    "which is another occurrence": f"""part def Train {{ part x {event(0.1)} part y {event(0.1)} }}
        part def Old :> Train {{ part :>> x; }} #andGate part top; dependency top to Old::x, Train::y;""",
    "does not inherit the settings": f"""action a {rated(0.1)}
        part def V {{ @DesignVariant {{ settings = "a.hep = 0.2"; }} }}
        part w : V {{ @DesignVariant {{ settings = "a.error_factor = 2"; }} }}""",
    "as it is declared": f"{VALVE} action again :> worn.close {{ @Direct {{ multipliers = 2.0; }} }}",
    "rounds or copies": f"""action def S {{ action a {rated(0.1)} action b {rated(0.2)} }}
        action def P {{ @Procedure {{ error = "x.a.incorrect and x.b.incorrect"; }} action x : S[3]; }}""",
    "members or tags of": f"""action def Easy {{ @Direct {{ hep = 0.1; multipliers = 0.1; }} }}
        action def Hard {rated(0.2)} action def J {{ action x : Easy; }}
        action j : J {{ action :>> x : Hard; }}""",
    "who performs what it calls": """#human part p { @Context { time_of_day = TimeOfDay::adjusted; } }
        #human part q { @Context { time_of_day = TimeOfDay::unadjusted; } }
        action def Job { action k { @CreamSun; } } allocate Job to p; action b : Job; allocate b to q;""",
    "starts that afresh": f"""action def S {{ attribute hard : ScalarValues::Boolean := false;
        action a {rated(0.1)} }} #procedure action def W {{ first start;
        then assign x.hard := true; then action x : S; then done; }}""",
    "of the whole model": f"""{FAN} part a : Fan {{
        part better {{ @DesignVariant {{ settings = "stalls.probability = 0.1"; }} }} }}""",
    "does not hold for": f"""part def Pair {{
        #andGate part both {{ part x {event(0.1)} part y {event(0.1)} }} }}
        part pairs : Pair[2]; part cause {{ @CommonCauseGroup {{ beta = 0.1; }} }}
        dependency cause to Pair::both::x, Pair::both::y;""",
    "is part of no procedure": """action def J { action a { @CreamSun; } part d { @Period { share = 1; } } }
        #procedure action def W { @Context { time_of_day = TimeOfDay::adjusted; } action j : J; }""",
    "count as two runs": f"""action a {rated(0.1)} action def S {{ @Therp {{ fails_when = "all_steps"; }}
        perform action x ::> a; perform action y ::> a; }}""",
    "different rounds": f"""action def P {{ @Procedure {{ error = "a.incorrect and b.correct"; }}
        first start; then merge m; then action a {rated(0.1)} then action b {rated(0.2)}
        then decide more {{ @Chance {{ probability = 0.5; }} }} if true then m; else done; }}""",
}


@pytest.mark.parametrize(("text", "expected"), RIGHT.values(), ids=RIGHT)
def test_the_value_is_right(sysml, text, expected):
    (top,) = (result for result in mbse_hra.analyze(sysml(text)).results if result.id == "P::top")
    assert top.value == pytest.approx(expected)


@pytest.mark.parametrize("words", REFUSED)
def test_it_is_refused(sysml, words):
    with pytest.raises(mbse_hra.InputError, match=words):
        mbse_hra.analyze(sysml(REFUSED[words]))


@pytest.mark.parametrize("words", WARNED)
def test_it_gets_a_warning(sysml, words):
    assert any(words in found.cause for found in mbse_hra.analyze(sysml(WARNED[words])).diagnostics)


def test_one_usage_cannot_set_a_nested_definition(sysml):
    path = sysml(f"#orGate part def Train {{ action def X {rated(0.1)} }} part a : Train; part b : Train;")
    with pytest.raises(mbse_hra.InputError, match="one usage cannot change"):
        mbse_hra.analyze(path, settings={"a::X.hep": 0.2})


def test_an_activitys_conditions_read_the_arguments_of_its_call(sysml):
    functions = ", ".join(
        f"CognitiveFunction::{f}" for f in ("observation", "interpretation", "planning", "execution")
    )
    path = sysml(f"""attribute def Stroke;
        attribute strokes : ScalarValues::Integer := 0 {{ @IntegerRange {{ maximum = 5; }} }}
        state def Counter {{ entry; then Ready; state Ready;
            transition first Ready accept Stroke if strokes < 5
                do assign strokes := strokes + 1 then Ready; }}
        action def Prime {{ in wanted : ScalarValues::Integer default 1;
            @TaskActivity {{ repeat_condition = "strokes < wanted";
                completion_condition = "strokes >= wanted"; }}
            action pull {{ @HumanAction {{ signal = Stroke.metadata; }} }} }}
        part def Rig {{ @TaskModel; @Cognition {{ cpc_sum = 0; switched_off = ({functions}); }}
            action job {{ @TaskActivity; action prime : Prime {{ in wanted = 4; }} }} state counter : Counter;
            attribute primed : ScalarValues::Boolean {{ @Outcome {{ condition = "strokes == 4"; }} }} }}""")
    # With every error switched off, the person pulls as often as the call asks.
    assert [result.value for result in mbse_hra.analyze(path).results] == [pytest.approx(1)]


def test_a_setting_does_not_split_what_a_reference_names(sysml):
    path = sysml(f"{FEED} part f : Feed; part u : Unit {{ ref part :>> feed = f; }}")
    with pytest.raises(mbse_hra.InputError, match="only refers to something"):
        mbse_hra.analyze(path, settings={"u::feed::cut.probability": 0.2})


@pytest.mark.parametrize("name", ["a", "Sensor"])
def test_a_setting_keeps_a_shared_draw(sysml, name):
    path = sysml("""part def Sensor { @BasicEvent { probability = 0.001; error_factor = 3; } }
        #andGate part top { part a : Sensor; part b : Sensor; }""")
    options = mbse_hra.Options(uncertainty=True)
    (top,) = mbse_hra.analyze(path, settings={f"{name}.probability": 0.001}, options=options).results
    assert top.upper == pytest.approx((0.001 * 3) ** 2, rel=0.02)


def test_a_setting_keeps_the_draw_of_a_parameter(sysml):
    sensor = "{ @BasicEvent { probability = q; error_factor = 3; } }"
    path = sysml(f"""#parameter attribute q : ScalarValues::Real = 0.001;
        #andGate part top {{ part a {sensor} part b {sensor} }}""")
    options = mbse_hra.Options(uncertainty=True)
    (top,) = mbse_hra.analyze(path, settings={"a.probability": 0.001}, options=options).results
    assert top.upper == pytest.approx((0.001 * 3) ** 2, rel=0.02)


def test_who_performs_one_usage_lends_no_context_to_another(sysml):
    def hep_of_a(more):
        path = sysml(f"""part def Desk {{
            action log {{ @CreamSun {{ time_of_day = TimeOfDay::unadjusted; }} }} }}
            part a : Desk; part b : Desk; #orGate part top; dependency top to a::log; {more}""")
        return next(result.value for result in mbse_hra.analyze(path).results if result.name == "top")

    expert = "#human part expert { @Context { training_experience = adequate_high; } perform b.log; }"
    assert hep_of_a(expert) == hep_of_a("")


def test_a_performer_that_is_replaced_lends_no_context(sysml):
    def hep_of_b(default):
        path = sysml(f"""#human part senior {{ @Context {{ training_experience = adequate_high; }} }}
            #human part trainee {{ @Context {{ time_of_day = TimeOfDay::unadjusted; }} }}
            part def Desk {{ ref part who default {default};
                action log {{ @CreamSun; }} allocate log to who; }}
            part a : Desk; part b : Desk {{ ref part :>> who = trainee; }}
            #orGate part top; dependency top to b::log;""")
        return next(result.value for result in mbse_hra.analyze(path).results if result.name == "top")

    assert hep_of_b("senior") == hep_of_b("trainee")


def test_a_setting_that_fits_an_inherited_and_a_declared_member_is_refused(sysml):
    path = sysml(f"""{FAN} part fan : Fan; part spare {{ part fan : Fan {{ part :>> stalls; }} }}
        #orGate part top; dependency top to fan::stalls;""")
    with pytest.raises(mbse_hra.InputError, match="fits P::spare::fan::stalls, P::fan::stalls"):
        mbse_hra.analyze(path, settings={"fan::stalls.probability": 0.3})
    assert mbse_hra.analyze(path, settings={"P::fan::stalls.probability": 0.3}).results[0].value == 0.3
