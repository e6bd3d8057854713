"""`python -m heliolog`."""

from heliolog._cli import main

main()
