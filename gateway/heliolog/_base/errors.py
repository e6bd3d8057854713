"""The errors that reach a user as one message instead of a traceback."""


class InputError(ValueError):
    """Something the user gave is wrong. The message names the cause and the cure."""


class StoreError(OSError):
    """The store cannot be read or written: a full disk, a damaged file, a newer format."""


class DamagedStoreError(StoreError):
    """Trying again will not help."""
