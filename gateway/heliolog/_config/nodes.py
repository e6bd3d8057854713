"""How a node is built and reached."""

from heliolog._config.section import Section


class Node(Section):
    pass
