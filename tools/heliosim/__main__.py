"""`python -m heliosim`."""

from heliosim.cli import main

main()
