"""Register-level models of the chips, written from their datasheets and not from the drivers."""

from heliosim.chips.ads1115 import ADS1115
from heliosim.chips.ads1220 import ADS1220
from heliosim.chips.base import Forbidden
from heliosim.chips.ds3231 import DS3231
from heliosim.chips.sht import SHT3x, SHT4x

__all__ = ["ADS1115", "ADS1220", "DS3231", "Forbidden", "SHT3x", "SHT4x"]
