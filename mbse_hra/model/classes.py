"""The classes of the HRA model.

Generated from metamodels/hra.ecore by `make generate`. Do not edit.
"""

from __future__ import annotations

from typing import Literal

from mbse_hra.model.reflection import Located, record

NodeKind = Literal["initial", "final", "flow_final", "decision", "merge", "fork", "join", "object_node"]
RelationshipKind = Literal["satisfy", "allocate", "dependency"]
Organisation = Literal["very_efficient", "efficient", "inefficient", "deficient", "improved", "not_significant", "reduced", "not_used"]
WorkingConditions = Literal["advantageous", "compatible", "incompatible", "improved", "not_significant", "reduced", "not_used"]
InterfaceSupport = Literal["supportive", "adequate", "tolerable", "inappropriate", "improved", "not_significant", "reduced", "not_used"]
Procedures = Literal["appropriate", "acceptable", "inappropriate", "improved", "not_significant", "reduced", "not_used"]
SimultaneousGoals = Literal["below_capacity", "at_capacity", "above_capacity", "not_significant", "reduced", "not_used"]
AvailableTime = Literal["adequate", "temporarily_inadequate", "continuously_inadequate", "improved", "not_significant", "reduced", "not_used"]
TimeOfDay = Literal["adjusted", "unadjusted", "not_significant", "reduced", "not_used"]
TrainingExperience = Literal["adequate_high", "adequate_limited", "inadequate", "improved", "not_significant", "reduced", "not_used"]
CrewCollaboration = Literal["very_efficient", "efficient", "inefficient", "deficient", "improved", "not_significant", "reduced", "not_used"]
CpcAdjustment = Literal["none", "hollnagel", "safphr"]
CognitiveFunction = Literal["observation", "interpretation", "planning", "execution"]
Dependence = Literal["zero", "low", "moderate", "high", "complete"]
Weighting = Literal["cpcs", "control_mode"]
PsfTime = Literal["inadequate", "barely_enough", "nominal", "extra", "expansive", "unknown"]
PsfStress = Literal["extreme", "high", "nominal", "unknown"]
PsfComplexity = Literal["high", "moderate", "nominal", "obvious_diagnosis", "unknown"]
PsfExperience = Literal["low", "nominal", "high", "unknown"]
PsfProcedures = Literal["none", "incomplete", "poor", "nominal", "symptom_oriented", "unknown"]
PsfErgonomics = Literal["missing_or_misleading", "poor", "nominal", "good", "unknown"]
PsfFitness = Literal["unfit", "degraded", "nominal", "unknown"]
PsfWorkProcesses = Literal["poor", "nominal", "good", "unknown"]
TaskType = Literal["diagnosis_only", "action_only", "diagnosis_and_action"]
TherpStress = Literal["very_low", "optimum", "moderately_high", "extremely_high"]
TherpExperience = Literal["skilled", "novice"]
FailsWhen = Literal["any_step", "all_steps"]
DistributionKind = Literal["lognormal", "gamma", "beta", "normal", "uniform"]
CommonCauseModel = Literal["beta_factor", "mgl", "alpha_factor", "phi_factor"]
Training = Literal["trained", "untrained"]
Practice = Literal["regular", "occasional", "never"]
Distraction = Literal["low", "moderate", "high"]
Fatigue = Literal["rested", "tired", "exhausted"]
Impairment = Literal["unimpaired", "impaired"]
Ability = Literal["normal", "reduced"]
Misuse = Literal["unlikely", "tempting"]
SecondActor = Literal["independent", "teammate", "absent"]
CueStrength = Literal["clear", "faint", "absent"]
Instrumentation = Literal["annunciated", "marked", "plain", "absent"]
AudibleAlarm = Literal["distinct", "among_many", "absent"]
CueDuration = Literal["persistent", "transient"]
PanelLayout = Literal["stereotyped", "ungrouped", "unconventional"]
Workplace = Literal["in_one_view", "nearby", "remote"]
SystemComplexity = Literal["simple", "complicated"]
WorkEnvironment = Literal["benign", "adverse"]
SystemFeedback = Literal["immediate", "delayed", "absent"]
Repeats = Literal["rework", "new_work"]
TaskOperator = Literal["ord", "and_seq", "and_par", "or_seq", "or_par", "optor_seq", "optor_par", "xor_seq"]
ErrorRules = Literal["authors", "gated"]
LimitBasis = Literal["value", "upper"]
Verdict = Literal["pass", "fail", "inconclusive"]


@record
class Model(Located):
    """The part of a system model that bears on human reliability."""

    name: str = ""
    elements: tuple[Element, ...] = ()


