"""The exception that every input check raises."""


class InputError(ValueError):
    """The input cannot give a trustworthy answer.

    The message names the cause and, where there is one, the remedy.
    """
