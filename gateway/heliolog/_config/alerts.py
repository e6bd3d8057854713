"""Where findings are announced."""

from heliolog._config.section import Section


class Alerts(Section):
    pass