@record
class Element(Located):
    """An element of the system model."""

    id: str = ""
    name: str = ""
    documentation: str = ""
    definition: Element | None = None
    generals: tuple[Element, ...] = ()
    performers: tuple[Element, ...] = ()
    gaps: tuple[str, ...] = ()
    traits: tuple[str, ...] = ()
    multiplicity: str = ""
    is_reference: bool | None = None
    subsetted: tuple[Element, ...] = ()
    routes: tuple[str, ...] = ()
    annotations: tuple[Annotation, ...] = ()
    children: tuple[Element, ...] = ()
    owner: Element | None = None


@record
class Package(Element):
    """A package."""


@record
class Block(Element):
    """A block, an actor or a part definition."""


@record
class Part(Element):
    """A part property or a part usage."""


@record
class Partition(Element):
    """A swimlane."""


@record
class Attribute(Element):
    """A value property or a variable."""

    type_name: str = ""
    value: str = ""


@record
class Enumeration(Element):
    """An enumeration, which owns its literals."""


@record
class EnumerationLiteral(Element):
    """A literal of an enumeration."""


@record
class Signal(Element):
    """A signal that a transition can accept."""


@record
class Activity(Element):
    """An activity, an action definition, or another behaviour that can be called."""


@record
class Action(Element):
    """A step of an activity."""

    effect: str = ""


@record
class Node(Element):
    """A control node, an object node or a pseudostate."""

    kind: NodeKind | None = None


@record
class Link(Element):
    """An element with ends."""

    sources: tuple[Element, ...] = ()
    targets: tuple[Element, ...] = ()


@record
class Flow(Link):
    """A control flow, an object flow or a succession."""

    guard: str = ""
    carries_object: bool | None = None


@record
class StateMachine(Element):
    """A state machine or a state definition."""


@record
class Region(Element):
    """One of several concurrent regions."""


@record
class State(Element):
    """A state."""

    effect: str = ""
    exit_effect: str = ""


@record
class Transition(Link):
    """A transition between states."""

    triggers: tuple[str, ...] = ()
    guard: str = ""
    effect: str = ""


@record
class Requirement(Element):
    """A requirement."""

    value: str = ""


@record
class Relationship(Link):
    """A relationship from its clients to its suppliers."""

    kind: RelationshipKind | None = None


@record
class Comment(Link):
    """An annotated comment; its targets are what it is about."""


@record
class OtherElement(Element):
    """An element of any other kind, kept because it owns or is named by one that matters."""

    metaclass: str = ""


@record
class Annotation(Located):
    """A stereotype application, or SysML v2 metadata."""


@record
class Statement(Annotation):
    """An annotation that an analyst writes."""

    rationale: str | None = None
    parameters: tuple[str, ...] = ()


@record
class Human(Statement):
    """A person or a crew. Each action that it performs should be assessed."""


@record
class Automated(Statement):
    """A machine or a program, or a step that one carries out. Such a step needs no assessment, takes no screening HEP, and fails only with its Chance."""


@record
class Context(Statement):
    """CREAM's common performance conditions (CPCs). They hold for every task inside, performed by, or referring to the annotated element."""

    organisation: Organisation | None = None
    working_conditions: WorkingConditions | None = None
    interface_support: InterfaceSupport | None = None
    procedures: Procedures | None = None
    simultaneous_goals: SimultaneousGoals | None = None
    available_time: AvailableTime | None = None
    time_of_day: TimeOfDay | None = None
    training_experience: TrainingExperience | None = None
    crew_collaboration: CrewCollaboration | None = None
    adjustment: CpcAdjustment | None = None
    based_on: Element | None = None


@record
class HumanTask(Statement):
    """A step that a person carries out. An assessment alone also makes a step a human task."""

    limit: float | None = None
    depends_on: tuple[Element, ...] = ()
    dependence: tuple[Dependence, ...] = ()
    same_crew: bool | None = None
    close_in_time: bool | None = None
    same_location: bool | None = None
    extra_cues: bool | None = None


@record
class Assessment(Statement):
    """An estimate of a task's human error probability (HEP) by one method."""

    governing: bool | None = None
    error_factor: float | None = None
    observed_errors: int | None = None
    opportunities: int | None = None


@record
class Direct(Assessment):
    """A HEP that is given directly: as a value, as experts' estimates, or as observed errors and opportunities alone."""

    hep: float | None = None
    estimates: tuple[float, ...] = ()
    multipliers: tuple[float, ...] = ()
    confidence: float | None = None


