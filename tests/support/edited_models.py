"""Random projects and random edits to them, which hold a session against whole runs."""

import json
import random
import re
import shutil
from pathlib import Path

import mbse_hra
from mbse_hra.api.incremental.session import Session
from mbse_hra.model.schema import ENUMS
from tests.occurrences.generated import Generated
from tests.support import side_studies, task_models
from tests.support.random_procedures import RandomProcedure

EXAMPLES = Path(__file__).parents[2] / "examples"
_TAG = re.compile(r'(\w+) = ("[^"\n]*"|[\w.:]+);')
_TEXTS = {
    "generic_task": ("A1", "A2", "A3", "B1", "C1", "D", "E", "F", "G"),
    "epcs": ("8:0.1", "9:0.25; 10:0.1", "8:0.2; 11:0.05", "12:0.3", ""),
    "table_item": ("T20-7.1", "T20-7.2", "T20-7.3", "T20-6.1", "T20-10.1"),
    "failure_type": ("E1", "E3", "O2", "I1"),
    "rationale": ("seen", "the slip rate", "Ω } ; 𝔘", "mbse-hra"),
}
_TYPED = (" ", "\n", "}", "{", ";", '"', "/*", "//", "//*", "0", "x", "é", "\r", "\0", "-", "::")
_RATINGS = (
    "Direct { hep = 0.02; error_factor = 3; }",
    'Direct { rationale = "seen"; hep = 0.1; }',
    "Direct { error_factor = 2; hep = slip; }",
    'Heart { generic_task = "F"; epcs = "8:0.1; 9:0.2"; }',
    'Nara { generic_task = "A1"; epcs = "8:0.1"; }',
    "SparH { action_stress = PsfStress::high; observed_errors = 1; opportunities = 40; }",
    'Therp { table_item = "T20-7.1"; multipliers = 1.5; }',
    "CreamBasic { organisation = Organisation::efficient; procedures = Procedures::acceptable; }",
    'CreamExtended { failure_type = "E3"; available_time = AvailableTime::adequate; }',
    "CreamSun { time_of_day = TimeOfDay::adjusted; context = room; }",
)


def _package(body, name="P"):
    return f"package {name} {{ private import HRA::*; private import ScalarValues::*;\n{body}\n}}\n"


