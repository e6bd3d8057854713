"""What `read` returns."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd


class Columns(dict[str, NDArray[Any]]):
    """A dict of numpy arrays of one length, named and ordered as in `heliolog export`.

    The first is `time` (datetime64 in UTC, the interval's end), `date` or `month`.
    A missing number is NaN, and a missing word is "".
    """

    def __init__(self, arrays: dict[str, NDArray[Any]], about: dict[str, Any]) -> None:
        super().__init__(arrays)
        self._about = about

    @property
    def units(self) -> dict[str, str]:
        """By column; "" where there is none."""
        return {field["name"]: field["unit"] for field in self._about["schema"]["fields"]}

    def to_pandas(self) -> "pd.DataFrame":
        """Indexed by the first column, with the description of a JSON export in `attrs`.

        pvlib takes a frame of intervals as it is: its index has a time zone, and where there are air
        temperatures they are repeated under pvlib's name, `temp_air`.
        """
        try:
            import pandas as pd
        except ImportError:
            raise ImportError("to_pandas needs pandas; run `pip install pandas`") from None
        label, *names = self
        zone = "UTC" if label == "time" else None
        index = pd.DatetimeIndex(self[label].astype("datetime64[ns]"), tz=zone, name=label)
        frame = pd.DataFrame({name: self[name] for name in names}, index=index)
        if np.isfinite(self.get("air_temperature", np.nan)).any():
            frame["temp_air"] = frame["air_temperature"]
        frame.attrs.update(self._about.items())
        return frame
