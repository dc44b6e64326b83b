"""The stable id of every diagnostic. An id is never renamed or reused."""

from __future__ import annotations

from enum import StrEnum


class Rule(StrEnum):
    """A kind of finding, with a sentence on when it is raised."""

    summary: str

    def __new__(cls, value: str, summary: str = "") -> Rule:
        member = str.__new__(cls, value)
        member._value_ = value
        member.summary = summary
        return member

    # Files
    UNREADABLE_FILE = "unreadable-file", "A file is missing, damaged or cannot be opened."
    NOT_A_MODEL = "not-a-model", "A file is in no format that mbse-hra reads."
    ENCODING = "encoding", "A file's text encoding is wrong, or had to be guessed."
    SYNTAX = "syntax", "A file breaks the grammar of its format."
    IMPORT_VISIBILITY = "import-visibility", "A SysML v2 import lacks `private` or `public`."
    NESTED_PARAMETER = (
        "nested-parameter",
        "A SysML v2 tag names a parameter in a way that other tools reject.",
    )
    TOO_LARGE = "too-large", "Input is past a stated limit of size or nesting."
    UNSAFE_INPUT = "unsafe-input", "Input asks to reach the network or a file outside the model's folders."
    NEWER_FORMAT = "newer-format", "A file was written in a later format version than this release reads."
    MISSING_FILE = "missing-file", "A reference leads into a file that is not there."
    UNRESOLVED_REFERENCE = "unresolved-reference", "A name or id refers to nothing."
    AMBIGUOUS = "ambiguous", "Input can be read in more than one way."
    DUPLICATE = "duplicate", "Something that must be unique is given twice."
    UNSUPPORTED = "unsupported", "A construct that could affect a result is not supported."
    USAGE = "usage", "An option or argument cannot be used as given."

    # Annotations and worksheets
    UNKNOWN_STEREOTYPE = "unknown-stereotype", "An annotation names a stereotype that the profile lacks."
    UNKNOWN_TAG = "unknown-tag", "An annotation or a worksheet has a tag or column that the profile lacks."
    UNKNOWN_VALUE = "unknown-value", "A level, code, method or name is not among those allowed."
    INVALID_VALUE = "invalid-value", "A value has the wrong type or form."
    OUT_OF_RANGE = "out-of-range", "A number is outside its range, such as a probability outside [0, 1]."
    MISSING_INPUT = "missing-input", "A result needs an input that is not given."
    FOREIGN_INPUT = "foreign-input", "An input belongs to another method, or has no effect where it stands."
    CONFLICTING_INPUTS = "conflicting-inputs", "Two inputs exclude each other."
    WRONG_ELEMENT = "wrong-element", "A stereotype or a reference is on the wrong kind of element."
    UNMATCHED_ROW = "unmatched-row", "A worksheet row's element is gone or ambiguous."
    NOTHING_TO_ANALYZE = "nothing-to-analyze", "The model has no annotation that gives a result."

    # Analyses
    UNRATED_CPC = "unrated-cpc", "A CREAM assessment leaves some CPCs unrated; they count as not used."
    UNRATED_PSF = "unrated-psf", "A SPAR-H assessment leaves some PSFs unrated; they count as unknown."
    UNUSUAL_FAILURE_TYPE = "unusual-failure-type", "A CREAM failure type does not fit the cognitive activity."
    UNCONFIRMED_VALUE = "unconfirmed-value", "A result rests on a table value that no source has confirmed."
    DROPPED_INPUT = "dropped-input", "A rating, a chance or an inherited item does not enter a result."
    SUCCESS_CREDIT = "success-credit", "THERP's credit for an earlier success more than halves a result."
    CAPPED_VALUE = "capped-value", "A probability came out above 1 and was capped."
    CYCLE = "cycle", "Gates, dependences, contexts, calls or variants refer to each other in a circle."
    INVALID_STRUCTURE = "invalid-structure", "A tree, procedure, task model or state machine is malformed."
    INVALID_EXPRESSION = "invalid-expression", "A guard, condition or outcome does not parse or type-check."
    DEAD_END = "dead-end", "A procedure can stop at a step that is not an end."
    UNREACHABLE_STEP = "unreachable-step", "No path leads to a step."
    BRANCH_OVERLAP = "branch-overlap", "Two branches of a decision can hold at once."
    BRANCH_GAP = "branch-gap", "No branch of a decision may hold."
    SHARES_SUM = "shares-sum", "Shares or branch probabilities do not sum to 1."
    ENDLESS_LOOP = "endless-loop", "A loop has no way out."
    CANNOT_FINISH = "cannot-finish", "A task model cannot finish even with no error."
    BUDGET_EXCEEDED = "budget-exceeded", "A solver used up its budget of states, nodes or time."
    PLUGIN_FAILED = "plugin-failed", "A third-party method cannot be loaded, or gave no valid estimate."

    # Writing
    FILE_CHANGED = "file-changed", "A file changed between being read and being written."
    WRITE_FAILED = "write-failed", "A file cannot be written."
    READ_BACK_FAILED = "read-back-failed", "Edited files did not read back as intended; none was written."
    NOT_CARRIED_OVER = "not-carried-over", "A conversion or an edit left something out."
    INVALID_QUERY = "invalid-query", "A SPARQL query does not parse, or would write or reach the network."
    PUBLISH_FAILED = "publish-failed", "A graph store is down or refused the graph."
    PUBLISH_UNCONFIRMED = "publish-unconfirmed", "A graph store took the graph, but left something open."

    # Checks
    LIMIT_EXCEEDED = "limit-exceeded", "A result is above its limit."
    LIMIT_INCONCLUSIVE = "limit-inconclusive", "Guaranteed bounds or a confidence interval straddle a limit."
    UNSATISFIED_LIMIT = "unsatisfied-limit", "A limit reaches no result."
    NO_LIMIT_CHECKED = "no-limit-checked", "`check` was told to require a limit, and had none to check."
    UNASSESSED_TASK = "unassessed-task", "A human actor's action has no assessment."
    STALE_RESULT = "stale-result", "A written-back result no longer matches the model."
    SINGLE_HUMAN_ERROR = "single-human-error", "One human error alone causes a top event."
    UNSTATED_DEPENDENCE = "unstated-dependence", "Human errors share a cut set with no stated dependence."
    MISSING_RATIONALE = "missing-rationale", "An assessment gives no rationale."
    INVALID_WAIVER = "invalid-waiver", "A waiver has no reason, names no rule or waives nothing."
    RESULT_WORSE = "result-worse", "A result is worse than its baseline by more than the set factor."
