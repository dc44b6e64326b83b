library package HRA {
    doc /* Human reliability analysis inside a system model: the SysML structure that the analyses read,
         * and the stereotypes that annotate it. Import it with `private import HRA::*;`. This is
         * urn:mbse-hra:profile:1, generated from hra.ecore: do not edit it. */

    private import ScalarValues::*;

    abstract metadata def Statement {
        doc /* An annotation that an analyst writes. */
        attribute rationale : String[0..1] {
            doc /* Why these values were chosen. */
        }
        attribute parameters : String[0..*] ordered nonunique {
            doc /* Tags that take their value from a named parameter, each as 'tag = name'. In SysML v2,
                 * assign the parameter to the tag instead. */
        }
    }

    metadata def <human> Human :> Statement {
        doc /* A person or a crew. Each action that it performs should be assessed. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
    }

    metadata def <automated> Automated :> Statement {
        doc /* A machine or a program, or a step that one carries out. Such a step needs no assessment,
             * takes no screening HEP, and fails only with its Chance. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
    }

    metadata def <context> Context :> Statement {
        doc /* CREAM's common performance conditions (CPCs). They hold for every task inside, performed by,
             * or referring to the annotated element. */
        :> annotatedElement : SysML::Package;
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
        attribute organisation : Organisation[0..1] {
            doc /* Adequacy of the organisation. */
        }
        attribute working_conditions : WorkingConditions[0..1] {
            doc /* The physical working conditions. */
        }
        attribute interface_support : InterfaceSupport[0..1] {
            doc /* Adequacy of the interface and of operational support. */
        }
        attribute procedures : Procedures[0..1] {
            doc /* Availability of procedures and plans. */
        }
        attribute simultaneous_goals : SimultaneousGoals[0..1] {
            doc /* The number of simultaneous goals. */
        }
        attribute available_time : AvailableTime[0..1] {
            doc /* The time available. */
        }
        attribute time_of_day : TimeOfDay[0..1] {
            doc /* Whether the person's circadian rhythm is adjusted to the time of day. */
        }
        attribute training_experience : TrainingExperience[0..1] {
            doc /* Adequacy of training and experience. */
        }
        attribute crew_collaboration : CrewCollaboration[0..1] {
            doc /* The quality of the crew's collaboration. */
        }
        attribute adjustment : CpcAdjustment[0..1] {
            doc /* How CPCs adjust one another. Each method has its default. */
        }
        ref based_on[0..1] {
            doc /* Another context, which supplies the CPCs that are not rated here. */
        }
    }

    metadata def <task> HumanTask :> Statement {
        doc /* A step that a person carries out. An assessment alone also makes a step a human task. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
        attribute limit : Real[0..1] {
            doc /* The highest acceptable HEP. */
        }
        ref depends_on[0..*] ordered nonunique {
            doc /* Earlier tasks whose failure makes this one more likely to fail. */
        }
        attribute dependence : Dependence[0..*] ordered nonunique {
            doc /* How strongly: one level for all of depends_on, or one for each. Zero states that the
                 * tasks are independent. */
        }
        attribute same_crew : Boolean[0..1] {
            doc /* For SPAR-H's dependence table, in place of a level: whether the crew of the earlier task
                 * does this one. */
        }
        attribute close_in_time : Boolean[0..1] {
            doc /* For SPAR-H's dependence table: whether this task follows the earlier one within minutes. */
        }
        attribute same_location : Boolean[0..1] {
            doc /* For SPAR-H's dependence table: whether both tasks are done in one place. */
        }
        attribute extra_cues : Boolean[0..1] {
            doc /* For SPAR-H's dependence table: whether this task has cues that the earlier one lacked. */
        }
    }

    abstract metadata def Assessment :> Statement {
        doc /* An estimate of a task's human error probability (HEP) by one method. */
        attribute governing : Boolean[0..1] {
            doc /* Marks the assessment that counts, where a task has several. */
        }
        attribute error_factor : Real[0..1] {
            doc /* The ratio of the HEP's 95th percentile to its median. It replaces the method's own
                 * bounds. */
        }
        attribute observed_errors : Integer[0..1] {
            doc /* Errors that were counted. With opportunities, they update the estimate by Bayes' rule. */
        }
        attribute opportunities : Integer[0..1] {
            doc /* How often the task was done while errors were counted. */
        }
    }

    metadata def Direct :> Assessment {
        doc /* A HEP that is given directly: as a value, as experts' estimates, or as observed errors and
             * opportunities alone. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
        attribute hep : Real[0..1] {
            doc /* The probability of error before any multiplier; with an error factor, its median. */
        }
        attribute estimates : Real[0..*] ordered nonunique {
            doc /* One HEP from each expert. Their geometric mean counts. */
        }
        attribute multipliers : Real[0..*] ordered nonunique {
            doc /* Factors that the HEP is multiplied by. */
        }
        attribute confidence : Real[0..1] {
            doc /* The level of the interval around observed counts; 0.9 if absent. */
        }
    }

    abstract metadata def Cream :> Assessment {
        doc /* An assessment from CREAM's CPCs. A CPC rated here overrides the context's. */
        ref context[0..1] {
            doc /* The element whose Context supplies the CPCs. */
        }
        attribute organisation : Organisation[0..1] {
            doc /* Adequacy of the organisation. */
        }
        attribute working_conditions : WorkingConditions[0..1] {
            doc /* The physical working conditions. */
        }
        attribute interface_support : InterfaceSupport[0..1] {
            doc /* Adequacy of the interface and of operational support. */
        }
        attribute procedures : Procedures[0..1] {
            doc /* Availability of procedures and plans. */
        }
        attribute simultaneous_goals : SimultaneousGoals[0..1] {
            doc /* The number of simultaneous goals. */
        }
        attribute available_time : AvailableTime[0..1] {
            doc /* The time available. */
        }
        attribute time_of_day : TimeOfDay[0..1] {
            doc /* Whether the person's circadian rhythm is adjusted to the time of day. */
        }
        attribute training_experience : TrainingExperience[0..1] {
            doc /* Adequacy of training and experience. */
        }
        attribute crew_collaboration : CrewCollaboration[0..1] {
            doc /* The quality of the crew's collaboration. */
        }
        attribute adjustment : CpcAdjustment[0..1] {
            doc /* How CPCs adjust one another. Each method has its default. */
        }
    }

    metadata def CreamBasic :> Cream {
        doc /* Basic CREAM: a control mode and its interval. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
    }

    metadata def CreamSun :> Cream {
        doc /* The point estimate of Sun et al. from the counts of improved and reduced CPCs. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
    }

    metadata def CreamBedford :> Cream {
        doc /* Bedford's regression on the CPC sum, for one cognitive function. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
        attribute cognitive_function : CognitiveFunction[0..1] {
            doc /* The function that the task mainly calls on. */
        }
    }

    metadata def CreamExtended :> Cream {
        doc /* Extended CREAM: the nominal probability of a cognitive failure, weighted by the context. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
        attribute failure_type : String[0..1] {
            doc /* The code of the most likely failure, such as O2 or E5. */
        }
        attribute weighting : Weighting[0..1] {
            doc /* Which weights apply; those of the CPCs if absent. */
        }
        attribute cognitive_function : CognitiveFunction[0..1] {
            doc /* The function that the task mainly calls on. */
        }
        attribute cognitive_activity : String[0..1] {
            doc /* What the person does, such as monitor or verify. It guides the choice of failure type. */
        }
    }

    abstract metadata def EpcAssessment :> Assessment {
        doc /* An assessment from a generic task and error-producing conditions (EPCs). */
        attribute generic_task : String[0..1] {
            doc /* The code of the generic task type. */
        }
        attribute epcs : String[0..1] {
            doc /* Each EPC's number and the proportion of its effect, as in '3:0.9; 8:0.75'. */
        }
        attribute epc_rationales : String[0..*] ordered nonunique {
            doc /* Why each EPC applies with its proportion, each as 'number: reason'. */
        }
    }

    metadata def Nara :> EpcAssessment {
        doc /* Nuclear Action Reliability Assessment. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
    }

    metadata def Heart :> EpcAssessment {
        doc /* The Human Error Assessment and Reduction Technique. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
    }

    metadata def SparH :> Assessment {
        doc /* SPAR-H: eight performance shaping factors (PSFs), rated for the diagnosis, for the action,
             * or for both. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
        attribute task_type : TaskType[0..1] {
            doc /* The parts that the task has; if absent, those with a rated PSF. */
        }
        attribute diagnosis_time : PsfTime[0..1] {
            doc /* The PSF for the time available, in the diagnosis. */
        }
        attribute diagnosis_stress : PsfStress[0..1] {
            doc /* The PSF for stress and stressors, in the diagnosis. */
        }
        attribute diagnosis_complexity : PsfComplexity[0..1] {
            doc /* The PSF for complexity, in the diagnosis. */
        }
        attribute diagnosis_experience : PsfExperience[0..1] {
            doc /* The PSF for experience and training, in the diagnosis. */
        }
        attribute diagnosis_procedures : PsfProcedures[0..1] {
            doc /* The PSF for procedures, in the diagnosis. */
        }
        attribute diagnosis_ergonomics : PsfErgonomics[0..1] {
            doc /* The PSF for ergonomics and the interface, in the diagnosis. */
        }
        attribute diagnosis_fitness : PsfFitness[0..1] {
            doc /* The PSF for fitness for duty, in the diagnosis. */
        }
        attribute diagnosis_work_processes : PsfWorkProcesses[0..1] {
            doc /* The PSF for work processes, in the diagnosis. */
        }
        attribute action_time : PsfTime[0..1] {
            doc /* The PSF for the time available, in the action. */
        }
        attribute action_stress : PsfStress[0..1] {
            doc /* The PSF for stress and stressors, in the action. */
        }
        attribute action_complexity : PsfComplexity[0..1] {
            doc /* The PSF for complexity, in the action. */
        }
        attribute action_experience : PsfExperience[0..1] {
            doc /* The PSF for experience and training, in the action. */
        }
        attribute action_procedures : PsfProcedures[0..1] {
            doc /* The PSF for procedures, in the action. */
        }
        attribute action_ergonomics : PsfErgonomics[0..1] {
            doc /* The PSF for ergonomics and the interface, in the action. */
        }
        attribute action_fitness : PsfFitness[0..1] {
            doc /* The PSF for fitness for duty, in the action. */
        }
        attribute action_work_processes : PsfWorkProcesses[0..1] {
            doc /* The PSF for work processes, in the action. */
        }
    }

    metadata def Therp :> Assessment {
        doc /* THERP: one step from a table item or a given median, or the HRA event tree of a sequence of
             * assessed steps. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
        attribute table_item : String[0..1] {
            doc /* The handbook's table and item, such as T20-7.2. */
        }
        attribute hep : Real[0..1] {
            doc /* The probability of error before any multiplier; with an error factor, its median. */
        }
        attribute stress : TherpStress[0..1] {
            doc /* The level of stress; optimum if absent. */
        }
        attribute experience : TherpExperience[0..1] {
            doc /* The person's experience; skilled if absent. */
        }
        attribute dynamic : Boolean[0..1] {
            doc /* True if the task needs decisions or juggling, rather than following steps. */
        }
        attribute routine : Boolean[0..1] {
            doc /* False for unusual circumstances. It chooses the error factor of a given median. */
        }
        attribute multipliers : Real[0..*] ordered nonunique {
            doc /* Factors that the HEP is multiplied by. */
        }
        attribute recovery_item : String[0..1] {
            doc /* The table item for a checker who may catch the error, such as T20-22.1. */
        }
        attribute recovery_hep : Real[0..1] {
            doc /* The probability that the checker misses the error, in place of recovery_item. */
        }
        attribute recovery_dependence : Dependence[0..1] {
            doc /* How strongly the checker depends on the person checked; zero if absent. */
        }
        ref steps[0..*] ordered nonunique {
            doc /* For a sequence, its tasks in order; if absent, the assessed actions that the annotated
                 * element contains. */
        }
        attribute fails_when : FailsWhen[0..1] {
            doc /* For a sequence, what makes it fail; any step if absent. */
        }
    }

    metadata def PluginMethod :> Assessment {
        doc /* An assessment by a method that another Python package provides. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
        attribute method : String[0..1] {
            doc /* The name under which the method is registered. */
        }
        attribute inputs : String[0..*] ordered nonunique {
            doc /* The method's inputs, each as 'name = value'. */
        }
    }

    abstract metadata def TreeStatement :> Statement {
        doc /* An annotation of a fault tree or an event tree. */
    }

    abstract metadata def Gate :> TreeStatement {
        doc /* A gate of a fault tree. Its inputs are the gates and events nested in it, and whatever it
             * has a dependency on. */
        attribute report : Boolean[0..1] {
            doc /* Whether the gate has a result of its own. By default top events, transferred gates and
                 * all gates of a small model do. */
        }
    }

    metadata def <andGate> AndGate :> Gate {
        doc /* Occurs if all its inputs occur. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
    }

    metadata def <orGate> OrGate :> Gate {
        doc /* Occurs if any of its inputs occurs. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
    }

    metadata def <notGate> NotGate :> Gate {
        doc /* Occurs if its one input does not. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
    }

    metadata def <xorGate> XorGate :> Gate {
        doc /* Occurs if exactly one of its two inputs occurs. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
    }

    metadata def <voteGate> VoteGate :> Gate {
        doc /* A k-of-n gate: occurs if enough of its inputs occur. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        attribute at_least : Integer[0..1] {
            doc /* How many inputs must occur. */
        }
    }

    metadata def <inhibitGate> InhibitGate :> Gate {
        doc /* Occurs if its input occurs while a condition holds. The condition is a second input, or a
             * probability. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        attribute condition_probability : Real[0..1] {
            doc /* The probability of the condition, where it is no input. */
        }
    }

    metadata def <transfer> Transfer :> Gate {
        doc /* Stands for its one input, a gate or event that is developed elsewhere. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
    }

    abstract metadata def UncertainEvent :> TreeStatement {
        doc /* An event whose probability, rate or frequency may be uncertain. */
        attribute error_factor : Real[0..1] {
            doc /* Makes the value lognormal: the ratio of its 95th percentile to its median. */
        }
        attribute is_mean : Boolean[0..1] {
            doc /* With an error factor, true if the value is the mean. Otherwise it is the median. */
        }
        attribute distribution : DistributionKind[0..1] {
            doc /* Lognormal by default. For any other, the value is the mean and standard_deviation is
                 * needed. */
        }
        attribute standard_deviation : Real[0..1] {
            doc /* The spread of a gamma, beta, normal or uniform distribution. */
        }
    }

    metadata def <basicEvent> BasicEvent :> UncertainEvent {
        doc /* A failure that is not developed further. It has a probability, or a failure rate and mission
             * time, or a dependency on the task or other analysed element that it stands for. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        attribute probability : Real[0..1] {
            doc /* The probability that it occurs. */
        }
        attribute failure_rate : Real[0..1] {
            doc /* Failures per unit of time. */
        }
        attribute mission_time : Real[0..1] {
            doc /* How long it must not fail, in the rate's unit of time. */
        }
        attribute human_error : Boolean[0..1] {
            doc /* Whether it counts as a human error. By default only an event that stands for an analysed
                 * element does. */
        }
    }

    metadata def <houseEvent> HouseEvent :> TreeStatement {
        doc /* A switch in a fault tree: an event that is known to occur or not to. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        attribute occurs : Boolean[0..1] {
            doc /* Whether it occurs. */
        }
    }

    metadata def <commonCause> CommonCauseGroup :> TreeStatement {
        doc /* Basic events of equal probability that can fail from one cause. Its members are nested in
             * it, or it has a dependency on them. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        attribute model : CommonCauseModel[0..1] {
            doc /* The beta-factor model by default. */
        }
        attribute beta : Real[0..1] {
            doc /* For the beta-factor model, the share of a member's failures that fail all members. */
        }
        attribute factors : Real[0..*] ordered nonunique {
            doc /* For the other models: beta, gamma and so on for mgl; the factors for 1, 2 and more
                 * members for alpha_factor and phi_factor. */
        }
    }

    metadata def <initiatingEvent> InitiatingEvent :> UncertainEvent {
        doc /* The start of an event tree. It has a dependency on the first functional event. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        attribute frequency : Real[0..1] {
            doc /* How often it occurs, per unit of time. Without it, sequences get conditional
                 * probabilities. */
        }
    }

    metadata def <functionalEvent> FunctionalEvent :> TreeStatement {
        doc /* A fork of an event tree. It fails if its one input occurs: a gate, an event or a task,
             * nested in it or named by a plain dependency. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
    }

    abstract metadata def EventTreeBranch :> TreeStatement {
        doc /* A dependency from a functional event to what follows: a functional event, a sequence or an
             * end state. */
    }

    metadata def <onSuccess> OnSuccess :> EventTreeBranch {
        doc /* The branch that is taken if the functional event succeeds. */
        :> annotatedElement : SysML::Dependency;
    }

    metadata def <onFailure> OnFailure :> EventTreeBranch {
        doc /* The branch that is taken if the functional event fails. */
        :> annotatedElement : SysML::Dependency;
    }

    metadata def <onCase> OnCase :> EventTreeBranch {
        doc /* One of any number of branches of a functional event that has no input. */
        :> annotatedElement : SysML::Dependency;
        attribute case_name : String[0..1] {
            doc /* What to call the branch. */
        }
        ref condition[0..1] {
            doc /* A gate or event that must occur for the branch to be taken. */
        }
        attribute probability : Real[0..1] {
            doc /* The branch's split fraction. The fractions of one functional event exclude each other. */
        }
    }

    metadata def <eventSequence> EventSequence :> TreeStatement {
        doc /* The end of one or more paths through an event tree. It may have a dependency on an end
             * state. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
    }

    metadata def <endState> EndState :> TreeStatement {
        doc /* A consequence that sequences lead to. Its result adds them up, over all initiating events. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
    }

    abstract metadata def HazardStatement :> Statement {
        doc /* An annotation of the Human Factors Hazard Model. */
    }

    metadata def <hazardResponse> HazardResponse :> HazardStatement {
        doc /* A triggering event that a person must perceive, understand, act on and follow up. Its result
             * is the probability that this response fails. A fact that is not stated counts at its worst
             * level. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        attribute training : Training[0..1] {
            doc /* Whether the actor is trained to operate the system. */
        }
        attribute experience : TherpExperience[0..1] {
            doc /* The actor's experience of the system. */
        }
        attribute practice : Practice[0..1] {
            doc /* How often the actor practises this response. */
        }
        attribute stress : TherpStress[0..1] {
            doc /* The actor's level of stress. */
        }
        attribute distraction : Distraction[0..1] {
            doc /* How much else claims the actor's attention. */
        }
        attribute fatigue : Fatigue[0..1] {
            doc /* How tired the actor is. */
        }
        attribute impairment : Impairment[0..1] {
            doc /* Whether the actor is impaired. */
        }
        attribute mental_acuity : Ability[0..1] {
            doc /* The actor's mental acuity. */
        }
        attribute senses : Ability[0..1] {
            doc /* The actor's sight, hearing, smell and touch. */
        }
        attribute motor_skills : Ability[0..1] {
            doc /* The actor's gross and fine motor skills. */
        }
        attribute misuse : Misuse[0..1] {
            doc /* Whether the actor has a motive not to respond properly. */
        }
        attribute second_actor : SecondActor[0..1] {
            doc /* Another person who could respond. */
        }
        attribute direct_view : CueStrength[0..1] {
            doc /* How plainly the hazard can be seen in the process itself. */
        }
        attribute sound : CueStrength[0..1] {
            doc /* How plainly it can be heard in the process itself. */
        }
        attribute odour : CueStrength[0..1] {
            doc /* How plainly it can be smelt. */
        }
        attribute vibration : CueStrength[0..1] {
            doc /* How plainly it can be felt in the process itself. */
        }
        attribute haptic_cue : CueStrength[0..1] {
            doc /* How plainly the controls signal it by touch. */
        }
        attribute instruments : Instrumentation[0..1] {
            doc /* How instruments show it. */
        }
        attribute alarm : AudibleAlarm[0..1] {
            doc /* The audible alarm for it. */
        }
        attribute cue_duration : CueDuration[0..1] {
            doc /* Whether the cues last until the actor responds. */
        }
        attribute instrument_layout : PanelLayout[0..1] {
            doc /* How the instruments are laid out. */
        }
        attribute control_layout : PanelLayout[0..1] {
            doc /* How the controls are laid out. */
        }
        attribute workplace : Workplace[0..1] {
            doc /* Where the process, the instruments and the controls are, for the actor. */
        }
        attribute complexity : SystemComplexity[0..1] {
            doc /* Whether the actor must diagnose the cause. */
        }
        attribute environment : WorkEnvironment[0..1] {
            doc /* Whether the surroundings hinder the response. */
        }
        attribute feedback : SystemFeedback[0..1] {
            doc /* How soon the cues show the effect of the actor's input. */
        }
        attribute software_safeguard_failure : Real[0..1] {
            doc /* The probability that a software safeguard fails to make up for a failed action. Without
                 * it there is no such safeguard. */
        }
        attribute hardware_safeguard_failure : Real[0..1] {
            doc /* The same for a hardware safeguard. */
        }
        attribute reaction_time : Real[0..1] {
            doc /* The median seconds from the event to the finished control input, in good conditions. */
        }
        attribute time_available : Real[0..1] {
            doc /* The seconds from the event until a control input is too late. */
        }
        attribute multipliers : Real[0..*] ordered nonunique {
            doc /* Further PSF multipliers, for each event that stress applies to. */
        }
        attribute reaction_time_modifiers : Real[0..*] ordered nonunique {
            doc /* Further modifiers of the reaction time. Their effects add up: 1.5 and 1.5 double it. */
        }
        attribute perception_failure : Real[0..1] {
            doc /* The probability that perception fails, in place of its fault tree. */
        }
        attribute cognition_failure : Real[0..1] {
            doc /* The probability that cognition fails, in place of its fault tree. */
        }
        attribute action_failure : Real[0..1] {
            doc /* The probability that action fails, in place of its fault tree. */
        }
        attribute feedback_failure : Real[0..1] {
            doc /* The probability that feedback fails, in place of its fault tree. */
        }
        attribute overrides : String[0..*] ordered nonunique {
            doc /* Probabilities for any events or gates of the four trees, each as 'PE18 = 0.002' or, with
                 * an error factor, 'PE18 = 0.002 ef 3'. */
        }
        attribute error_factor : Real[0..1] {
            doc /* The error factor of the stages, safeguards and overrides that are given without one. */
        }
        attribute shared_actor_events : Boolean[0..1] {
            doc /* True makes the actor's state and position the same events in all four trees. By default
                 * the trees are independent. */
        }
    }

    metadata def <outcome> Outcome :> Statement {
        doc /* A named outcome of a procedure or a task model. Its probability is the result of the
             * annotated element, which limits and fault trees can name. */
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::AttributeUsage;
        attribute condition : String[0..1] {
            doc /* An expression that is true when the outcome has happened. */
        }
        attribute ever : Boolean[0..1] {
            doc /* True to count a run in which the condition holds at any time. By default it is read when
                 * the run ends. */
        }
        ref activity[0..1] {
            doc /* The procedure or task model. By default, the one that owns the annotated element. */
        }
    }

    metadata def IntegerRange :> Statement {
        doc /* The values that an Integer variable can take. Every Integer that is assigned needs one. */
        :> annotatedElement : SysML::AttributeUsage;
        attribute minimum : Integer[0..1] {
            doc /* The least value; 0 by default. */
        }
        attribute maximum : Integer[0..1] {
            doc /* The greatest value. */
        }
    }

    abstract metadata def ProcedureStatement :> Statement {
        doc /* An annotation that describes a procedure. */
    }

    metadata def <procedure> Procedure :> ProcedureStatement {
        doc /* An activity to be solved as a flowchart of tasks, checks and rework. Its result is the
             * probability that an error is left at the end. */
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        attribute error : String[0..1] {
            doc /* An expression that is true when the work has an error. By default: some task is
                 * incorrect, or some defect remains. */
        }
        ref periods[0..*] ordered nonunique {
            doc /* The periods in which it may run, or elements that own them. By default, those that the
                 * activity owns. */
        }
        ref perfect[0..*] ordered nonunique {
            doc /* Steps or sub-models that are taken never to err, to see what that would gain. */
        }
    }

    metadata def <period> Period :> ProcedureStatement {
        doc /* A time of day or another condition in which a procedure may run. A Context on the same
             * element gives the CPCs that depend on it. */
        :> annotatedElement : SysML::Package;
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        attribute share : Real[0..1] {
            doc /* The fraction of runs that fall in this period. A procedure's shares sum to 1. */
        }
    }

    metadata def <defect> Defect :> ProcedureStatement {
        doc /* A Boolean attribute that is true while the work has some flaw. */
        :> annotatedElement : SysML::AttributeUsage;
        attribute probability : Real[0..1] {
            doc /* The probability that it is there when the procedure starts. If absent, the attribute's
                 * value says whether it is. */
        }
    }

    metadata def DefectEffect :> ProcedureStatement {
        doc /* What a step does to defects, or to other Boolean variables. */
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
        ref clears[0..*] ordered nonunique {
            doc /* These become false when the step is done correctly. */
        }
        ref sets[0..*] ordered nonunique {
            doc /* These become true when the step is done correctly. */
        }
        ref sets_on_error[0..*] ordered nonunique {
            doc /* These become true when the step goes wrong. */
        }
    }

    metadata def Criterion :> ProcedureStatement {
        doc /* The question that a decision, or an action with two outgoing branches, asks. With an
             * assessment, a person answers it and may take the wrong branch. */
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
        attribute condition : String[0..1] {
            doc /* An expression that is true when the right answer is yes. */
        }
        attribute yes_branch : String[0..1] {
            doc /* The guard or name of the branch for yes, or the name of its target. Needed only if the
                 * branches are not labelled yes and no, true and false, or else. */
        }
    }

    metadata def Repetition :> ProcedureStatement {
        doc /* Says what a loop is for, and how many rounds it has. Without it, a loop is rework only if a
             * flaw is what sends work back. */
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
        :> annotatedElement : SysML::MergeNode;
        :> annotatedElement : SysML::SuccessionAsUsage;
        :> annotatedElement : SysML::TransitionUsage;
        :> annotatedElement : SysML::FlowUsage;
        attribute repeats : Repeats[0..1] {
            doc /* Whether a further round replaces the last one or adds to it. */
        }
        attribute rounds : Integer[0..1] {
            doc /* How many times the loop's body runs, where the model does not say. */
        }
    }

    metadata def Chance :> Statement {
        doc /* A given probability: that an automated action fails, that a decision answers yes, or that a
             * branch or a transition is taken. */
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        :> annotatedElement : SysML::DecisionNode;
        :> annotatedElement : SysML::SuccessionAsUsage;
        :> annotatedElement : SysML::TransitionUsage;
        :> annotatedElement : SysML::FlowUsage;
        attribute probability : Real[0..1] {
            doc /* The probability, where the condition holds. */
        }
        attribute condition : String[0..1] {
            doc /* An expression that says when the probability applies; always, if absent. */
        }
        attribute otherwise : Real[0..1] {
            doc /* The probability where the condition does not hold. If absent, it cannot happen then. */
        }
        attribute yes_branch : String[0..1] {
            doc /* On a decision, the guard or name of the branch for yes, or the name of its target, as in
                 * Criterion. */
        }
    }

    abstract metadata def TaskModelStatement :> Statement {
        doc /* A part of a task model: the correct task, from which every human error is generated. */
    }

    metadata def <taskModel> TaskModel :> TaskModelStatement {
        doc /* Joins tasks to the system that they operate. The outcomes inside the annotated element are
             * computed for it. */
        :> annotatedElement : SysML::Package;
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        ref tasks[0..*] ordered nonunique {
            doc /* The root activities. If absent: those inside the annotated element, or else all in the
                 * model. */
        }
        ref machines[0..*] ordered nonunique {
            doc /* The state machines of the system. If absent: those inside the annotated element, or else
                 * the model's only one. */
        }
        attribute rules : ErrorRules[0..1] {
            doc /* How errors are generated; authors if absent. */
        }
        attribute end_condition : String[0..1] {
            doc /* When a run ends. If absent, when the only root activity is first done. */
        }
    }

    metadata def <taskActivity> TaskActivity :> TaskModelStatement {
        doc /* A goal in a task model, reached by carrying out the actions that it owns or that its
             * definition owns. */
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        attribute operator : TaskOperator[0..1] {
            doc /* How its parts combine; ord if absent. */
        }
        attribute precondition : String[0..1] {
            doc /* What must hold for it to start. */
        }
        attribute repeat_condition : String[0..1] {
            doc /* What makes it start over once its parts are done. */
        }
        attribute completion_condition : String[0..1] {
            doc /* What holds once its goal is reached. */
        }
    }

    metadata def <humanAction> HumanAction :> TaskModelStatement {
        doc /* A leaf of a task model that acts on the system. With no assignment it is an auto-reset
             * action; assigning 'x := not x' makes it a toggle, and any other assignment a set-value
             * action. A leaf that assigns and is no HumanAction only changes what the person remembers. */
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        ref signal[0..1] {
            doc /* The signal that the system's transitions accept. */
        }
    }

    metadata def Cognition :> TaskModelStatement {
        doc /* How likely the cognitive functions are to fail in a task model, for the annotated person,
             * activity or action and everything below it. The nearest CPC sum or rated Context wins. */
        :> annotatedElement : SysML::Package;
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        :> annotatedElement : SysML::ActionDefinition;
        :> annotatedElement : SysML::ActionUsage;
        attribute cpc_sum : Integer[0..1] {
            doc /* The number of CPCs that improve reliability, less the number that reduce it. */
        }
        attribute switched_off : CognitiveFunction[0..*] ordered nonunique {
            doc /* The functions that never fail here. */
        }
    }

    metadata def <parameter> Parameter :> Statement {
        doc /* A named value that tags can refer to, and that --set, variants and sweeps can change. Its
             * value is the attribute's. */
        :> annotatedElement : SysML::AttributeUsage;
    }

    metadata def <designVariant> DesignVariant :> Statement {
        doc /* An alternative design, stated as changes to the model or to another variant. */
        :> annotatedElement : SysML::Package;
        :> annotatedElement : SysML::ItemDefinition;
        :> annotatedElement : SysML::ItemUsage;
        ref baseline[0..1] {
            doc /* The variant that this one starts from; the model itself if absent. */
        }
        attribute settings : String[0..*] ordered nonunique {
            doc /* The changes, each as 'parameter = value' or 'element.tag = value'. */
        }
    }

    metadata def Limit :> Statement {
        doc /* The highest acceptable result for each element that satisfies this requirement. */
        :> annotatedElement : SysML::RequirementDefinition;
        :> annotatedElement : SysML::RequirementUsage;
        attribute maximum : Real[0..1] {
            doc /* The highest acceptable probability, frequency or count. */
        }
        attribute measure : String[0..1] {
            doc /* The measure that is limited, as analyze prints it; the subject's main result if absent. */
        }
        attribute basis : LimitBasis[0..1] {
            doc /* Whether the limit holds for the value, which is the default, or for its upper bound. */
        }
    }

    metadata def Waiver {
        doc /* Accepts the findings of some rules of `check` on this element, on what it owns, and on its
             * usages. They are still listed, and no longer fail. */
        attribute rules : String[0..*] ordered nonunique {
            doc /* The ids of the rules, such as single-human-error. */
        }
        attribute reason : String[0..1] {
            doc /* Why the findings are acceptable. A waiver without one waives nothing. */
        }
    }

    metadata def StudyPackage {
        doc /* Marks the package that holds the gates, events, contexts and requirements of a study. A
             * study that is laid over the model replaces the marked package of the same name. */
        :> annotatedElement : SysML::Package;
    }

    metadata def Withdrawn {
        doc /* In a side file, takes away annotations that the model gives this element. It has no place in
             * the model itself. */
        attribute stereotypes : String[0..*] ordered nonunique {
            doc /* The names of the stereotypes, such as Heart. */
        }
    }

    metadata def Original {
        doc /* What an element was before `convert`, where the new language cannot say it. mbse-hra reads
             * the element as it was, so its results stay the same. Whatever the model states itself, such
             * as a guard or a type, wins. */
        attribute name : String[0..1] {
            doc /* Its name, before a number was added to it. It is ignored once the element is renamed. */
        }
        attribute kind : String[0..1] {
            doc /* What kind of element it was, such as part or object_node. */
        }
        ref owned_by[0..1] {
            doc /* The element that owned it. */
        }
        ref definition[0..1] {
            doc /* Its type, or the behaviour that it called. */
        }
        ref generals[0..*] ordered nonunique {
            doc /* What it specialised. */
        }
        ref performers[0..*] ordered nonunique {
            doc /* Who carried it out. */
        }
        ref sources[0..*] ordered nonunique {
            doc /* Where it started. */
        }
        ref targets[0..*] ordered nonunique {
            doc /* Where it ended. */
        }
        attribute guard : String[0..1] {
            doc /* Its guard, as text. */
        }
        attribute triggers : String[0..*] ordered nonunique {
            doc /* The names of its triggers. */
        }
        attribute effect : String[0..1] {
            doc /* Its effect, entry behaviour or body, as text. */
        }
        attribute exit_effect : String[0..1] {
            doc /* Its exit behaviour, as text. */
        }
        attribute type_name : String[0..1] {
            doc /* The name of its type. */
        }
        attribute value : String[0..1] {
            doc /* Its value, as text. */
        }
        attribute gaps : String[0..*] ordered nonunique {
            doc /* What could not be read of it. A result that needs the element is refused until this is
                 * removed. */
        }
        attribute traits : String[0..*] ordered nonunique {
            doc /* What kind of loop, region, handler or weighted flow it is. */
        }
        attribute multiplicity : String[0..1] {
            doc /* Its multiplicity. */
        }
        attribute is_reference : Boolean[0..1] {
            doc /* Whether it was a reference. */
        }
        ref subsetted[0..*] ordered nonunique {
            doc /* Those of its generals that it did not redefine. */
        }
        attribute routes : String[0..*] ordered nonunique {
            doc /* The paths of usages that its ends and tags named. */
        }
    }

    metadata def StoredResult {
        doc /* A result that mbse-hra wrote back into the model. It is replaced on the next run, and never
             * read as an input. */
        attribute kind : String[0..1] {
            doc /* What was analysed: task, gate, sequence, hazard_response, procedure, outcome or
                 * requirement. */
        }
        attribute measure : String[0..1] {
            doc /* What the value measures, such as hep. */
        }
        attribute method : String[0..1] {
            doc /* The method or solver that gave it. */
        }
        attribute value : Real[0..1] {
            doc /* The result. */
        }
        attribute lower : Real[0..1] {
            doc /* Its lower bound, if it has one. */
        }
        attribute upper : Real[0..1] {
            doc /* Its upper bound, if it has one. */
        }
        attribute bounds : String[0..1] {
            doc /* What lower and upper mean: uncertainty, scenarios, guaranteed or confidence. */
        }
        attribute governing : Boolean[0..1] {
            doc /* False for an assessment that only stands beside the one that counts; otherwise absent. */
        }
        attribute qualifier : String[0..1] {
            doc /* Tells the subject's results apart; absent for its main result. */
        }
        attribute design_variant : String[0..1] {
            doc /* The design variant that it holds for; absent for the model itself. */
        }
        attribute limit : Real[0..1] {
            doc /* For a verdict, the limit. */
        }
        attribute verdict : Verdict[0..1] {
            doc /* For a verdict, whether the value keeps to the limit. */
        }
        attribute digest : String[0..1] {
            doc /* A digest of every input behind the value. */
        }
    }

    enum def Organisation {
        doc /* Adequacy of the organisation: a level, or directly its effect on reliability. */
        very_efficient;
        efficient;
        inefficient;
        deficient;
        improved;
        not_significant;
        reduced;
        not_used;
    }

    enum def WorkingConditions {
        doc /* The physical working conditions: a level, or directly its effect on reliability. */
        advantageous;
        compatible;
        incompatible;
        improved;
        not_significant;
        reduced;
        not_used;
    }

    enum def InterfaceSupport {
        doc /* Adequacy of the interface and of operational support: a level, or directly its effect on
             * reliability. */
        supportive;
        adequate;
        tolerable;
        inappropriate;
        improved;
        not_significant;
        reduced;
        not_used;
    }

    enum def Procedures {
        doc /* Availability of procedures and plans: a level, or directly its effect on reliability. */
        appropriate;
        acceptable;
        inappropriate;
        improved;
        not_significant;
        reduced;
        not_used;
    }

    enum def SimultaneousGoals {
        doc /* The number of simultaneous goals: a level, or directly its effect on reliability. */
        below_capacity;
        at_capacity;
        above_capacity;
        not_significant;
        reduced;
        not_used;
    }

    enum def AvailableTime {
        doc /* The time available: a level, or directly its effect on reliability. */
        adequate;
        temporarily_inadequate;
        continuously_inadequate;
        improved;
        not_significant;
        reduced;
        not_used;
    }

    enum def TimeOfDay {
        doc /* Whether the person's circadian rhythm is adjusted to the time of day: a level, or directly
             * its effect on reliability. */
        adjusted;
        unadjusted;
        not_significant;
        reduced;
        not_used;
    }

    enum def TrainingExperience {
        doc /* Adequacy of training and experience: a level, or directly its effect on reliability. */
        adequate_high;
        adequate_limited;
        inadequate;
        improved;
        not_significant;
        reduced;
        not_used;
    }

    enum def CrewCollaboration {
        doc /* The quality of the crew's collaboration: a level, or directly its effect on reliability. */
        very_efficient;
        efficient;
        inefficient;
        deficient;
        improved;
        not_significant;
        reduced;
        not_used;
    }

    enum def CpcAdjustment {
        doc /* How CPCs adjust one another. */
        none;
        hollnagel;
        safphr;
    }

    enum def CognitiveFunction {
        doc /* CREAM's cognitive functions. */
        observation;
        interpretation;
        planning;
        execution;
    }

    enum def Dependence {
        doc /* THERP's levels of dependence between two tasks. */
        zero;
        low;
        moderate;
        high;
        complete;
    }

    enum def Weighting {
        doc /* What extended CREAM multiplies a nominal probability by: each CPC's weight, or one weight
             * for the control mode. */
        cpcs;
        control_mode;
    }

    enum def PsfTime {
        doc /* SPAR-H's levels for the time available; unknown stands for insufficient information. */
        inadequate;
        barely_enough;
        nominal;
        extra;
        expansive;
        unknown;
    }

    enum def PsfStress {
        doc /* SPAR-H's levels for stress and stressors; unknown stands for insufficient information. */
        extreme;
        high;
        nominal;
        unknown;
    }

    enum def PsfComplexity {
        doc /* SPAR-H's levels for complexity; unknown stands for insufficient information. */
        high;
        moderate;
        nominal;
        obvious_diagnosis;
        unknown;
    }

    enum def PsfExperience {
        doc /* SPAR-H's levels for experience and training; unknown stands for insufficient information. */
        low;
        nominal;
        high;
        unknown;
    }

    enum def PsfProcedures {
        doc /* SPAR-H's levels for procedures; unknown stands for insufficient information. */
        none;
        incomplete;
        poor;
        nominal;
        symptom_oriented;
        unknown;
    }

    enum def PsfErgonomics {
        doc /* SPAR-H's levels for ergonomics and the interface; unknown stands for insufficient
             * information. */
        missing_or_misleading;
        poor;
        nominal;
        good;
        unknown;
    }

    enum def PsfFitness {
        doc /* SPAR-H's levels for fitness for duty; unknown stands for insufficient information. */
        unfit;
        degraded;
        nominal;
        unknown;
    }

    enum def PsfWorkProcesses {
        doc /* SPAR-H's levels for work processes; unknown stands for insufficient information. */
        poor;
        nominal;
        good;
        unknown;
    }

    enum def TaskType {
        doc /* The parts that a SPAR-H task has. */
        diagnosis_only;
        action_only;
        diagnosis_and_action;
    }

    enum def TherpStress {
        doc /* THERP's levels of stress. */
        very_low;
        optimum;
        moderately_high;
        extremely_high;
    }

    enum def TherpExperience {
        doc /* THERP's levels of experience; a novice has under six months. */
        skilled;
        novice;
    }

    enum def FailsWhen {
        doc /* What makes a sequence of steps fail: an error in any step, or only errors in all of them. */
        any_step;
        all_steps;
    }

    enum def DistributionKind {
        doc /* The distribution of an uncertain probability, rate or frequency. */
        lognormal;
        gamma;
        beta;
        normal;
        uniform;
    }

    enum def CommonCauseModel {
        doc /* The parametric models of common-cause failure. */
        beta_factor;
        mgl;
        alpha_factor;
        phi_factor;
    }

    enum def Training {
        doc /* Whether the actor is trained to operate the system. */
        trained;
        untrained;
    }

    enum def Practice {
        doc /* How often the actor practises the response to this very hazard. */
        regular;
        occasional;
        never;
    }

    enum def Distraction {
        doc /* How much else claims the actor's attention. */
        low;
        moderate;
        high;
    }

    enum def Fatigue {
        doc /* How tired the actor is. */
        rested;
        tired;
        exhausted;
    }

    enum def Impairment {
        doc /* Whether illness, medication or the like impairs the actor. */
        unimpaired;
        impaired;
    }

    enum def Ability {
        doc /* An ability of the actor, against what the response needs. */
        normal;
        reduced;
    }

    enum def Misuse {
        doc /* Whether the actor has a motive to ignore the hazard or to bypass the response. */
        unlikely;
        tempting;
    }

    enum def SecondActor {
        doc /* Another person who could respond: one who watches separately, or one who works with the
             * actor. */
        independent;
        teammate;
        absent;
    }

    enum def CueStrength {
        doc /* How plainly a hazard shows through one sense. */
        clear;
        faint;
        absent;
    }

    enum def Instrumentation {
        doc /* How instruments show a hazard: with a light that calls attention, with limit marks, or as a
             * plain reading. */
        annunciated;
        marked;
        plain;
        absent;
    }

    enum def AudibleAlarm {
        doc /* An alarm for the hazard: one that sounds alone, or one among up to ten. */
        distinct;
        among_many;
        absent;
    }

    enum def CueDuration {
        doc /* Whether the cues last until the actor responds. */
        persistent;
        transient;
    }

    enum def PanelLayout {
        doc /* Grouped by function and conventional; conventional but told apart by labels only; or against
             * convention. */
        stereotyped;
        ungrouped;
        unconventional;
    }

    enum def Workplace {
        doc /* Whether process, instruments and controls are in one view, a turn or a few steps apart, or
             * away from the actor. */
        in_one_view;
        nearby;
        remote;
    }

    enum def SystemComplexity {
        doc /* Whether the cues say what to do, or the actor must diagnose the cause. */
        simple;
        complicated;
    }

    enum def WorkEnvironment {
        doc /* Whether noise, light, heat or the like hinder the response. */
        benign;
        adverse;
    }

    enum def SystemFeedback {
        doc /* How soon the cues show the effect of the actor's input. */
        immediate;
        delayed;
        absent;
    }

    enum def Repeats {
        doc /* What a further round of a loop is. rework: it replaces the work of the last round. new_work:
             * it adds to it, so errors that stand are kept. */
        rework;
        new_work;
    }

    enum def TaskOperator {
        doc /* How many of an activity's parts are carried out, and when. ord: all, in the order of their
             * successions. and: all. or: one or more. optor: any number, or none. xor: exactly one. seq:
             * one at a time, in any order. par: they may overlap. */
        ord;
        and_seq;
        and_par;
        or_seq;
        or_par;
        optor_seq;
        optor_par;
        xor_seq;
    }

    enum def ErrorRules {
        doc /* Which errors each failed cognitive function allows. authors: as Bolton, Zheng and Kang
             * generate them. gated: a failed interpretation acts only where the task's structure allows
             * the move. */
        authors;
        gated;
    }

    enum def LimitBasis {
        doc /* Which number of a result a limit is compared with. */
        value;
        upper;
    }

    enum def Verdict {
        doc /* Whether a result keeps to its limit. */
        pass;
        fail;
        inconclusive;
    }
}
