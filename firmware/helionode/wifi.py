"""Joins the access point, and keeps trying without ever waiting for it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_JOIN_MS = 30000


class Wifi:
    def __init__(self, wlan: "Any", settings: "dict[str, str]") -> None:
        self._wlan = wlan
        self._settings = settings
        self._next_join = 0
        self.join(0)  # Starting the radio takes a while, so it happens before the first sample.

    def is_up(self, now: int) -> bool:
        if self._wlan.isconnected():
            return True
        if now >= self._next_join:
            self.join(now)
        return False

    def join(self, now: int) -> None:
        self._next_join = now + _JOIN_MS
        wlan = self._wlan
        try:
            if wlan.active():
                wlan.disconnect()  # an ESP32 refuses to connect while it is still trying
        except (OSError, RuntimeError):
            pass
        try:
            wlan.active(True)
            wlan.config(pm=wlan.PM_NONE)  # with power saving, a Pico W goes deaf between records
            wlan.connect(self._settings["ssid"], self._settings.get("password", ""))
        except (OSError, RuntimeError):
            pass

    def name_server(self) -> str:
        return str(self._wlan.ifconfig()[3])

    def rssi(self) -> int:
        try:
            return max(-128, min(0, int(self._wlan.status("rssi"))))
        except (OSError, RuntimeError, ValueError):
            return 0
