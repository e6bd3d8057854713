"""Turns the `chips` and `channels` of a node's configuration into drivers, or says what is wrong."""

from heliocore.record import NANOVOLTS
from helionode.channel import Channel
from helionode.drivers.ads1115 import ADS1115
from helionode.drivers.ads1220 import ADS1220
from helionode.drivers.ds3231 import DS3231
from helionode.drivers.sensor import Sensor
from helionode.drivers.sht import SHT3x, SHT4x

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from helionode.drivers.buses import Buses

SENSORS: "dict[str, type[Sensor]]" = {"ads1220": ADS1220, "ads1115": ADS1115, "sht3x": SHT3x, "sht4x": SHT4x}
_CLOCK = "ds3231"
_VOLTAGE_CHANNELS = 8  # the air temperature is channel 8 and the humidity 9


def find_rtc(buses: "Buses", chips: "list[dict[str, Any]]") -> "DS3231 | None":
    return DS3231(buses) if any(chip.get("type") == _CLOCK for chip in chips) else None


def make_sensors(
    buses: "Buses", chips: "list[dict[str, Any]]", channels: "list[dict[str, Any]]"
) -> "list[Sensor]":
    """A driver for each chip that has a channel. Raises ValueError for a configuration that cannot work."""
    _check_chips(chips)
    made = [_make_channel(chips, channel) for channel in channels]
    _require(bool(made), "no channels")
    _require_distinct([channel.number for channel in made], "channel")
    _require_distinct([(channel["chip"], channel["input"]) for channel in channels], "chip and input")
    _require(sum([c.threshold is not None for c in made]) <= 1, "only one channel can count sunshine")
    sensors = []
    for index, chip in enumerate(chips):
        own = [channel for channel, entry in zip(made, channels) if entry["chip"] == index]
        if own:
            sensors.append(SENSORS[chip["type"]](buses, chip, own))
        elif "cs" in chip:
            buses.output(chip["cs"], 1)  # left floating, it could answer in another chip's turn
    return sensors


def _check_chips(chips: "list[dict[str, Any]]") -> None:
    pins, addresses = [], []
    for chip in chips:
        _require(isinstance(chip, dict), "a chip is %r, not an object" % (chip,))
        name = chip.get("type")
        _require(name in list(SENSORS) + [_CLOCK], "unknown chip type %r" % (name,))
        if name == _CLOCK:
            continue
        kind = SENSORS[chip["type"]]
        for key in kind.PINS + tuple(key for key in kind.OPTIONAL_PINS if key in chip):
            _require(_is_integer(chip.get(key), 0, 63), "%s needs a pin number as %s" % (name, key))
            pins.append(chip[key])
        if kind.ADDRESSES:
            address = chip.get("address", kind.ADDRESSES[0])
            _require(address in kind.ADDRESSES, "%s cannot have the address %r" % (name, address))
            addresses.append(address)
    _require_distinct(pins, "pin")
    _require_distinct(addresses, "address")


def _make_channel(chips: "list[dict[str, Any]]", entry: "dict[str, Any]") -> Channel:
    _require(isinstance(entry, dict), "a channel is %r, not an object" % (entry,))
    where = "channel %r: " % (entry.get("channel"),)
    _require(_is_integer(entry.get("chip"), 0, len(chips) - 1), where + "no such chip")
    _require(_is_integer(entry.get("input"), 0, 1), where + "input must be 0 or 1")
    name, source = chips[entry["chip"]]["type"], entry["input"]
    _require(name in SENSORS, where + "%s has no inputs" % name)
    kind = SENSORS[name]
    unit = kind.UNITS[source]
    low, high = (0, _VOLTAGE_CHANNELS - 1) if unit == NANOVOLTS else (_VOLTAGE_CHANNELS + source,) * 2
    _require(_is_integer(entry.get("channel"), low, high), where + "must be from %d to %d" % (low, high))
    gains = kind.GAINS or (0,)
    gain = entry.get("gain", gains[0])
    _require(_is_integer(gain, 0, 128) and gain in gains, where + "%s has no gain %r" % (name, gain))
    threshold = entry.get("sunshine_nv")
    _require(threshold is None or _is_integer(threshold, 1, 256_000_000), where + "impossible sunshine_nv")
    return Channel(entry["channel"], unit, source, gain, threshold)


def _is_integer(value: object, low: int, high: int) -> bool:
    return type(value) is int and low <= value <= high


def _require_distinct(values: "list[Any]", what: str) -> None:
    for value in values:
        _require(values.count(value) == 1, "%s %r is used twice" % (what, value))


def _require(condition: bool, problem: str) -> None:
    if not condition:
        raise ValueError(problem)
