"""The metamodel, as data.

Generated from metamodels/hra.ecore by `make generate`. Do not edit.
"""

from mbse_hra.model.reflection import ClassInfo, EnumInfo, Feature

URI = 'urn:mbse-hra:metamodel:1'

ENUMS: dict[str, EnumInfo] = {
    'NodeKind': EnumInfo('NodeKind', 'The kinds of node in an activity or a state machine.', ('initial', 'final', 'flow_final', 'decision', 'merge', 'fork', 'join', 'object_node')),
    'RelationshipKind': EnumInfo('RelationshipKind', 'The kinds of relationship.', ('satisfy', 'allocate', 'dependency')),
    'Organisation': EnumInfo('Organisation', 'Adequacy of the organisation: a level, or directly its effect on reliability.', ('very_efficient', 'efficient', 'inefficient', 'deficient', 'improved', 'not_significant', 'reduced', 'not_used')),
    'WorkingConditions': EnumInfo('WorkingConditions', 'The physical working conditions: a level, or directly its effect on reliability.', ('advantageous', 'compatible', 'incompatible', 'improved', 'not_significant', 'reduced', 'not_used')),
    'InterfaceSupport': EnumInfo('InterfaceSupport', 'Adequacy of the interface and of operational support: a level, or directly its effect on reliability.', ('supportive', 'adequate', 'tolerable', 'inappropriate', 'improved', 'not_significant', 'reduced', 'not_used')),
    'Procedures': EnumInfo('Procedures', 'Availability of procedures and plans: a level, or directly its effect on reliability.', ('appropriate', 'acceptable', 'inappropriate', 'improved', 'not_significant', 'reduced', 'not_used')),
    'SimultaneousGoals': EnumInfo('SimultaneousGoals', 'The number of simultaneous goals: a level, or directly its effect on reliability.', ('below_capacity', 'at_capacity', 'above_capacity', 'not_significant', 'reduced', 'not_used')),
    'AvailableTime': EnumInfo('AvailableTime', 'The time available: a level, or directly its effect on reliability.', ('adequate', 'temporarily_inadequate', 'continuously_inadequate', 'improved', 'not_significant', 'reduced', 'not_used')),
    'TimeOfDay': EnumInfo('TimeOfDay', "Whether the person's circadian rhythm is adjusted to the time of day: a level, or directly its effect on reliability.", ('adjusted', 'unadjusted', 'not_significant', 'reduced', 'not_used')),
    'TrainingExperience': EnumInfo('TrainingExperience', 'Adequacy of training and experience: a level, or directly its effect on reliability.', ('adequate_high', 'adequate_limited', 'inadequate', 'improved', 'not_significant', 'reduced', 'not_used')),
    'CrewCollaboration': EnumInfo('CrewCollaboration', "The quality of the crew's collaboration: a level, or directly its effect on reliability.", ('very_efficient', 'efficient', 'inefficient', 'deficient', 'improved', 'not_significant', 'reduced', 'not_used')),
    'CpcAdjustment': EnumInfo('CpcAdjustment', 'How CPCs adjust one another.', ('none', 'hollnagel', 'safphr')),
    'CognitiveFunction': EnumInfo('CognitiveFunction', "CREAM's cognitive functions.", ('observation', 'interpretation', 'planning', 'execution')),
    'Dependence': EnumInfo('Dependence', "THERP's levels of dependence between two tasks.", ('zero', 'low', 'moderate', 'high', 'complete')),
    'Weighting': EnumInfo('Weighting', "What extended CREAM multiplies a nominal probability by: each CPC's weight, or one weight for the control mode.", ('cpcs', 'control_mode')),
    'PsfTime': EnumInfo('PsfTime', "SPAR-H's levels for the time available; unknown stands for insufficient information.", ('inadequate', 'barely_enough', 'nominal', 'extra', 'expansive', 'unknown')),
    'PsfStress': EnumInfo('PsfStress', "SPAR-H's levels for stress and stressors; unknown stands for insufficient information.", ('extreme', 'high', 'nominal', 'unknown')),
    'PsfComplexity': EnumInfo('PsfComplexity', "SPAR-H's levels for complexity; unknown stands for insufficient information.", ('high', 'moderate', 'nominal', 'obvious_diagnosis', 'unknown')),
    'PsfExperience': EnumInfo('PsfExperience', "SPAR-H's levels for experience and training; unknown stands for insufficient information.", ('low', 'nominal', 'high', 'unknown')),
    'PsfProcedures': EnumInfo('PsfProcedures', "SPAR-H's levels for procedures; unknown stands for insufficient information.", ('none', 'incomplete', 'poor', 'nominal', 'symptom_oriented', 'unknown')),
    'PsfErgonomics': EnumInfo('PsfErgonomics', "SPAR-H's levels for ergonomics and the interface; unknown stands for insufficient information.", ('missing_or_misleading', 'poor', 'nominal', 'good', 'unknown')),
    'PsfFitness': EnumInfo('PsfFitness', "SPAR-H's levels for fitness for duty; unknown stands for insufficient information.", ('unfit', 'degraded', 'nominal', 'unknown')),
    'PsfWorkProcesses': EnumInfo('PsfWorkProcesses', "SPAR-H's levels for work processes; unknown stands for insufficient information.", ('poor', 'nominal', 'good', 'unknown')),
    'TaskType': EnumInfo('TaskType', 'The parts that a SPAR-H task has.', ('diagnosis_only', 'action_only', 'diagnosis_and_action')),
    'TherpStress': EnumInfo('TherpStress', "THERP's levels of stress.", ('very_low', 'optimum', 'moderately_high', 'extremely_high')),
    'TherpExperience': EnumInfo('TherpExperience', "THERP's levels of experience; a novice has under six months.", ('skilled', 'novice')),
    'FailsWhen': EnumInfo('FailsWhen', 'What makes a sequence of steps fail: an error in any step, or only errors in all of them.', ('any_step', 'all_steps')),
    'DistributionKind': EnumInfo('DistributionKind', 'The distribution of an uncertain probability, rate or frequency.', ('lognormal', 'gamma', 'beta', 'normal', 'uniform')),
    'CommonCauseModel': EnumInfo('CommonCauseModel', 'The parametric models of common-cause failure.', ('beta_factor', 'mgl', 'alpha_factor', 'phi_factor')),
    'Training': EnumInfo('Training', 'Whether the actor is trained to operate the system.', ('trained', 'untrained')),
    'Practice': EnumInfo('Practice', 'How often the actor practises the response to this very hazard.', ('regular', 'occasional', 'never')),
    'Distraction': EnumInfo('Distraction', "How much else claims the actor's attention.", ('low', 'moderate', 'high')),
    'Fatigue': EnumInfo('Fatigue', 'How tired the actor is.', ('rested', 'tired', 'exhausted')),
    'Impairment': EnumInfo('Impairment', 'Whether illness, medication or the like impairs the actor.', ('unimpaired', 'impaired')),
    'Ability': EnumInfo('Ability', 'An ability of the actor, against what the response needs.', ('normal', 'reduced')),
    'Misuse': EnumInfo('Misuse', 'Whether the actor has a motive to ignore the hazard or to bypass the response.', ('unlikely', 'tempting')),
    'SecondActor': EnumInfo('SecondActor', 'Another person who could respond: one who watches separately, or one who works with the actor.', ('independent', 'teammate', 'absent')),
    'CueStrength': EnumInfo('CueStrength', 'How plainly a hazard shows through one sense.', ('clear', 'faint', 'absent')),
    'Instrumentation': EnumInfo('Instrumentation', 'How instruments show a hazard: with a light that calls attention, with limit marks, or as a plain reading.', ('annunciated', 'marked', 'plain', 'absent')),
    'AudibleAlarm': EnumInfo('AudibleAlarm', 'An alarm for the hazard: one that sounds alone, or one among up to ten.', ('distinct', 'among_many', 'absent')),
    'CueDuration': EnumInfo('CueDuration', 'Whether the cues last until the actor responds.', ('persistent', 'transient')),
    'PanelLayout': EnumInfo('PanelLayout', 'Grouped by function and conventional; conventional but told apart by labels only; or against convention.', ('stereotyped', 'ungrouped', 'unconventional')),
    'Workplace': EnumInfo('Workplace', 'Whether process, instruments and controls are in one view, a turn or a few steps apart, or away from the actor.', ('in_one_view', 'nearby', 'remote')),
    'SystemComplexity': EnumInfo('SystemComplexity', 'Whether the cues say what to do, or the actor must diagnose the cause.', ('simple', 'complicated')),
    'WorkEnvironment': EnumInfo('WorkEnvironment', 'Whether noise, light, heat or the like hinder the response.', ('benign', 'adverse')),
    'SystemFeedback': EnumInfo('SystemFeedback', "How soon the cues show the effect of the actor's input.", ('immediate', 'delayed', 'absent')),
    'Repeats': EnumInfo('Repeats', 'What a further round of a loop is. rework: it replaces the work of the last round. new_work: it adds to it, so errors that stand are kept.', ('rework', 'new_work')),
    'TaskOperator': EnumInfo('TaskOperator', "How many of an activity's parts are carried out, and when. ord: all, in the order of their successions. and: all. or: one or more. optor: any number, or none. xor: exactly one. seq: one at a time, in any order. par: they may overlap.", ('ord', 'and_seq', 'and_par', 'or_seq', 'or_par', 'optor_seq', 'optor_par', 'xor_seq')),
    'ErrorRules': EnumInfo('ErrorRules', "Which errors each failed cognitive function allows. authors: as Bolton, Zheng and Kang generate them. gated: a failed interpretation acts only where the task's structure allows the move.", ('authors', 'gated')),
    'LimitBasis': EnumInfo('LimitBasis', 'Which number of a result a limit is compared with.', ('value', 'upper')),
    'Verdict': EnumInfo('Verdict', 'Whether a result keeps to its limit.', ('pass', 'fail', 'inconclusive')),
}

