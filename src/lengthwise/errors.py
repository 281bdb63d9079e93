"""The errors that a user can mend."""


class InputError(ValueError):
    """Bad data or settings. The message is one line that names the file, the place and the remedy.

    `sidecar` holds the exact lines that would settle the matter, where there are such lines.
    """

    def __init__(self, message: str, sidecar: str = "") -> None:
        super().__init__(message)
        self.sidecar = sidecar


class NoEstimateError(ValueError):
    """The data are valid, but this method has no answer for them. The message says why."""
