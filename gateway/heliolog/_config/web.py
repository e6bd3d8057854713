"""`[web]`: the page and its API."""

from typing import Annotated

from pydantic import AfterValidator, Field

from heliolog._config.section import Section


def _host(name: str) -> str:
    if not name or any(mark in name for mark in "/ *[]") or name.count(":") == 1:
        raise ValueError(
            'give a bare name or address, such as "0.0.0.0" or "solar.example.org", with no port'
        )
    return name.lower()


Host = Annotated[str, AfterValidator(_host)]


class Web(Section):
    enabled: bool = True
    host: Host = "127.0.0.1"
    port: int = Field(8765, ge=0, le=65535)  # 0 is any free one
    private: bool = False  # reading needs the password too
    names: list[Host] = []  # by which browsers may call the gateway, besides its addresses and its own name

    @property
    def address(self) -> tuple[str, int] | None:
        """Where to listen."""
        return (self.host, self.port) if self.enabled else None
