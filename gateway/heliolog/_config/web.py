"""The page and its API."""

from heliolog._config.section import Section


class Web(Section):
    pass
