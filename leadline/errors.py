"""Every error that Leadline raises on purpose. Each message is one line that names the cause."""


class LeadlineError(Exception):
    """The root of them all."""


class AudioError(LeadlineError):
    """The input is missing, unreadable or not audio."""


class OptionError(LeadlineError):
    """An option or hint is impossible; the message gives what is allowed."""


class LimitError(LeadlineError):
    """The input is larger or longer than a set limit."""


class SavedAnalysisError(LeadlineError):
    """A saved or received analysis is malformed; the message names the field."""