def _crew(pick):
    """Tasks by every method: alone, called, overridden, performed, in sequences, procedures and trees."""

    def task(name, more=""):
        rating = pick.choice(_RATINGS)
        rating = rating.replace("; ", ";\n    ") if pick.random() < 0.2 else rating
        return f"action {name} {{ {more} @{rating} }}\n"

    after = "@HumanTask { depends_on = a.metadata; dependence = Dependence::low; limit = 0.2; }"
    parts = [
        "#parameter attribute slip : Real = 0.03;\n"
        "#context part room { @Context { organisation = Organisation::deficient; } }\n"
        "#human part def Crew { @Context { crew_collaboration = CrewCollaboration::efficient; }\n"
        f"{task('a')}{task('b', after)}{task('c')}}}\npart crew : Crew;\n"
    ]
    optional = (
        "part night : Crew { @Context { time_of_day = TimeOfDay::unadjusted; } }\n",
        f"{task('def Called')}action call : Called;\naction again : Called;\n",
        "action def Base { @Direct { hep = 0.1; error_factor = 3; } }\n"
        "action other : Base { @Direct { hep = 0.2; } }\naction plain : Base;\n",
        'action def Rated { @Heart { generic_task = "F"; epcs = "8:0.1"; } }\n'
        'action narrower : Rated { @Heart { epcs = "8:0.2; 11:0.05"; } }\n',
        "action def One { @Direct { hep = 0.1; } }\naction def Two { @Direct { hep = 0.1; } }\n"
        "action both : One, Two;\n",
        'action two { @Direct { hep = 0.1; governing = true; }\n@Nara { generic_task = "A2"; } }\n',
        "action twice { @Direct { hep = 0.1; }\n@Direct { hep = 0.1; } }\n",
        "action x; action y;\nmetadata Direct about x, y { hep = 0.2; }\n",
        f"action series {{ @Therp {{ fails_when = FailsWhen::any_step; }}\n{task('s1')}{task('s2')}"
        f"action inner {{ @Therp {{ fails_when = FailsWhen::all_steps; }}\n{task('s3')}{task('s4')}}} }}\n",
        f"#procedure action def Job {{ first start;\nthen {task('p1')}then {task('p2')}then done; }}\n"
        "action job : Job;\n"
        + pick.choice(("", "#andGate part lost;\ndependency lost to job, crew::c;\n"))
        + pick.choice(("", "#orGate part spoilt;\ndependency spoilt to Job, crew::a;\n")),
        f"#procedure action def Retry {{ first start;\nthen {task('go')}then decide d;\n"
        "succession first d then go { @Chance { probability = 0.2; } }\nfirst d then stop;\n"
        "action stop { @Chance { probability = 0.01; } }\nthen done; }\n"
        + pick.choice(("", "#procedure action outer { first start; then action r : Retry; then done; }\n"))
        + pick.choice(("", "action retry : Retry;\n#orGate part late;\ndependency late to retry;\n")),
        f"action chain {{ @Therp {{ fails_when = FailsWhen::any_step; }}\n{task('hand')}"
        "action motor { @Chance { probability = 0; } }\n}\n",
        f"{task('lone')}#procedure action round {{ first start; then perform action step ::> lone;\n"
        "then done; }\n",
        "#orGate part top { part seal { @BasicEvent { probability = 0.002; error_factor = 3; } } }\n"
        "dependency top to crew::b;\nrequirement safe { @Limit { maximum = 0.1; } }\nsatisfy safe by top;\n",
        "requirement rare { @Limit { maximum = 0.05; } }\nsatisfy rare by crew;\n",
        'part better { @DesignVariant { settings = "slip = 0.001"; } }\n',
        "action set { @Direct { hep = 0.3; error_factor = 2; } }\n"
        'part lower { @DesignVariant { settings = "set.hep = 0.1"; } }\n',
    )
    return _package("".join(parts + [part for part in optional if pick.random() < 0.4]))


def random_project(folder, seed):
    """Writes the files. Returns the model's paths, the study's, and further arguments of a session."""
    pick, model, study = random.Random(seed), folder / "model.sysml", folder / "study.sysml"
    kind = ("crew", "reuse", "crew", "side", "crew", "xmi", "procedure", "crew", "example", "tasks")[
        seed % 10
    ]
    options = {"case": pick.choice(("nominal", "nominal", "worst")), "tolerance": 1e-2}
    arguments = {"keep_going": pick.random() < 0.5, "options": mbse_hra.Options(**options)}
    if kind == "example":
        name = pick.choice(("submarine", "lathe", "robot_cell"))
        return [Path(shutil.copytree(EXAMPLES / name / "sysml2", folder / name))], [], arguments
    text = {
        "crew": lambda: _crew(pick),
        "reuse": lambda: _package(Generated(seed, spread=seed % 4 == 1).text()),
        "procedure": lambda: RandomProcedure(seed).text(),
        "tasks": lambda: task_models.sysml(task_models.random_sketch(seed)),
    }.get(kind, lambda: side_studies.PLANT)()
    if kind == "procedure":
        text = _package(f"#procedure action def Job {{\n{text}\n}}")
    model.write_bytes(
        text.replace("\n", pick.choice(("\n", "\n", "\r\n"))).encode(pick.choice(("utf-8", "utf-8-sig")))
    )
    if kind == "xmi":
        mbse_hra.convert(model, "papyrus", folder / "xmi")
        model = folder / "xmi"
    if kind in ("side", "xmi"):
        human = pick.choice(("", "    metadata Human about Plant::operator;\n"))
        study.write_text(side_studies.STUDY.replace("    #parameter", f"{human}    #parameter"), "utf-8")
    elif kind == "crew" and pick.random() < 0.4:
        about = pick.choice(_RATINGS[:2] + _RATINGS[3:-1]).replace(" {", " about P::Crew::c {")
        study.write_text(_package(f"metadata {about}", "Study"), "utf-8")
    return [model], [study] if study.exists() else [], arguments