@record
class Cream(Assessment):
    """An assessment from CREAM's CPCs. A CPC rated here overrides the context's."""

    context: Element | None = None
    organisation: Organisation | None = None
    working_conditions: WorkingConditions | None = None
    interface_support: InterfaceSupport | None = None
    procedures: Procedures | None = None
    simultaneous_goals: SimultaneousGoals | None = None
    available_time: AvailableTime | None = None
    time_of_day: TimeOfDay | None = None
    training_experience: TrainingExperience | None = None
    crew_collaboration: CrewCollaboration | None = None
    adjustment: CpcAdjustment | None = None


@record
class CreamBasic(Cream):
    """Basic CREAM: a control mode and its interval."""


@record
class CreamSun(Cream):
    """The point estimate of Sun et al. from the counts of improved and reduced CPCs."""


@record
class CreamBedford(Cream):
    """Bedford's regression on the CPC sum, for one cognitive function."""

    cognitive_function: CognitiveFunction | None = None


@record
class CreamExtended(Cream):
    """Extended CREAM: the nominal probability of a cognitive failure, weighted by the context."""

    failure_type: str | None = None
    weighting: Weighting | None = None
    cognitive_function: CognitiveFunction | None = None
    cognitive_activity: str | None = None


@record
class EpcAssessment(Assessment):
    """An assessment from a generic task and error-producing conditions (EPCs)."""

    generic_task: str | None = None
    epcs: str | None = None
    epc_rationales: tuple[str, ...] = ()


@record
class Nara(EpcAssessment):
    """Nuclear Action Reliability Assessment."""


@record
class Heart(EpcAssessment):
    """The Human Error Assessment and Reduction Technique."""


@record
class SparH(Assessment):
    """SPAR-H: eight performance shaping factors (PSFs), rated for the diagnosis, for the action, or for both."""

    task_type: TaskType | None = None
    diagnosis_time: PsfTime | None = None
    diagnosis_stress: PsfStress | None = None
    diagnosis_complexity: PsfComplexity | None = None
    diagnosis_experience: PsfExperience | None = None
    diagnosis_procedures: PsfProcedures | None = None
    diagnosis_ergonomics: PsfErgonomics | None = None
    diagnosis_fitness: PsfFitness | None = None
    diagnosis_work_processes: PsfWorkProcesses | None = None
    action_time: PsfTime | None = None
    action_stress: PsfStress | None = None
    action_complexity: PsfComplexity | None = None
    action_experience: PsfExperience | None = None
    action_procedures: PsfProcedures | None = None
    action_ergonomics: PsfErgonomics | None = None
    action_fitness: PsfFitness | None = None
    action_work_processes: PsfWorkProcesses | None = None


@record
class Therp(Assessment):
    """THERP: one step from a table item or a given median, or the HRA event tree of a sequence of assessed steps."""

    table_item: str | None = None
    hep: float | None = None
    stress: TherpStress | None = None
    experience: TherpExperience | None = None
    dynamic: bool | None = None
    routine: bool | None = None
    multipliers: tuple[float, ...] = ()
    recovery_item: str | None = None
    recovery_hep: float | None = None
    recovery_dependence: Dependence | None = None
    steps: tuple[Element, ...] = ()
    fails_when: FailsWhen | None = None


@record
class PluginMethod(Assessment):
    """An assessment by a method that another Python package provides."""

    method: str | None = None
    inputs: tuple[str, ...] = ()


@record
class TreeStatement(Statement):
    """An annotation of a fault tree or an event tree."""


@record
class Gate(TreeStatement):
    """A gate of a fault tree. Its inputs are the gates and events nested in it, and whatever it has a dependency on."""

    report: bool | None = None


@record
class AndGate(Gate):
    """Occurs if all its inputs occur."""


@record
class OrGate(Gate):
    """Occurs if any of its inputs occurs."""


@record
class NotGate(Gate):
    """Occurs if its one input does not."""


@record
class XorGate(Gate):
    """Occurs if exactly one of its two inputs occurs."""


@record
class VoteGate(Gate):
    """A k-of-n gate: occurs if enough of its inputs occur."""

    at_least: int | None = None


@record
class InhibitGate(Gate):
    """Occurs if its input occurs while a condition holds. The condition is a second input, or a probability."""

    condition_probability: float | None = None


@record
class Transfer(Gate):
    """Stands for its one input, a gate or event that is developed elsewhere."""


@record
class UncertainEvent(TreeStatement):
    """An event whose probability, rate or frequency may be uncertain."""

    error_factor: float | None = None
    is_mean: bool | None = None
    distribution: DistributionKind | None = None
    standard_deviation: float | None = None


