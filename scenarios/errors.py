"""The errors that a user is meant to read."""

from collections.abc import Mapping


class InputError(Exception):
    """Bad input. The message is a plain sentence that names the cause and what is allowed."""


class AmbiguousInputError(InputError):
    """Input with more than one sensible reading, so the user has to choose.

    The page offers `choices` (value → label) for the reader's `option`. The command line has a
    flag of the same name.
    """

    def __init__(self, question: str, option: str, choices: Mapping[str, str]) -> None:
        super().__init__(question)
        self.option = option
        self.choices = dict(choices)
