"""`[nodes.NAME]`: how a node is built and reached. Its secrets are in the keys folder, never here."""

import re
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from heliolog._config.boards import BOARDS
from heliolog._config.section import Section

CONVERTERS = 4  # of two channels each
_Converters = tuple[Literal["ads1220", "ads1115"], ...]
_ALL_ADS1220: _Converters = ("ads1220", "ads1220", "ads1220", "ads1220")
_HOST = re.compile(r"[A-Za-z0-9_-]{1,63}(\.[A-Za-z0-9_-]{1,63})*")


class Mqtt(Section):
    """The broker, as the node reaches it."""

    host: str
    port: int | None = Field(None, ge=1, le=65535)
    user: str | None = Field(None, min_length=1)
    ca: str | None = Field(None, min_length=1)  # a certificate's file, which turns on verified TLS
    server_name: str | None = None  # in the broker's certificate, if it is not the host

    @field_validator("host", "server_name")
    @classmethod
    def _is_a_host(cls, host: str) -> str:
        if not _HOST.fullmatch(host):
            raise ValueError("give a host name or an IPv4 address, with no scheme or port")
        return host

    @model_validator(mode="after")
    def _name_is_checked(self) -> Self:
        if self.server_name and not self.ca:
            raise ValueError("server_name is for TLS; give ca too")
        return self


class Node(Section):
    board: Literal["pico-w", "pico", "esp32"] | None = None
    adc: _Converters = Field(_ALL_ADS1220, max_length=CONVERTERS)
    air: Literal["sht3x", "sht4x"] | None = None
    air_address: Literal[0x44, 0x45, 0x46] = 0x44
    rtc: bool = True
    serial: str | None = Field(None, min_length=1)
    wifi: str | None = Field(None, min_length=1)
    mqtt: Mqtt | None = None

    @field_validator("adc", mode="before")
    @classmethod
    def _one_for_all(cls, adc: Any) -> Any:
        if isinstance(adc, str):
            if adc not in ("ads1220", "ads1115"):
                raise ValueError('should be "ads1220", "ads1115", or a list with one of them for each chip')
            return (adc,) * CONVERTERS
        return tuple(adc) if isinstance(adc, list) else adc

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if (self.wifi is None) != (self.mqtt is None):
            raise ValueError('wifi = "NETWORK" and mqtt = { host = "BROKER" } go together')
        if self.wifi and self.serial:
            raise ValueError("a node has one link; give serial, or wifi and mqtt")
        if self.wifi and self.board and not BOARDS[self.board].radio:
            raise ValueError(f'a {self.board} has no Wi-Fi; give serial = "PORT", or another board')
        if self.wifi and len(self.wifi.encode()) > 32:
            raise ValueError("wifi is the network's name, which has at most 32 bytes")
        if self.air == "sht3x" and self.air_address == 0x46:
            raise ValueError("an sht3x has air_address 0x44 or 0x45")
        return self