@record
class BasicEvent(UncertainEvent):
    """A failure that is not developed further. It has a probability, or a failure rate and mission time, or a dependency on the task or other analysed element that it stands for."""

    probability: float | None = None
    failure_rate: float | None = None
    mission_time: float | None = None
    human_error: bool | None = None


@record
class HouseEvent(TreeStatement):
    """A switch in a fault tree: an event that is known to occur or not to."""

    occurs: bool | None = None


@record
class CommonCauseGroup(TreeStatement):
    """Basic events of equal probability that can fail from one cause. Its members are nested in it, or it has a dependency on them."""

    model: CommonCauseModel | None = None
    beta: float | None = None
    factors: tuple[float, ...] = ()


@record
class InitiatingEvent(UncertainEvent):
    """The start of an event tree. It has a dependency on the first functional event."""

    frequency: float | None = None


@record
class FunctionalEvent(TreeStatement):
    """A fork of an event tree. It fails if its one input occurs: a gate, an event or a task, nested in it or named by a plain dependency."""


@record
class EventTreeBranch(TreeStatement):
    """A dependency from a functional event to what follows: a functional event, a sequence or an end state."""


@record
class OnSuccess(EventTreeBranch):
    """The branch that is taken if the functional event succeeds."""


@record
class OnFailure(EventTreeBranch):
    """The branch that is taken if the functional event fails."""


@record
class OnCase(EventTreeBranch):
    """One of any number of branches of a functional event that has no input."""

    case_name: str | None = None
    condition: Element | None = None
    probability: float | None = None


@record
class EventSequence(TreeStatement):
    """The end of one or more paths through an event tree. It may have a dependency on an end state."""


@record
class EndState(TreeStatement):
    """A consequence that sequences lead to. Its result adds them up, over all initiating events."""


@record
class HazardStatement(Statement):
    """An annotation of the Human Factors Hazard Model."""


@record
class HazardResponse(HazardStatement):
    """A triggering event that a person must perceive, understand, act on and follow up. Its result is the probability that this response fails. A fact that is not stated counts at its worst level."""

    training: Training | None = None
    experience: TherpExperience | None = None
    practice: Practice | None = None
    stress: TherpStress | None = None
    distraction: Distraction | None = None
    fatigue: Fatigue | None = None
    impairment: Impairment | None = None
    mental_acuity: Ability | None = None
    senses: Ability | None = None
    motor_skills: Ability | None = None
    misuse: Misuse | None = None
    second_actor: SecondActor | None = None
    direct_view: CueStrength | None = None
    sound: CueStrength | None = None
    odour: CueStrength | None = None
    vibration: CueStrength | None = None
    haptic_cue: CueStrength | None = None
    instruments: Instrumentation | None = None
    alarm: AudibleAlarm | None = None
    cue_duration: CueDuration | None = None
    instrument_layout: PanelLayout | None = None
    control_layout: PanelLayout | None = None
    workplace: Workplace | None = None
    complexity: SystemComplexity | None = None
    environment: WorkEnvironment | None = None
    feedback: SystemFeedback | None = None
    software_safeguard_failure: float | None = None
    hardware_safeguard_failure: float | None = None
    reaction_time: float | None = None
    time_available: float | None = None
    multipliers: tuple[float, ...] = ()
    reaction_time_modifiers: tuple[float, ...] = ()
    perception_failure: float | None = None
    cognition_failure: float | None = None
    action_failure: float | None = None
    feedback_failure: float | None = None
    overrides: tuple[str, ...] = ()
    error_factor: float | None = None
    shared_actor_events: bool | None = None


@record
class Outcome(Statement):
    """A named outcome of a procedure or a task model. Its probability is the result of the annotated element, which limits and fault trees can name."""

    condition: str | None = None
    ever: bool | None = None
    activity: Element | None = None


@record
class IntegerRange(Statement):
    """The values that an Integer variable can take. Every Integer that is assigned needs one."""

    minimum: int | None = None
    maximum: int | None = None


@record
class ProcedureStatement(Statement):
    """An annotation that describes a procedure."""


@record
class Procedure(ProcedureStatement):
    """An activity to be solved as a flowchart of tasks, checks and rework. Its result is the probability that an error is left at the end."""

    error: str | None = None
    periods: tuple[Element, ...] = ()
    perfect: tuple[Element, ...] = ()


@record
class Period(ProcedureStatement):
    """A time of day or another condition in which a procedure may run. A Context on the same element gives the CPCs that depend on it."""

    share: float | None = None


@record
class Defect(ProcedureStatement):
    """A Boolean attribute that is true while the work has some flaw."""

    probability: float | None = None


