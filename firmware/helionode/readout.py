"""What the console shows. Nothing here goes into a record, so it may use floats."""

from heliocore import record, rings, solar
from helionode.dates import from_unix

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_FAULTS = {
    record.NO_RESPONSE: "the chip does not answer",
    record.BAD_READBACK: "the chip's answer is wrong: check its power and data wires",
    record.OVERRANGE: "over range",
    record.OPEN_WIRE: "open wire",
    record.BAD_CHECKSUM: "bad checksum: check the cable",
    record.BAD_BIAS: "not at mid-supply: check the bias, and that no lead is grounded",
}
_AIR_UNITS = {8: "°C", 9: "%"}


def readout(
    config: "dict[str, Any]", latest: "dict[int, tuple[int | None, int]]", time: int, hint: int, waiting: int
) -> "list[str]":
    """`time` is the node's and `hint` the asker's, each 0 when unknown; `waiting` counts unsent records."""
    when = "%04d-%02d-%02d %02d:%02d:%02d UTC" % from_unix(time) if time else "clock not set"
    lines = ["%s  %s  records waiting: %d" % (config["node"], when, waiting)]
    for entry in config["channels"]:
        number = entry["channel"]
        name = entry.get("name", "")
        lines.append("%d %s%s %s" % (number, name, " " * (12 - len(name)), _reading(entry, *latest[number])))
    site, time = config.get("site"), time or hint
    if site and time:
        zenith, azimuth = solar.position(time, site["latitude"], site["longitude"])
        lines.append("sun: zenith %.2f°, azimuth %.2f° east of north" % (zenith, azimuth))
        lines.extend([_ring(entry, site, time) for entry in config["channels"] if "ring" in entry])
    return lines


def _reading(entry: "dict[str, Any]", value: "int | None", fault: int) -> str:
    if value is None:
        return _FAULTS[fault]
    if entry["channel"] in _AIR_UNITS:
        return "%9.2f %s" % (value / 1000, _AIR_UNITS[entry["channel"]])
    text = "%9.4f mV" % (value / 1_000_000)
    if "sensitivity" in entry:
        text += " %7.1f W/m²" % (value / 1000 / entry["sensitivity"])
    return text + (" as shaded" if "ring" in entry else "")


def _ring(entry: "dict[str, Any]", site: "dict[str, Any]", time: int) -> str:
    ring, zone = entry["ring"], site["utc_offset_s"]
    noon = (time + zone) // solar.DAY * solar.DAY + solar.DAY // 2 - zone
    place = (ring["mount"], site["latitude"] * solar.RADIANS, solar.ephemeris(noon)[0], ring["radius"])
    offset = rings.offset(*place)
    loss = rings.exact_loss if ring.get("geometry") == "exact" else rings.formula_loss
    return "ring %d today: %s %.0f mm %s of the equinox mark, factor %.3f" % (
        entry["channel"],
        "sensor" if ring["mount"] == rings.MELO_ESCOBEDO else "band",
        abs(offset) * 1000,
        "north" if offset >= 0 else "south",
        rings.isotropic_factor(loss(*place, width=ring["width"])),
    )