CLASSES: dict[str, ClassInfo] = {}
CLASSES['Model'] = ClassInfo('Model', '', False, 'The part of a system model that bears on human reliability.', (
    Feature('name', 'string', '', False, 'The name of the model.', 'Model', None, None),
    Feature('elements', 'containment', 'Element', True, 'The top-level elements.', 'Model', None, None),
), (), '', '')
CLASSES['Element'] = ClassInfo('Element', '', True, 'An element of the system model.', (
    Feature('id', 'string', '', False, 'Unique in the model: the XMI id, or the SysML v2 qualified name.', 'Element', None, None),
    Feature('name', 'string', '', False, 'Empty if the element is unnamed.', 'Element', None, None),
    Feature('documentation', 'string', '', False, "Its documentation; a requirement's text; a comment's body.", 'Element', None, None),
    Feature('definition', 'reference', 'Element', False, "The behaviour that it calls, or its type. It inherits that element's annotations.", 'Element', None, None),
    Feature('generals', 'reference', 'Element', True, 'What it specialises. It inherits their annotations.', 'Element', None, None),
    Feature('performers', 'reference', 'Element', True, 'Who carries it out.', 'Element', None, None),
    Feature('gaps', 'string', '', True, 'What could not be read of it. A result that needs the element is refused.', 'Element', None, None),
    Feature('traits', 'string', '', True, 'What a step or a flow is beyond its kind, such as loop=3, handler or probability=0.2. Procedures read it.', 'Element', None, None),
    Feature('multiplicity', 'string', '', False, 'How many a part or an action stands for, such as 3, * or 0..1. Empty for one.', 'Element', None, None),
    Feature('is_reference', 'boolean', '', False, 'True for a part or an action that names an existing occurrence, and is no new one.', 'Element', None, None),
    Feature('subsetted', 'reference', 'Element', True, 'Those of its generals that it might be taken to redefine, but only subsets or refers to.', 'Element', None, None),
    Feature('routes', 'string', '', True, "Which occurrences its ends and tags name, where that takes a path of usages: 'targets = Plant::pump1::stops'.", 'Element', None, None),
    Feature('annotations', 'containment', 'Annotation', True, 'Its own stereotype applications.', 'Element', None, None),
    Feature('children', 'containment', 'Element', True, 'The elements that it owns.', 'Element', None, None),
), (), '', '')
CLASSES['Package'] = ClassInfo('Package', 'Element', False, 'A package.', (
    *CLASSES['Element'].features,
), (), '', '')
CLASSES['Block'] = ClassInfo('Block', 'Element', False, 'A block, an actor or a part definition.', (
    *CLASSES['Element'].features,
), (), '', '')
CLASSES['Part'] = ClassInfo('Part', 'Element', False, 'A part property or a part usage.', (
    *CLASSES['Element'].features,
), (), '', '')
CLASSES['Partition'] = ClassInfo('Partition', 'Element', False, 'A swimlane.', (
    *CLASSES['Element'].features,
), (), '', '')
CLASSES['Attribute'] = ClassInfo('Attribute', 'Element', False, 'A value property or a variable.', (
    *CLASSES['Element'].features,
    Feature('type_name', 'string', '', False, 'Boolean, Integer, Real or the name of an enumeration.', 'Attribute', None, None),
    Feature('value', 'string', '', False, 'Its value or initial value, as written.', 'Attribute', None, None),
), (), '', '')
CLASSES['Enumeration'] = ClassInfo('Enumeration', 'Element', False, 'An enumeration, which owns its literals.', (
    *CLASSES['Element'].features,
), (), '', '')
CLASSES['EnumerationLiteral'] = ClassInfo('EnumerationLiteral', 'Element', False, 'A literal of an enumeration.', (
    *CLASSES['Element'].features,
), (), '', '')
CLASSES['Signal'] = ClassInfo('Signal', 'Element', False, 'A signal that a transition can accept.', (
    *CLASSES['Element'].features,
), (), '', '')
CLASSES['Activity'] = ClassInfo('Activity', 'Element', False, 'An activity, an action definition, or another behaviour that can be called.', (
    *CLASSES['Element'].features,
), (), '', '')
CLASSES['Action'] = ClassInfo('Action', 'Element', False, 'A step of an activity.', (
    *CLASSES['Element'].features,
    Feature('effect', 'string', '', False, 'Its assignments, or its body as written.', 'Action', None, None),
), (), '', '')
CLASSES['Node'] = ClassInfo('Node', 'Element', False, 'A control node, an object node or a pseudostate.', (
    *CLASSES['Element'].features,
    Feature('kind', 'enum', 'NodeKind', False, 'Which kind.', 'Node', None, None),
), (), '', '')
CLASSES['Link'] = ClassInfo('Link', 'Element', True, 'An element with ends.', (
    *CLASSES['Element'].features,
    Feature('sources', 'reference', 'Element', True, 'Where it starts.', 'Link', None, None),
    Feature('targets', 'reference', 'Element', True, 'Where it ends.', 'Link', None, None),
), (), '', '')
CLASSES['Flow'] = ClassInfo('Flow', 'Link', False, 'A control flow, an object flow or a succession.', (
    *CLASSES['Link'].features,
    Feature('guard', 'string', '', False, 'Its guard as written, or else.', 'Flow', None, None),
    Feature('carries_object', 'boolean', '', False, 'True for an object flow.', 'Flow', None, None),
), (), '', '')
CLASSES['StateMachine'] = ClassInfo('StateMachine', 'Element', False, 'A state machine or a state definition.', (
    *CLASSES['Element'].features,
), (), '', '')
CLASSES['Region'] = ClassInfo('Region', 'Element', False, 'One of several concurrent regions.', (
    *CLASSES['Element'].features,
), (), '', '')
CLASSES['State'] = ClassInfo('State', 'Element', False, 'A state.', (
    *CLASSES['Element'].features,
    Feature('effect', 'string', '', False, 'What happens on entry.', 'State', None, None),
    Feature('exit_effect', 'string', '', False, 'What happens on exit.', 'State', None, None),
), (), '', '')
CLASSES['Transition'] = ClassInfo('Transition', 'Link', False, 'A transition between states.', (
    *CLASSES['Link'].features,
    Feature('triggers', 'string', '', True, 'The names of the signals that trigger it.', 'Transition', None, None),
    Feature('guard', 'string', '', False, 'Its guard as written, or else.', 'Transition', None, None),
    Feature('effect', 'string', '', False, 'Its assignments, or its effect as written.', 'Transition', None, None),
), (), '', '')
CLASSES['Requirement'] = ClassInfo('Requirement', 'Element', False, 'A requirement.', (
    *CLASSES['Element'].features,
    Feature('value', 'string', '', False, 'Its identifier, such as HR-1.', 'Requirement', None, None),
), (), '', '')
CLASSES['Relationship'] = ClassInfo('Relationship', 'Link', False, 'A relationship from its clients to its suppliers.', (
    *CLASSES['Link'].features,
    Feature('kind', 'enum', 'RelationshipKind', False, 'Which kind.', 'Relationship', None, None),
), (), '', '')
CLASSES['Comment'] = ClassInfo('Comment', 'Link', False, 'An annotated comment; its targets are what it is about.', (
    *CLASSES['Link'].features,
), (), '', '')
CLASSES['OtherElement'] = ClassInfo('OtherElement', 'Element', False, 'An element of any other kind, kept because it owns or is named by one that matters.', (
    *CLASSES['Element'].features,
    Feature('metaclass', 'string', '', False, 'What the source language calls it.', 'OtherElement', None, None),
), (), '', '')
CLASSES['Annotation'] = ClassInfo('Annotation', '', True, 'A stereotype application, or SysML v2 metadata.', (
), (), '', '')
CLASSES['Statement'] = ClassInfo('Statement', 'Annotation', True, 'An annotation that an analyst writes.', (
    *CLASSES['Annotation'].features,
    Feature('rationale', 'string', '', False, 'Why these values were chosen.', 'Statement', None, None),
    Feature('parameters', 'string', '', True, "Tags that take their value from a named parameter, each as 'tag = name'. In SysML v2, assign the parameter to the tag instead.", 'Statement', None, None),
), (), '', '')
CLASSES['Human'] = ClassInfo('Human', 'Statement', False, 'A person or a crew. Each action that it performs should be assessed.', (
    *CLASSES['Statement'].features,
), ('block', 'part', 'partition'), 'human', '')
CLASSES['Automated'] = ClassInfo('Automated', 'Statement', False, 'A machine or a program, or a step that one carries out. Such a step needs no assessment, takes no screening HEP, and fails only with its Chance.', (
    *CLASSES['Statement'].features,
), ('block', 'part', 'partition', 'activity', 'action'), 'automated', '')
CLASSES['Context'] = ClassInfo('Context', 'Statement', False, "CREAM's common performance conditions (CPCs). They hold for every task inside, performed by, or referring to the annotated element.", (
    *CLASSES['Statement'].features,
    Feature('organisation', 'enum', 'Organisation', False, 'Adequacy of the organisation.', 'Context', None, None),
    Feature('working_conditions', 'enum', 'WorkingConditions', False, 'The physical working conditions.', 'Context', None, None),
    Feature('interface_support', 'enum', 'InterfaceSupport', False, 'Adequacy of the interface and of operational support.', 'Context', None, None),
    Feature('procedures', 'enum', 'Procedures', False, 'Availability of procedures and plans.', 'Context', None, None),
    Feature('simultaneous_goals', 'enum', 'SimultaneousGoals', False, 'The number of simultaneous goals.', 'Context', None, None),
    Feature('available_time', 'enum', 'AvailableTime', False, 'The time available.', 'Context', None, None),
    Feature('time_of_day', 'enum', 'TimeOfDay', False, "Whether the person's circadian rhythm is adjusted to the time of day.", 'Context', None, None),
    Feature('training_experience', 'enum', 'TrainingExperience', False, 'Adequacy of training and experience.', 'Context', None, None),
    Feature('crew_collaboration', 'enum', 'CrewCollaboration', False, "The quality of the crew's collaboration.", 'Context', None, None),
    Feature('adjustment', 'enum', 'CpcAdjustment', False, 'How CPCs adjust one another. Each method has its default.', 'Context', None, None),
    Feature('based_on', 'reference', 'Element', False, 'Another context, which supplies the CPCs that are not rated here.', 'Context', None, None),
), ('package', 'block', 'part', 'partition', 'activity', 'action', 'decision'), 'context', '')
CLASSES['HumanTask'] = ClassInfo('HumanTask', 'Statement', False, 'A step that a person carries out. An assessment alone also makes a step a human task.', (
    *CLASSES['Statement'].features,
    Feature('limit', 'real', '', False, 'The highest acceptable HEP.', 'HumanTask', 0.0, 1.0),
    Feature('depends_on', 'reference', 'Element', True, 'Earlier tasks whose failure makes this one more likely to fail.', 'HumanTask', None, None),
    Feature('dependence', 'enum', 'Dependence', True, 'How strongly: one level for all of depends_on, or one for each. Zero states that the tasks are independent.', 'HumanTask', None, None),
    Feature('same_crew', 'boolean', '', False, "For SPAR-H's dependence table, in place of a level: whether the crew of the earlier task does this one.", 'HumanTask', None, None),
    Feature('close_in_time', 'boolean', '', False, "For SPAR-H's dependence table: whether this task follows the earlier one within minutes.", 'HumanTask', None, None),
    Feature('same_location', 'boolean', '', False, "For SPAR-H's dependence table: whether both tasks are done in one place.", 'HumanTask', None, None),
    Feature('extra_cues', 'boolean', '', False, "For SPAR-H's dependence table: whether this task has cues that the earlier one lacked.", 'HumanTask', None, None),
), ('activity', 'action', 'decision', 'block', 'part'), 'task', '')
CLASSES['Assessment'] = ClassInfo('Assessment', 'Statement', True, "An estimate of a task's human error probability (HEP) by one method.", (
    *CLASSES['Statement'].features,
    Feature('governing', 'boolean', '', False, 'Marks the assessment that counts, where a task has several.', 'Assessment', None, None),
    Feature('error_factor', 'real', '', False, "The ratio of the HEP's 95th percentile to its median. It replaces the method's own bounds.", 'Assessment', 1.0, None),
    Feature('observed_errors', 'integer', '', False, "Errors that were counted. With opportunities, they update the estimate by Bayes' rule.", 'Assessment', 0.0, None),
    Feature('opportunities', 'integer', '', False, 'How often the task was done while errors were counted.', 'Assessment', 1.0, None),
), ('activity', 'action', 'decision', 'block', 'part'), '', '')
CLASSES['Direct'] = ClassInfo('Direct', 'Assessment', False, "A HEP that is given directly: as a value, as experts' estimates, or as observed errors and opportunities alone.", (
    *CLASSES['Assessment'].features,
    Feature('hep', 'real', '', False, 'The probability of error before any multiplier; with an error factor, its median.', 'Direct', 0.0, 1.0),
    Feature('estimates', 'real', '', True, 'One HEP from each expert. Their geometric mean counts.', 'Direct', 0.0, 1.0),
    Feature('multipliers', 'real', '', True, 'Factors that the HEP is multiplied by.', 'Direct', 0.0, None),
    Feature('confidence', 'real', '', False, 'The level of the interval around observed counts; 0.9 if absent.', 'Direct', 0.0, 1.0),
), ('activity', 'action', 'decision', 'block', 'part'), '', 'direct')
CLASSES['Cream'] = ClassInfo('Cream', 'Assessment', True, "An assessment from CREAM's CPCs. A CPC rated here overrides the context's.", (
    *CLASSES['Assessment'].features,
    Feature('context', 'reference', 'Element', False, 'The element whose Context supplies the CPCs.', 'Cream', None, None),
    Feature('organisation', 'enum', 'Organisation', False, 'Adequacy of the organisation.', 'Cream', None, None),
    Feature('working_conditions', 'enum', 'WorkingConditions', False, 'The physical working conditions.', 'Cream', None, None),
    Feature('interface_support', 'enum', 'InterfaceSupport', False, 'Adequacy of the interface and of operational support.', 'Cream', None, None),
    Feature('procedures', 'enum', 'Procedures', False, 'Availability of procedures and plans.', 'Cream', None, None),
    Feature('simultaneous_goals', 'enum', 'SimultaneousGoals', False, 'The number of simultaneous goals.', 'Cream', None, None),
    Feature('available_time', 'enum', 'AvailableTime', False, 'The time available.', 'Cream', None, None),
    Feature('time_of_day', 'enum', 'TimeOfDay', False, "Whether the person's circadian rhythm is adjusted to the time of day.", 'Cream', None, None),
    Feature('training_experience', 'enum', 'TrainingExperience', False, 'Adequacy of training and experience.', 'Cream', None, None),
    Feature('crew_collaboration', 'enum', 'CrewCollaboration', False, "The quality of the crew's collaboration.", 'Cream', None, None),
    Feature('adjustment', 'enum', 'CpcAdjustment', False, 'How CPCs adjust one another. Each method has its default.', 'Cream', None, None),
), ('activity', 'action', 'decision', 'block', 'part'), '', '')
CLASSES['CreamBasic'] = ClassInfo('CreamBasic', 'Cream', False, 'Basic CREAM: a control mode and its interval.', (
    *CLASSES['Cream'].features,
), ('activity', 'action', 'decision', 'block', 'part'), '', 'cream-basic')
CLASSES['CreamSun'] = ClassInfo('CreamSun', 'Cream', False, 'The point estimate of Sun et al. from the counts of improved and reduced CPCs.', (
    *CLASSES['Cream'].features,
), ('activity', 'action', 'decision', 'block', 'part'), '', 'cream-sun')
CLASSES['CreamBedford'] = ClassInfo('CreamBedford', 'Cream', False, "Bedford's regression on the CPC sum, for one cognitive function.", (
    *CLASSES['Cream'].features,
    Feature('cognitive_function', 'enum', 'CognitiveFunction', False, 'The function that the task mainly calls on.', 'CreamBedford', None, None),
), ('activity', 'action', 'decision', 'block', 'part'), '', 'cream-bedford')
CLASSES['CreamExtended'] = ClassInfo('CreamExtended', 'Cream', False, 'Extended CREAM: the nominal probability of a cognitive failure, weighted by the context.', (
    *CLASSES['Cream'].features,
    Feature('failure_type', 'string', '', False, 'The code of the most likely failure, such as O2 or E5.', 'CreamExtended', None, None),
    Feature('weighting', 'enum', 'Weighting', False, 'Which weights apply; those of the CPCs if absent.', 'CreamExtended', None, None),
    Feature('cognitive_function', 'enum', 'CognitiveFunction', False, 'The function that the task mainly calls on.', 'CreamExtended', None, None),
    Feature('cognitive_activity', 'string', '', False, 'What the person does, such as monitor or verify. It guides the choice of failure type.', 'CreamExtended', None, None),
), ('activity', 'action', 'decision', 'block', 'part'), '', 'cream-extended')
CLASSES['EpcAssessment'] = ClassInfo('EpcAssessment', 'Assessment', True, 'An assessment from a generic task and error-producing conditions (EPCs).', (
    *CLASSES['Assessment'].features,
    Feature('generic_task', 'string', '', False, 'The code of the generic task type.', 'EpcAssessment', None, None),
    Feature('epcs', 'string', '', False, "Each EPC's number and the proportion of its effect, as in '3:0.9; 8:0.75'.", 'EpcAssessment', None, None),
    Feature('epc_rationales', 'string', '', True, "Why each EPC applies with its proportion, each as 'number: reason'.", 'EpcAssessment', None, None),
), ('activity', 'action', 'decision', 'block', 'part'), '', '')
CLASSES['Nara'] = ClassInfo('Nara', 'EpcAssessment', False, 'Nuclear Action Reliability Assessment.', (
    *CLASSES['EpcAssessment'].features,
), ('activity', 'action', 'decision', 'block', 'part'), '', 'nara')
CLASSES['Heart'] = ClassInfo('Heart', 'EpcAssessment', False, 'The Human Error Assessment and Reduction Technique.', (
    *CLASSES['EpcAssessment'].features,
), ('activity', 'action', 'decision', 'block', 'part'), '', 'heart')
CLASSES['SparH'] = ClassInfo('SparH', 'Assessment', False, 'SPAR-H: eight performance shaping factors (PSFs), rated for the diagnosis, for the action, or for both.', (
    *CLASSES['Assessment'].features,
    Feature('task_type', 'enum', 'TaskType', False, 'The parts that the task has; if absent, those with a rated PSF.', 'SparH', None, None),
    Feature('diagnosis_time', 'enum', 'PsfTime', False, 'The PSF for the time available, in the diagnosis.', 'SparH', None, None),
    Feature('diagnosis_stress', 'enum', 'PsfStress', False, 'The PSF for stress and stressors, in the diagnosis.', 'SparH', None, None),
    Feature('diagnosis_complexity', 'enum', 'PsfComplexity', False, 'The PSF for complexity, in the diagnosis.', 'SparH', None, None),
    Feature('diagnosis_experience', 'enum', 'PsfExperience', False, 'The PSF for experience and training, in the diagnosis.', 'SparH', None, None),
    Feature('diagnosis_procedures', 'enum', 'PsfProcedures', False, 'The PSF for procedures, in the diagnosis.', 'SparH', None, None),
    Feature('diagnosis_ergonomics', 'enum', 'PsfErgonomics', False, 'The PSF for ergonomics and the interface, in the diagnosis.', 'SparH', None, None),
    Feature('diagnosis_fitness', 'enum', 'PsfFitness', False, 'The PSF for fitness for duty, in the diagnosis.', 'SparH', None, None),
    Feature('diagnosis_work_processes', 'enum', 'PsfWorkProcesses', False, 'The PSF for work processes, in the diagnosis.', 'SparH', None, None),
    Feature('action_time', 'enum', 'PsfTime', False, 'The PSF for the time available, in the action.', 'SparH', None, None),
    Feature('action_stress', 'enum', 'PsfStress', False, 'The PSF for stress and stressors, in the action.', 'SparH', None, None),
    Feature('action_complexity', 'enum', 'PsfComplexity', False, 'The PSF for complexity, in the action.', 'SparH', None, None),
    Feature('action_experience', 'enum', 'PsfExperience', False, 'The PSF for experience and training, in the action.', 'SparH', None, None),
    Feature('action_procedures', 'enum', 'PsfProcedures', False, 'The PSF for procedures, in the action.', 'SparH', None, None),
    Feature('action_ergonomics', 'enum', 'PsfErgonomics', False, 'The PSF for ergonomics and the interface, in the action.', 'SparH', None, None),
    Feature('action_fitness', 'enum', 'PsfFitness', False, 'The PSF for fitness for duty, in the action.', 'SparH', None, None),
    Feature('action_work_processes', 'enum', 'PsfWorkProcesses', False, 'The PSF for work processes, in the action.', 'SparH', None, None),
), ('activity', 'action', 'decision', 'block', 'part'), '', 'spar-h')
CLASSES['Therp'] = ClassInfo('Therp', 'Assessment', False, 'THERP: one step from a table item or a given median, or the HRA event tree of a sequence of assessed steps.', (
    *CLASSES['Assessment'].features,
    Feature('table_item', 'string', '', False, "The handbook's table and item, such as T20-7.2.", 'Therp', None, None),
    Feature('hep', 'real', '', False, 'The probability of error before any multiplier; with an error factor, its median.', 'Therp', 0.0, 1.0),
    Feature('stress', 'enum', 'TherpStress', False, 'The level of stress; optimum if absent.', 'Therp', None, None),
    Feature('experience', 'enum', 'TherpExperience', False, "The person's experience; skilled if absent.", 'Therp', None, None),
    Feature('dynamic', 'boolean', '', False, 'True if the task needs decisions or juggling, rather than following steps.', 'Therp', None, None),
    Feature('routine', 'boolean', '', False, 'False for unusual circumstances. It chooses the error factor of a given median.', 'Therp', None, None),
    Feature('multipliers', 'real', '', True, 'Factors that the HEP is multiplied by.', 'Therp', 0.0, None),
    Feature('recovery_item', 'string', '', False, 'The table item for a checker who may catch the error, such as T20-22.1.', 'Therp', None, None),
    Feature('recovery_hep', 'real', '', False, 'The probability that the checker misses the error, in place of recovery_item.', 'Therp', 0.0, 1.0),
    Feature('recovery_dependence', 'enum', 'Dependence', False, 'How strongly the checker depends on the person checked; zero if absent.', 'Therp', None, None),
    Feature('steps', 'reference', 'Element', True, 'For a sequence, its tasks in order; if absent, the assessed actions that the annotated element contains.', 'Therp', None, None),
    Feature('fails_when', 'enum', 'FailsWhen', False, 'For a sequence, what makes it fail; any step if absent.', 'Therp', None, None),
), ('activity', 'action', 'decision', 'block', 'part'), '', 'therp')
CLASSES['PluginMethod'] = ClassInfo('PluginMethod', 'Assessment', False, 'An assessment by a method that another Python package provides.', (
    *CLASSES['Assessment'].features,
    Feature('method', 'string', '', False, 'The name under which the method is registered.', 'PluginMethod', None, None),
    Feature('inputs', 'string', '', True, "The method's inputs, each as 'name = value'.", 'PluginMethod', None, None),
), ('activity', 'action', 'decision', 'block', 'part'), '', '')
CLASSES['TreeStatement'] = ClassInfo('TreeStatement', 'Statement', True, 'An annotation of a fault tree or an event tree.', (
    *CLASSES['Statement'].features,
), ('block', 'part', 'activity', 'action'), '', '')
CLASSES['Gate'] = ClassInfo('Gate', 'TreeStatement', True, 'A gate of a fault tree. Its inputs are the gates and events nested in it, and whatever it has a dependency on.', (
    *CLASSES['TreeStatement'].features,
    Feature('report', 'boolean', '', False, 'Whether the gate has a result of its own. By default top events, transferred gates and all gates of a small model do.', 'Gate', None, None),
), ('block', 'part', 'activity', 'action'), '', '')
CLASSES['AndGate'] = ClassInfo('AndGate', 'Gate', False, 'Occurs if all its inputs occur.', (
    *CLASSES['Gate'].features,
), ('block', 'part', 'activity', 'action'), 'andGate', '')
CLASSES['OrGate'] = ClassInfo('OrGate', 'Gate', False, 'Occurs if any of its inputs occurs.', (
    *CLASSES['Gate'].features,
), ('block', 'part', 'activity', 'action'), 'orGate', '')
CLASSES['NotGate'] = ClassInfo('NotGate', 'Gate', False, 'Occurs if its one input does not.', (
    *CLASSES['Gate'].features,
), ('block', 'part', 'activity', 'action'), 'notGate', '')
CLASSES['XorGate'] = ClassInfo('XorGate', 'Gate', False, 'Occurs if exactly one of its two inputs occurs.', (
    *CLASSES['Gate'].features,
), ('block', 'part', 'activity', 'action'), 'xorGate', '')
CLASSES['VoteGate'] = ClassInfo('VoteGate', 'Gate', False, 'A k-of-n gate: occurs if enough of its inputs occur.', (
    *CLASSES['Gate'].features,
    Feature('at_least', 'integer', '', False, 'How many inputs must occur.', 'VoteGate', 1.0, None),
), ('block', 'part', 'activity', 'action'), 'voteGate', '')
CLASSES['InhibitGate'] = ClassInfo('InhibitGate', 'Gate', False, 'Occurs if its input occurs while a condition holds. The condition is a second input, or a probability.', (
    *CLASSES['Gate'].features,
    Feature('condition_probability', 'real', '', False, 'The probability of the condition, where it is no input.', 'InhibitGate', 0.0, 1.0),
), ('block', 'part', 'activity', 'action'), 'inhibitGate', '')
CLASSES['Transfer'] = ClassInfo('Transfer', 'Gate', False, 'Stands for its one input, a gate or event that is developed elsewhere.', (
    *CLASSES['Gate'].features,
), ('block', 'part', 'activity', 'action'), 'transfer', '')
CLASSES['UncertainEvent'] = ClassInfo('UncertainEvent', 'TreeStatement', True, 'An event whose probability, rate or frequency may be uncertain.', (
    *CLASSES['TreeStatement'].features,
    Feature('error_factor', 'real', '', False, 'Makes the value lognormal: the ratio of its 95th percentile to its median.', 'UncertainEvent', 1.0, None),
    Feature('is_mean', 'boolean', '', False, 'With an error factor, true if the value is the mean. Otherwise it is the median.', 'UncertainEvent', None, None),
    Feature('distribution', 'enum', 'DistributionKind', False, 'Lognormal by default. For any other, the value is the mean and standard_deviation is needed.', 'UncertainEvent', None, None),
    Feature('standard_deviation', 'real', '', False, 'The spread of a gamma, beta, normal or uniform distribution.', 'UncertainEvent', 0.0, None),
), ('block', 'part', 'activity', 'action'), '', '')
CLASSES['BasicEvent'] = ClassInfo('BasicEvent', 'UncertainEvent', False, 'A failure that is not developed further. It has a probability, or a failure rate and mission time, or a dependency on the task or other analysed element that it stands for.', (
    *CLASSES['UncertainEvent'].features,
    Feature('probability', 'real', '', False, 'The probability that it occurs.', 'BasicEvent', 0.0, 1.0),
    Feature('failure_rate', 'real', '', False, 'Failures per unit of time.', 'BasicEvent', 0.0, None),
    Feature('mission_time', 'real', '', False, "How long it must not fail, in the rate's unit of time.", 'BasicEvent', 0.0, None),
    Feature('human_error', 'boolean', '', False, 'Whether it counts as a human error. By default only an event that stands for an analysed element does.', 'BasicEvent', None, None),
), ('block', 'part', 'activity', 'action'), 'basicEvent', '')
CLASSES['HouseEvent'] = ClassInfo('HouseEvent', 'TreeStatement', False, 'A switch in a fault tree: an event that is known to occur or not to.', (
    *CLASSES['TreeStatement'].features,
    Feature('occurs', 'boolean', '', False, 'Whether it occurs.', 'HouseEvent', None, None),
), ('block', 'part', 'activity', 'action'), 'houseEvent', '')
CLASSES['CommonCauseGroup'] = ClassInfo('CommonCauseGroup', 'TreeStatement', False, 'Basic events of equal probability that can fail from one cause. Its members are nested in it, or it has a dependency on them.', (
    *CLASSES['TreeStatement'].features,
    Feature('model', 'enum', 'CommonCauseModel', False, 'The beta-factor model by default.', 'CommonCauseGroup', None, None),
    Feature('beta', 'real', '', False, "For the beta-factor model, the share of a member's failures that fail all members.", 'CommonCauseGroup', 0.0, 1.0),
    Feature('factors', 'real', '', True, 'For the other models: beta, gamma and so on for mgl; the factors for 1, 2 and more members for alpha_factor and phi_factor.', 'CommonCauseGroup', 0.0, 1.0),
), ('block', 'part', 'activity', 'action'), 'commonCause', '')
CLASSES['InitiatingEvent'] = ClassInfo('InitiatingEvent', 'UncertainEvent', False, 'The start of an event tree. It has a dependency on the first functional event.', (
    *CLASSES['UncertainEvent'].features,
    Feature('frequency', 'real', '', False, 'How often it occurs, per unit of time. Without it, sequences get conditional probabilities.', 'InitiatingEvent', 0.0, None),
), ('block', 'part', 'activity', 'action'), 'initiatingEvent', '')
CLASSES['FunctionalEvent'] = ClassInfo('FunctionalEvent', 'TreeStatement', False, 'A fork of an event tree. It fails if its one input occurs: a gate, an event or a task, nested in it or named by a plain dependency.', (
    *CLASSES['TreeStatement'].features,
), ('block', 'part', 'activity', 'action'), 'functionalEvent', '')
CLASSES['EventTreeBranch'] = ClassInfo('EventTreeBranch', 'TreeStatement', True, 'A dependency from a functional event to what follows: a functional event, a sequence or an end state.', (
    *CLASSES['TreeStatement'].features,
), ('dependency',), '', '')
CLASSES['OnSuccess'] = ClassInfo('OnSuccess', 'EventTreeBranch', False, 'The branch that is taken if the functional event succeeds.', (
    *CLASSES['EventTreeBranch'].features,
), ('dependency',), 'onSuccess', '')
CLASSES['OnFailure'] = ClassInfo('OnFailure', 'EventTreeBranch', False, 'The branch that is taken if the functional event fails.', (
    *CLASSES['EventTreeBranch'].features,
), ('dependency',), 'onFailure', '')
CLASSES['OnCase'] = ClassInfo('OnCase', 'EventTreeBranch', False, 'One of any number of branches of a functional event that has no input.', (
    *CLASSES['EventTreeBranch'].features,
    Feature('case_name', 'string', '', False, 'What to call the branch.', 'OnCase', None, None),
    Feature('condition', 'reference', 'Element', False, 'A gate or event that must occur for the branch to be taken.', 'OnCase', None, None),
    Feature('probability', 'real', '', False, "The branch's split fraction. The fractions of one functional event exclude each other.", 'OnCase', 0.0, 1.0),
), ('dependency',), 'onCase', '')
CLASSES['EventSequence'] = ClassInfo('EventSequence', 'TreeStatement', False, 'The end of one or more paths through an event tree. It may have a dependency on an end state.', (
    *CLASSES['TreeStatement'].features,
), ('block', 'part', 'activity', 'action'), 'eventSequence', '')
CLASSES['EndState'] = ClassInfo('EndState', 'TreeStatement', False, 'A consequence that sequences lead to. Its result adds them up, over all initiating events.', (
    *CLASSES['TreeStatement'].features,
), ('block', 'part', 'activity', 'action'), 'endState', '')
CLASSES['HazardStatement'] = ClassInfo('HazardStatement', 'Statement', True, 'An annotation of the Human Factors Hazard Model.', (
    *CLASSES['Statement'].features,
), ('block', 'part', 'activity', 'action'), '', '')
CLASSES['HazardResponse'] = ClassInfo('HazardResponse', 'HazardStatement', False, 'A triggering event that a person must perceive, understand, act on and follow up. Its result is the probability that this response fails. A fact that is not stated counts at its worst level.', (
    *CLASSES['HazardStatement'].features,
    Feature('training', 'enum', 'Training', False, 'Whether the actor is trained to operate the system.', 'HazardResponse', None, None),
    Feature('experience', 'enum', 'TherpExperience', False, "The actor's experience of the system.", 'HazardResponse', None, None),
    Feature('practice', 'enum', 'Practice', False, 'How often the actor practises this response.', 'HazardResponse', None, None),
    Feature('stress', 'enum', 'TherpStress', False, "The actor's level of stress.", 'HazardResponse', None, None),
    Feature('distraction', 'enum', 'Distraction', False, "How much else claims the actor's attention.", 'HazardResponse', None, None),
    Feature('fatigue', 'enum', 'Fatigue', False, 'How tired the actor is.', 'HazardResponse', None, None),
    Feature('impairment', 'enum', 'Impairment', False, 'Whether the actor is impaired.', 'HazardResponse', None, None),
    Feature('mental_acuity', 'enum', 'Ability', False, "The actor's mental acuity.", 'HazardResponse', None, None),
    Feature('senses', 'enum', 'Ability', False, "The actor's sight, hearing, smell and touch.", 'HazardResponse', None, None),
    Feature('motor_skills', 'enum', 'Ability', False, "The actor's gross and fine motor skills.", 'HazardResponse', None, None),
    Feature('misuse', 'enum', 'Misuse', False, 'Whether the actor has a motive not to respond properly.', 'HazardResponse', None, None),
    Feature('second_actor', 'enum', 'SecondActor', False, 'Another person who could respond.', 'HazardResponse', None, None),
    Feature('direct_view', 'enum', 'CueStrength', False, 'How plainly the hazard can be seen in the process itself.', 'HazardResponse', None, None),
    Feature('sound', 'enum', 'CueStrength', False, 'How plainly it can be heard in the process itself.', 'HazardResponse', None, None),
    Feature('odour', 'enum', 'CueStrength', False, 'How plainly it can be smelt.', 'HazardResponse', None, None),
    Feature('vibration', 'enum', 'CueStrength', False, 'How plainly it can be felt in the process itself.', 'HazardResponse', None, None),
    Feature('haptic_cue', 'enum', 'CueStrength', False, 'How plainly the controls signal it by touch.', 'HazardResponse', None, None),
    Feature('instruments', 'enum', 'Instrumentation', False, 'How instruments show it.', 'HazardResponse', None, None),
    Feature('alarm', 'enum', 'AudibleAlarm', False, 'The audible alarm for it.', 'HazardResponse', None, None),
    Feature('cue_duration', 'enum', 'CueDuration', False, 'Whether the cues last until the actor responds.', 'HazardResponse', None, None),
    Feature('instrument_layout', 'enum', 'PanelLayout', False, 'How the instruments are laid out.', 'HazardResponse', None, None),
    Feature('control_layout', 'enum', 'PanelLayout', False, 'How the controls are laid out.', 'HazardResponse', None, None),
    Feature('workplace', 'enum', 'Workplace', False, 'Where the process, the instruments and the controls are, for the actor.', 'HazardResponse', None, None),
    Feature('complexity', 'enum', 'SystemComplexity', False, 'Whether the actor must diagnose the cause.', 'HazardResponse', None, None),
    Feature('environment', 'enum', 'WorkEnvironment', False, 'Whether the surroundings hinder the response.', 'HazardResponse', None, None),
    Feature('feedback', 'enum', 'SystemFeedback', False, "How soon the cues show the effect of the actor's input.", 'HazardResponse', None, None),
    Feature('software_safeguard_failure', 'real', '', False, 'The probability that a software safeguard fails to make up for a failed action. Without it there is no such safeguard.', 'HazardResponse', 0.0, 1.0),
    Feature('hardware_safeguard_failure', 'real', '', False, 'The same for a hardware safeguard.', 'HazardResponse', 0.0, 1.0),
    Feature('reaction_time', 'real', '', False, 'The median seconds from the event to the finished control input, in good conditions.', 'HazardResponse', 0.0, None),
    Feature('time_available', 'real', '', False, 'The seconds from the event until a control input is too late.', 'HazardResponse', 0.0, None),
    Feature('multipliers', 'real', '', True, 'Further PSF multipliers, for each event that stress applies to.', 'HazardResponse', 0.0, None),
    Feature('reaction_time_modifiers', 'real', '', True, 'Further modifiers of the reaction time. Their effects add up: 1.5 and 1.5 double it.', 'HazardResponse', 0.0, None),
    Feature('perception_failure', 'real', '', False, 'The probability that perception fails, in place of its fault tree.', 'HazardResponse', 0.0, 1.0),
    Feature('cognition_failure', 'real', '', False, 'The probability that cognition fails, in place of its fault tree.', 'HazardResponse', 0.0, 1.0),
    Feature('action_failure', 'real', '', False, 'The probability that action fails, in place of its fault tree.', 'HazardResponse', 0.0, 1.0),
    Feature('feedback_failure', 'real', '', False, 'The probability that feedback fails, in place of its fault tree.', 'HazardResponse', 0.0, 1.0),
    Feature('overrides', 'string', '', True, "Probabilities for any events or gates of the four trees, each as 'PE18 = 0.002' or, with an error factor, 'PE18 = 0.002 ef 3'.", 'HazardResponse', None, None),
    Feature('error_factor', 'real', '', False, 'The error factor of the stages, safeguards and overrides that are given without one.', 'HazardResponse', 1.0, None),
    Feature('shared_actor_events', 'boolean', '', False, "True makes the actor's state and position the same events in all four trees. By default the trees are independent.", 'HazardResponse', None, None),
), ('block', 'part', 'activity', 'action'), 'hazardResponse', '')
CLASSES['Outcome'] = ClassInfo('Outcome', 'Statement', False, 'A named outcome of a procedure or a task model. Its probability is the result of the annotated element, which limits and fault trees can name.', (
    *CLASSES['Statement'].features,
    Feature('condition', 'string', '', False, 'An expression that is true when the outcome has happened.', 'Outcome', None, None),
    Feature('ever', 'boolean', '', False, 'True to count a run in which the condition holds at any time. By default it is read when the run ends.', 'Outcome', None, None),
    Feature('activity', 'reference', 'Element', False, 'The procedure or task model. By default, the one that owns the annotated element.', 'Outcome', None, None),
), ('attribute', 'part', 'block'), 'outcome', '')
CLASSES['IntegerRange'] = ClassInfo('IntegerRange', 'Statement', False, 'The values that an Integer variable can take. Every Integer that is assigned needs one.', (
    *CLASSES['Statement'].features,
    Feature('minimum', 'integer', '', False, 'The least value; 0 by default.', 'IntegerRange', None, None),
    Feature('maximum', 'integer', '', False, 'The greatest value.', 'IntegerRange', None, None),
), ('attribute',), '', '')
CLASSES['ProcedureStatement'] = ClassInfo('ProcedureStatement', 'Statement', True, 'An annotation that describes a procedure.', (
    *CLASSES['Statement'].features,
), (), '', '')
CLASSES['Procedure'] = ClassInfo('Procedure', 'ProcedureStatement', False, 'An activity to be solved as a flowchart of tasks, checks and rework. Its result is the probability that an error is left at the end.', (
    *CLASSES['ProcedureStatement'].features,
    Feature('error', 'string', '', False, 'An expression that is true when the work has an error. By default: some task is incorrect, or some defect remains.', 'Procedure', None, None),
    Feature('periods', 'reference', 'Element', True, 'The periods in which it may run, or elements that own them. By default, those that the activity owns.', 'Procedure', None, None),
    Feature('perfect', 'reference', 'Element', True, 'Steps or sub-models that are taken never to err, to see what that would gain.', 'Procedure', None, None),
), ('activity', 'action'), 'procedure', '')
CLASSES['Period'] = ClassInfo('Period', 'ProcedureStatement', False, 'A time of day or another condition in which a procedure may run. A Context on the same element gives the CPCs that depend on it.', (
    *CLASSES['ProcedureStatement'].features,
    Feature('share', 'real', '', False, "The fraction of runs that fall in this period. A procedure's shares sum to 1.", 'Period', 0.0, 1.0),
), ('package', 'block', 'part'), 'period', '')
CLASSES['Defect'] = ClassInfo('Defect', 'ProcedureStatement', False, 'A Boolean attribute that is true while the work has some flaw.', (
    *CLASSES['ProcedureStatement'].features,
    Feature('probability', 'real', '', False, "The probability that it is there when the procedure starts. If absent, the attribute's value says whether it is.", 'Defect', 0.0, 1.0),
), ('attribute',), 'defect', '')
CLASSES['DefectEffect'] = ClassInfo('DefectEffect', 'ProcedureStatement', False, 'What a step does to defects, or to other Boolean variables.', (
    *CLASSES['ProcedureStatement'].features,
    Feature('clears', 'reference', 'Element', True, 'These become false when the step is done correctly.', 'DefectEffect', None, None),
    Feature('sets', 'reference', 'Element', True, 'These become true when the step is done correctly.', 'DefectEffect', None, None),
    Feature('sets_on_error', 'reference', 'Element', True, 'These become true when the step goes wrong.', 'DefectEffect', None, None),
), ('activity', 'action', 'decision'), '', '')
CLASSES['Criterion'] = ClassInfo('Criterion', 'ProcedureStatement', False, 'The question that a decision, or an action with two outgoing branches, asks. With an assessment, a person answers it and may take the wrong branch.', (
    *CLASSES['ProcedureStatement'].features,
    Feature('condition', 'string', '', False, 'An expression that is true when the right answer is yes.', 'Criterion', None, None),
    Feature('yes_branch', 'string', '', False, 'The guard or name of the branch for yes, or the name of its target. Needed only if the branches are not labelled yes and no, true and false, or else.', 'Criterion', None, None),
), ('action', 'decision'), '', '')
CLASSES['Repetition'] = ClassInfo('Repetition', 'ProcedureStatement', False, 'Says what a loop is for, and how many rounds it has. Without it, a loop is rework only if a flaw is what sends work back.', (
    *CLASSES['ProcedureStatement'].features,
    Feature('repeats', 'enum', 'Repeats', False, 'Whether a further round replaces the last one or adds to it.', 'Repetition', None, None),
    Feature('rounds', 'integer', '', False, "How many times the loop's body runs, where the model does not say.", 'Repetition', 1.0, None),
), ('action', 'decision', 'merge', 'control_flow', 'object_flow'), '', '')
CLASSES['Chance'] = ClassInfo('Chance', 'Statement', False, 'A given probability: that an automated action fails, that a decision answers yes, or that a branch or a transition is taken.', (
    *CLASSES['Statement'].features,
    Feature('probability', 'real', '', False, 'The probability, where the condition holds.', 'Chance', 0.0, 1.0),
    Feature('condition', 'string', '', False, 'An expression that says when the probability applies; always, if absent.', 'Chance', None, None),
    Feature('otherwise', 'real', '', False, 'The probability where the condition does not hold. If absent, it cannot happen then.', 'Chance', 0.0, 1.0),
    Feature('yes_branch', 'string', '', False, 'On a decision, the guard or name of the branch for yes, or the name of its target, as in Criterion.', 'Chance', None, None),
), ('activity', 'action', 'decision', 'control_flow', 'object_flow', 'transition'), '', '')
CLASSES['TaskModelStatement'] = ClassInfo('TaskModelStatement', 'Statement', True, 'A part of a task model: the correct task, from which every human error is generated.', (
    *CLASSES['Statement'].features,
), (), '', '')
CLASSES['TaskModel'] = ClassInfo('TaskModel', 'TaskModelStatement', False, 'Joins tasks to the system that they operate. The outcomes inside the annotated element are computed for it.', (
    *CLASSES['TaskModelStatement'].features,
    Feature('tasks', 'reference', 'Element', True, 'The root activities. If absent: those inside the annotated element, or else all in the model.', 'TaskModel', None, None),
    Feature('machines', 'reference', 'Element', True, "The state machines of the system. If absent: those inside the annotated element, or else the model's only one.", 'TaskModel', None, None),
    Feature('rules', 'enum', 'ErrorRules', False, 'How errors are generated; authors if absent.', 'TaskModel', None, None),
    Feature('end_condition', 'string', '', False, 'When a run ends. If absent, when the only root activity is first done.', 'TaskModel', None, None),
), ('package', 'block', 'part'), 'taskModel', '')
CLASSES['TaskActivity'] = ClassInfo('TaskActivity', 'TaskModelStatement', False, 'A goal in a task model, reached by carrying out the actions that it owns or that its definition owns.', (
    *CLASSES['TaskModelStatement'].features,
    Feature('operator', 'enum', 'TaskOperator', False, 'How its parts combine; ord if absent.', 'TaskActivity', None, None),
    Feature('precondition', 'string', '', False, 'What must hold for it to start.', 'TaskActivity', None, None),
    Feature('repeat_condition', 'string', '', False, 'What makes it start over once its parts are done.', 'TaskActivity', None, None),
    Feature('completion_condition', 'string', '', False, 'What holds once its goal is reached.', 'TaskActivity', None, None),
), ('activity', 'action'), 'taskActivity', '')
CLASSES['HumanAction'] = ClassInfo('HumanAction', 'TaskModelStatement', False, "A leaf of a task model that acts on the system. With no assignment it is an auto-reset action; assigning 'x := not x' makes it a toggle, and any other assignment a set-value action. A leaf that assigns and is no HumanAction only changes what the person remembers.", (
    *CLASSES['TaskModelStatement'].features,
    Feature('signal', 'reference', 'Element', False, "The signal that the system's transitions accept.", 'HumanAction', None, None),
), ('activity', 'action'), 'humanAction', '')
CLASSES['Cognition'] = ClassInfo('Cognition', 'TaskModelStatement', False, 'How likely the cognitive functions are to fail in a task model, for the annotated person, activity or action and everything below it. The nearest CPC sum or rated Context wins.', (
    *CLASSES['TaskModelStatement'].features,
    Feature('cpc_sum', 'integer', '', False, 'The number of CPCs that improve reliability, less the number that reduce it.', 'Cognition', -9.0, 7.0),
    Feature('switched_off', 'enum', 'CognitiveFunction', True, 'The functions that never fail here.', 'Cognition', None, None),
), ('package', 'block', 'part', 'partition', 'activity', 'action'), '', '')
CLASSES['Parameter'] = ClassInfo('Parameter', 'Statement', False, "A named value that tags can refer to, and that --set, variants and sweeps can change. Its value is the attribute's.", (
    *CLASSES['Statement'].features,
), ('attribute',), 'parameter', '')
CLASSES['DesignVariant'] = ClassInfo('DesignVariant', 'Statement', False, 'An alternative design, stated as changes to the model or to another variant.', (
    *CLASSES['Statement'].features,
    Feature('baseline', 'reference', 'Element', False, 'The variant that this one starts from; the model itself if absent.', 'DesignVariant', None, None),
    Feature('settings', 'string', '', True, "The changes, each as 'parameter = value' or 'element.tag = value'.", 'DesignVariant', None, None),
), ('package', 'block', 'part'), 'designVariant', '')
CLASSES['Limit'] = ClassInfo('Limit', 'Statement', False, 'The highest acceptable result for each element that satisfies this requirement.', (
    *CLASSES['Statement'].features,
    Feature('maximum', 'real', '', False, 'The highest acceptable probability, frequency or count.', 'Limit', 0.0, None),
    Feature('measure', 'string', '', False, "The measure that is limited, as analyze prints it; the subject's main result if absent.", 'Limit', None, None),
    Feature('basis', 'enum', 'LimitBasis', False, 'Whether the limit holds for the value, which is the default, or for its upper bound.', 'Limit', None, None),
), ('requirement',), '', '')
CLASSES['Waiver'] = ClassInfo('Waiver', 'Annotation', False, 'Accepts the findings of some rules of `check` on this element, on what it owns, and on its usages. They are still listed, and no longer fail.', (
    *CLASSES['Annotation'].features,
    Feature('rules', 'string', '', True, 'The ids of the rules, such as single-human-error.', 'Waiver', None, None),
    Feature('reason', 'string', '', False, 'Why the findings are acceptable. A waiver without one waives nothing.', 'Waiver', None, None),
), ('any',), '', '')
CLASSES['StudyPackage'] = ClassInfo('StudyPackage', 'Annotation', False, 'Marks the package that holds the gates, events, contexts and requirements of a study. A study that is laid over the model replaces the marked package of the same name.', (
    *CLASSES['Annotation'].features,
), ('package',), '', '')
CLASSES['Withdrawn'] = ClassInfo('Withdrawn', 'Annotation', False, 'In a side file, takes away annotations that the model gives this element. It has no place in the model itself.', (
    *CLASSES['Annotation'].features,
    Feature('stereotypes', 'string', '', True, 'The names of the stereotypes, such as Heart.', 'Withdrawn', None, None),
), ('any',), '', '')
CLASSES['Original'] = ClassInfo('Original', 'Annotation', False, 'What an element was before `convert`, where the new language cannot say it. mbse-hra reads the element as it was, so its results stay the same. Whatever the model states itself, such as a guard or a type, wins.', (
    *CLASSES['Annotation'].features,
    Feature('name', 'string', '', False, 'Its name, before a number was added to it. It is ignored once the element is renamed.', 'Original', None, None),
    Feature('kind', 'string', '', False, 'What kind of element it was, such as part or object_node.', 'Original', None, None),
    Feature('owned_by', 'reference', 'Element', False, 'The element that owned it.', 'Original', None, None),
    Feature('definition', 'reference', 'Element', False, 'Its type, or the behaviour that it called.', 'Original', None, None),
    Feature('generals', 'reference', 'Element', True, 'What it specialised.', 'Original', None, None),
    Feature('performers', 'reference', 'Element', True, 'Who carried it out.', 'Original', None, None),
    Feature('sources', 'reference', 'Element', True, 'Where it started.', 'Original', None, None),
    Feature('targets', 'reference', 'Element', True, 'Where it ended.', 'Original', None, None),
    Feature('guard', 'string', '', False, 'Its guard, as text.', 'Original', None, None),
    Feature('triggers', 'string', '', True, 'The names of its triggers.', 'Original', None, None),
    Feature('effect', 'string', '', False, 'Its effect, entry behaviour or body, as text.', 'Original', None, None),
    Feature('exit_effect', 'string', '', False, 'Its exit behaviour, as text.', 'Original', None, None),
    Feature('type_name', 'string', '', False, 'The name of its type.', 'Original', None, None),
    Feature('value', 'string', '', False, 'Its value, as text.', 'Original', None, None),
    Feature('gaps', 'string', '', True, 'What could not be read of it. A result that needs the element is refused until this is removed.', 'Original', None, None),
    Feature('traits', 'string', '', True, 'What kind of loop, region, handler or weighted flow it is.', 'Original', None, None),
    Feature('multiplicity', 'string', '', False, 'Its multiplicity.', 'Original', None, None),
    Feature('is_reference', 'boolean', '', False, 'Whether it was a reference.', 'Original', None, None),
    Feature('subsetted', 'reference', 'Element', True, 'Those of its generals that it did not redefine.', 'Original', None, None),
    Feature('routes', 'string', '', True, 'The paths of usages that its ends and tags named.', 'Original', None, None),
), ('any',), '', '')
CLASSES['StoredResult'] = ClassInfo('StoredResult', 'Annotation', False, 'A result that mbse-hra wrote back into the model. It is replaced on the next run, and never read as an input.', (
    *CLASSES['Annotation'].features,
    Feature('kind', 'string', '', False, 'What was analysed: task, gate, sequence, hazard_response, procedure, outcome or requirement.', 'StoredResult', None, None),
    Feature('measure', 'string', '', False, 'What the value measures, such as hep.', 'StoredResult', None, None),
    Feature('method', 'string', '', False, 'The method or solver that gave it.', 'StoredResult', None, None),
    Feature('value', 'real', '', False, 'The result.', 'StoredResult', None, None),
    Feature('lower', 'real', '', False, 'Its lower bound, if it has one.', 'StoredResult', None, None),
    Feature('upper', 'real', '', False, 'Its upper bound, if it has one.', 'StoredResult', None, None),
    Feature('bounds', 'string', '', False, 'What lower and upper mean: uncertainty, scenarios, guaranteed or confidence.', 'StoredResult', None, None),
    Feature('governing', 'boolean', '', False, 'False for an assessment that only stands beside the one that counts; otherwise absent.', 'StoredResult', None, None),
    Feature('qualifier', 'string', '', False, "Tells the subject's results apart; absent for its main result.", 'StoredResult', None, None),
    Feature('design_variant', 'string', '', False, 'The design variant that it holds for; absent for the model itself.', 'StoredResult', None, None),
    Feature('limit', 'real', '', False, 'For a verdict, the limit.', 'StoredResult', None, None),
    Feature('verdict', 'enum', 'Verdict', False, 'For a verdict, whether the value keeps to the limit.', 'StoredResult', None, None),
    Feature('digest', 'string', '', False, 'A digest of every input behind the value.', 'StoredResult', None, None),
), ('comment',), '', '')
