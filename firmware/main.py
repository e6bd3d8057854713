"""What a board runs at power-up.

However this file ends, by mpremote's knock or by an exception, it leaves the board at the REPL with the
watchdog running. So mpremote can always get in, and a board that is left there starts again by itself.
"""

import micropython

from helionode.boards import watchdog

_BOOT_SECONDS = 60
_REPL_SECONDS = 300


def main() -> None:
    watchdog.hold(_BOOT_SECONDS)
    # Imported only now, so that a missing or damaged file also ends in a reset.
    from helionode import config
    from helionode.boards.board import MachineBoard
    from helionode.console import Console
    from helionode.node import Node

    settings = config.load("node.json")
    board = MachineBoard(settings)
    board.serial = console = Console(board, settings)
    console.node = node = Node(board, settings)
    del config, settings  # to give their memory back
    node.run()
    watchdog.hold(_REPL_SECONDS)


micropython.kbd_intr(-1)  # Ctrl-C is data: noise on the line must not stop the logger
main()
