"""`[gateway]`: the daemon's own settings."""

from typing import Literal

from heliolog._config.section import Section


class Gateway(Section):
    # "auto" hands out the time only while the kernel says that the clock is synchronised.
    give_time: Literal["auto", "always", "never"] = "auto"
