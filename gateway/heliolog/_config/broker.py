"""`[broker]`: the MQTT broker that nodes publish to. Its password is in the keys folder, never here."""

from ipaddress import ip_address
from typing import Self

from pydantic import Field, field_validator, model_validator

from heliolog._config.section import Section

PASSWORD_FILE = "broker.password"


class Broker(Section):
    host: str | None = Field(None, min_length=1, max_length=253)  # without one, the daemon runs its own
    port: int | None = Field(None, ge=0, le=65535)  # 0 lets the embedded broker take any free one
    listen: str = "127.0.0.1"  # of the embedded broker
    user: str | None = Field(None, min_length=1, max_length=256)
    ca: str | None = Field(None, min_length=1)  # a certificate's file, which turns on verified TLS

    @field_validator("host")
    @classmethod
    def _is_a_host(cls, host: str) -> str:
        labels = host.removesuffix(".").split(".")
        if ":" in host:
            if not _is_address(host):
                raise ValueError("give a host name or an address, with no scheme or port")
        elif not all(
            0 < len(label) < 64 and label.replace("-", "").replace("_", "").isalnum() for label in labels
        ):
            raise ValueError("give a host name or an address, such as localhost")
        return host

    @field_validator("listen")
    @classmethod
    def _is_an_interface(cls, listen: str) -> str:
        if not _is_address(listen):
            raise ValueError('give an address of this computer, or "0.0.0.0" for all of them')
        return listen

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if self.host and "listen" in self.model_fields_set:
            raise ValueError("listen is for the embedded broker; remove it, or remove host")
        if self.host and self.port == 0:
            raise ValueError("port 0 is for the embedded broker; give the port that host listens on")
        if not self.host and (self.user or self.ca):
            raise ValueError("user and ca are for a broker such as Mosquitto; give its host too")
        return self

    @property
    def usual_port(self) -> int:
        return 8883 if self.ca else 1883


def _is_address(text: str) -> bool:
    try:
        return bool(ip_address(text))
    except ValueError:
        return False
