"""The MQTT broker that nodes publish to."""

from heliolog._config.section import Section


class Broker(Section):
    pass
