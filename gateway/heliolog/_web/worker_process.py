"""The worker's own side: one call in, and its result out. It starts sooner for importing no server."""

import gc
import pickle
import sys

from heliolog._base import cores
from heliolog._base.errors import InputError, StoreError
from heliolog._base.system import lower_priority

_NICENESS = 5  # behind the daemon, and not starved by whatever else the computer does


def _answer() -> None:
    lower_priority(_NICENESS)
    gc.set_threshold(100_000)  # or a third of its start would go to the collector
    function, arguments = pickle.load(sys.stdin.buffer)
    cores.hurry()
    try:
        result = function(*arguments)
    except InputError as error:
        result = InputError(str(error))
    except OSError as error:
        result = StoreError(str(error))
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    _answer()