@record
class DefectEffect(ProcedureStatement):
    """What a step does to defects, or to other Boolean variables."""

    clears: tuple[Element, ...] = ()
    sets: tuple[Element, ...] = ()
    sets_on_error: tuple[Element, ...] = ()


@record
class Criterion(ProcedureStatement):
    """The question that a decision, or an action with two outgoing branches, asks. With an assessment, a person answers it and may take the wrong branch."""

    condition: str | None = None
    yes_branch: str | None = None


@record
class Repetition(ProcedureStatement):
    """Says what a loop is for, and how many rounds it has. Without it, a loop is rework only if a flaw is what sends work back."""

    repeats: Repeats | None = None
    rounds: int | None = None


@record
class Chance(Statement):
    """A given probability: that an automated action fails, that a decision answers yes, or that a branch or a transition is taken."""

    probability: float | None = None
    condition: str | None = None
    otherwise: float | None = None
    yes_branch: str | None = None


@record
class TaskModelStatement(Statement):
    """A part of a task model: the correct task, from which every human error is generated."""


@record
class TaskModel(TaskModelStatement):
    """Joins tasks to the system that they operate. The outcomes inside the annotated element are computed for it."""

    tasks: tuple[Element, ...] = ()
    machines: tuple[Element, ...] = ()
    rules: ErrorRules | None = None
    end_condition: str | None = None


@record
class TaskActivity(TaskModelStatement):
    """A goal in a task model, reached by carrying out the actions that it owns or that its definition owns."""

    operator: TaskOperator | None = None
    precondition: str | None = None
    repeat_condition: str | None = None
    completion_condition: str | None = None


@record
class HumanAction(TaskModelStatement):
    """A leaf of a task model that acts on the system. With no assignment it is an auto-reset action; assigning 'x := not x' makes it a toggle, and any other assignment a set-value action. A leaf that assigns and is no HumanAction only changes what the person remembers."""

    signal: Element | None = None


@record
class Cognition(TaskModelStatement):
    """How likely the cognitive functions are to fail in a task model, for the annotated person, activity or action and everything below it. The nearest CPC sum or rated Context wins."""

    cpc_sum: int | None = None
    switched_off: tuple[CognitiveFunction, ...] = ()


@record
class Parameter(Statement):
    """A named value that tags can refer to, and that --set, variants and sweeps can change. Its value is the attribute's."""


@record
class DesignVariant(Statement):
    """An alternative design, stated as changes to the model or to another variant."""

    baseline: Element | None = None
    settings: tuple[str, ...] = ()


@record
class Limit(Statement):
    """The highest acceptable result for each element that satisfies this requirement."""

    maximum: float | None = None
    measure: str | None = None
    basis: LimitBasis | None = None


@record
class Waiver(Annotation):
    """Accepts the findings of some rules of `check` on this element, on what it owns, and on its usages. They are still listed, and no longer fail."""

    rules: tuple[str, ...] = ()
    reason: str | None = None


@record
class StudyPackage(Annotation):
    """Marks the package that holds the gates, events, contexts and requirements of a study. A study that is laid over the model replaces the marked package of the same name."""


@record
class Withdrawn(Annotation):
    """In a side file, takes away annotations that the model gives this element. It has no place in the model itself."""

    stereotypes: tuple[str, ...] = ()


@record
class Original(Annotation):
    """What an element was before `convert`, where the new language cannot say it. mbse-hra reads the element as it was, so its results stay the same. Whatever the model states itself, such as a guard or a type, wins."""

    name: str | None = None
    kind: str | None = None
    owned_by: Element | None = None
    definition: Element | None = None
    generals: tuple[Element, ...] = ()
    performers: tuple[Element, ...] = ()
    sources: tuple[Element, ...] = ()
    targets: tuple[Element, ...] = ()
    guard: str | None = None
    triggers: tuple[str, ...] = ()
    effect: str | None = None
    exit_effect: str | None = None
    type_name: str | None = None
    value: str | None = None
    gaps: tuple[str, ...] = ()
    traits: tuple[str, ...] = ()
    multiplicity: str | None = None
    is_reference: bool | None = None
    subsetted: tuple[Element, ...] = ()
    routes: tuple[str, ...] = ()


@record
class StoredResult(Annotation):
    """A result that mbse-hra wrote back into the model. It is replaced on the next run, and never read as an input."""

    kind: str | None = None
    measure: str | None = None
    method: str | None = None
    value: float | None = None
    lower: float | None = None
    upper: float | None = None
    bounds: str | None = None
    governing: bool | None = None
    qualifier: str | None = None
    design_variant: str | None = None
    limit: float | None = None
    verdict: Verdict | None = None
    digest: str | None = None