def _other_value(pick, tag, old):
    if old.startswith('"'):
        return f'"{pick.choice(_TEXTS[tag])}"' if tag in _TEXTS else old.replace("0.", "0.0")
    if (enum := old.partition("::")[0]) in ENUMS:
        return f"{enum}::{pick.choice((*ENUMS[enum].literals, 'unspecified'))}"
    if old in ("true", "false"):
        return pick.choice(("true", "false"))
    if tag in ("error_factor", "multipliers", "opportunities", "observed_errors", "rounds", "at_least"):
        return pick.choice(("1", "2", "3", "10"))
    rare = pick.choice(("0", "1", "7", "slip", "null", "1e-3", "0.1", "0.2"))
    return rare if pick.random() < 0.3 else f"{pick.random() / 3:.{pick.randint(1, 4)}f}"


def random_edit(pick, text):
    """Most change tags' values. The others are any typing."""
    if pick.random() < 0.75 and _TAG.search(text):
        for _ in range(pick.choice((1, 1, 1, 2))):
            tag = pick.choice(list(_TAG.finditer(text)))
            text = text[: tag.start(2)] + _other_value(pick, *tag.groups()) + text[tag.end(2) :]
        return text
    lines, tags = text.splitlines(keepends=True) or [""], list(_TAG.finditer(text))
    line = pick.randrange(len(lines))
    at = (
        pick.randint(*pick.choice(tags).span())
        if tags and pick.random() < 0.7
        else pick.randint(0, len(text))
    )
    return pick.choice(
        (
            text[:at] + pick.choice(_TYPED) + text[at:],
            text[:at] + pick.choice(_TYPED) + text[at + 1 :],
            text[:at] + " " + text[at:],
            text[:at] + text[at + pick.choice((1, 1, 9)) :],
            "".join(lines[:line] + lines[line + 1 :]),
            "".join(lines[: line + 1] + lines[line:]),
            "".join([*lines[:line], f"action new{at} {{ @{pick.choice(_RATINGS[:2])} }}\n", *lines[line:]]),
        )
    )


def as_json(found):
    """With the derivations too, which are worked out as late as the details."""
    lists = {key: getattr(found, key, ()) for key in ("diagnostics", "results", "verdicts")}
    shown = {key: [each.to_json() for each in items] for key, items in lists.items()}
    shown["derivations"] = [list(result.derive()) for result in lists["results"]]
    return json.loads(json.dumps(shown), parse_constant=str)


def whole_run(model, study, keep_going=False, **arguments):
    try:
        return mbse_hra.analyze(mbse_hra.load(model, worksheet=study, keep_going=keep_going), **arguments)
    except mbse_hra.InputError as error:
        return error


def check_edits(folder, seed, count):
    """Returns how many of the edited projects had results."""
    pick = random.Random(f"edits {seed}")
    model, study, arguments = random_project(folder, seed)
    session = Session(model, study, **arguments)
    files = [f for path in (*model, *study) for f in (path, *path.glob("*.sysml")) if f.suffix == ".sysml"]
    assert as_json(session.update()) == as_json(whole_run(model, study, **arguments))
    sound, solved = {path: path.read_bytes() for path in files}, 0
    for _ in range(count):
        path = pick.choice(files)
        # Someone who has typed an error soon takes it back.
        texts = dict(sound) if pick.random() < 0.8 else {path: path.read_bytes()}
        texts[path] = random_edit(pick, texts[path].decode()).encode()
        standing = session.update(texts) if pick.random() < 0.8 else None
        for path, data in texts.items():
            path.write_bytes(data)
        standing = standing or session.update(dict.fromkeys(texts))
        assert as_json(standing) == as_json(whole_run(model, study, **arguments))
        if standing.results:
            sound, solved = {path: path.read_bytes() for path in files}, solved + 1
    return solved
