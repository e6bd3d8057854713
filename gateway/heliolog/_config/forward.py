"""A central database that results are sent to."""

from heliolog._config.section import Section


class Forward(Section):
    pass
