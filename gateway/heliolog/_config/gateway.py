"""The daemon's own settings."""

from heliolog._config.section import Section


class Gateway(Section):
    pass
