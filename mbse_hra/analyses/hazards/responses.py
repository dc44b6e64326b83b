"""Finds the hazard responses of a study, and reports what is wrong with each or was left unsaid."""

from __future__ import annotations

from mbse_hra.analyses.hazards.expansion import Design
from mbse_hra.analyses.hazards.facts import ABSENT, LEVELS, Facts
from mbse_hra.analyses.hazards.mapping import EventValues, read_psfs
from mbse_hra.analyses.hazards.structure import STAGES, entries
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.tasks.tables import Tables
from mbse_hra.analyses.trees.logic import Gate
from mbse_hra.foundation.diagnostics import InputError, refusal
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.catalogue import MODEL_LABELLED
from mbse_hra.model.annotations import info, own
from mbse_hra.model.classes import Assessment, Element, HazardResponse, TreeStatement
from mbse_hra.model.navigation import label, qualified_name


class Responses:
    """Get it with ``study.shared(Responses)``. A response in error is reported and left out."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._warned_of_mapping = False
        self.designs: list[Design] = []
        if not study.has(HazardResponse):
            return
        self._tables = study.shared(Tables)
        catalogue = self._tables.catalogue
        psfs = read_psfs(catalogue, study.diagnostics)
        named = {
            study.occurrences.canonical(end)
            for link in study.relationships
            if link.kind == "dependency"
            for end in link.targets
        }
        for element, stated in sorted(study.annotated(HazardResponse), key=lambda pair: pair[0].is_derived):
            if (element not in named and self._is_template(element, stated)) or not study.is_whole(element):
                continue
            try:
                self._check_role(element, stated)
                facts = Facts(element, stated)
                design = Design(facts, EventValues(facts, catalogue, psfs))
            except InputError as error:
                name = qualified_name(element)
                study.diagnostics.extend(found._replace(element=name) for found in error.diagnostics)
            else:
                self.designs.append(design)
                self._warn_of_facts(design)
                self._warn_of_tables(design)

    @property
    def gates(self) -> list[Gate]:
        """For exports: each response's failure, and the five sequences of its event tree."""
        expanded = (design.trees(self._study.options.case) for design in self.designs)
        return [gate for t in expanded for gate in (t.failure, *t.sequences.values(), t.success)]

    def _is_template(self, element: Element, stated: HazardResponse) -> bool:
        """Whether it only holds facts for others: it types them, or leaves the time to its heirs."""
        occurrences = self._study.occurrences
        untimed = stated.time_available is None and stated.action_failure is None and not stated.overrides
        heirs = () if element.is_derived else occurrences.heirs(element)
        return any(
            untimed or (occurrences.is_type(element) and type(heir) is not type(element)) for heir in heirs
        )

    def _check_role(self, element: Element, stated: HazardResponse) -> None:
        other = own(element, Assessment) or own(element, TreeStatement)
        if other or self._study.main_result(element):
            role = info(other).name if other else "a procedure or task model"
            cause = f"'{label(element)}' is a HazardResponse and also {role}"
            remedy = (
                "put them on two elements; a gate or functional event can have a dependency on the response"
            )
            raise refusal(Rule.CONFLICTING_INPUTS, stated.location, cause, remedy)

    def _warn_of_facts(self, design: Design) -> None:
        facts = design.facts
        name = label(facts.element)
        # Saying nothing of a channel or a second actor is the ordinary way to say that there is none.
        worst = [
            f"{tag} = {levels[-1]}"
            for tag, levels in LEVELS.items()
            if tag in facts.unstated and (levels[-1] != ABSENT or tag == "feedback")
        ]
        if worst:
            cause = f"'{name}' leaves facts unstated, which count at their worst: {', '.join(worst)}"
            self._warn(design, Rule.MISSING_INPUT, cause, "state them")
        if blind := [stage for stage in STAGES if design.has_no_cue(stage)]:
            cause = f"'{name}' has no cue for {', '.join(blind)}, so the response is certain to fail"
            remedy = "state the feedback and the channels that the design has, such as instruments or alarm"
            self._warn(design, Rule.MISSING_INPUT, cause, remedy)
        if idle := [code for code in facts.given if code not in design.values]:
            cause = f"'{name}' gives a probability that has no effect: {', '.join(idle)}"
            remedy = "it is under a given stage or gate, or in something that the design lacks"
            self._warn(design, Rule.FOREIGN_INPUT, cause, remedy)
        if facts.stated.time_available is not None and design.timing is None and "AA1" in design.values:
            cause = f"the time_available of '{name}' has no effect, since what rests on it is given"
            self._warn(
                design, Rule.DROPPED_INPUT, cause, "check that the given probabilities allow for the time"
            )
        seconds = (code for code in design.values if entries()[code].basis == "second_actor")
        if self._study.options.joint_floor and any(seconds):
            cause = f"'{name}' takes credit for a second actor, and --joint-floor does not reach inside it"
            self._warn(design, Rule.FOREIGN_INPUT, cause, "compare its stages with the floor")

    def _warn_of_tables(self, design: Design) -> None:
        if not self._warned_of_mapping and any(item.status == MODEL_LABELLED for item in design.inputs):
            self._warned_of_mapping = True
            cause = (
                f"'{label(design.facts.element)}' rests on mbse-hra's own mapping from design facts to "
                "probabilities, which is model-labelled and not validated"
            )
            remedy = (
                "review hfhm_events, hfhm_psfs and hfhm_timing, and confirm or replace them with --catalogue"
            )
            self._warn(design, Rule.UNCONFIRMED_VALUE, cause, remedy)
        self._tables.warn_unconfirmed(design.facts.element, design.inputs)

    def _warn(self, design: Design, rule: Rule, cause: str, remedy: str) -> None:
        facts = design.facts
        self._study.diagnostics.warning(
            rule, facts.stated.location, cause, remedy, qualified_name(facts.element)
        )
