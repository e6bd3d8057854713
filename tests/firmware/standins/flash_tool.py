"""Runs a script on a flash image: flash_tool.py BOARD IMAGE format|mount SCRIPT."""

import os
import sys

from heliosim.flash import PROGRAM_UNITS, Flash

board, path, action, script = sys.argv[1:]
with open(script) as file:
    code = file.read()
image = open(path, "r+b")  # noqa: SIM115  littlefs still uses it while the interpreter shuts down
Flash(image, lambda ms: None).mount("/", PROGRAM_UNITS[board], action == "format")
os.chdir("/")
sys.path[:] = ["", ".frozen"]
exec(code)
