"""Whether a column lies in the plane that its name was taken for, by closure and by the sun."""

import re
from dataclasses import replace

import numpy as np

from heliolog._base.arrays import Floats
from heliolog._base.raw import COMPONENTS
from heliolog._base.times import DAY, HOUR
from heliolog._config.stations import Station
from heliolog._formats.read.columns import names, units
from heliolog._formats.read.evidence.case import Case, Values, sample
from heliolog._formats.read.questions import Choice, Question, either
from heliolog._pipeline import geometry

_CLOSES, _FAILS = 0.04, 0.12  # the usual gap between global and its parts, as a share of global


def check_planes(case: Case, station: Station, columns: list[Values]) -> list[Values]:
    """Without a direct that is on the horizontal, where global and diffuse give it anyway."""
    usable = [each for each in columns if not each.unit.microvolts and each.is_ever_positive()]
    found = {each.pick.quantity: each for each in reversed(usable) if each.pick.quantity in COMPONENTS}
    closes = False
    if len(found) == len(COMPONENTS):
        closure = _Closure(case, station, found)
        if closure.is_horizontal() and not found["dni"].pick.named:
            case.layout.warnings.append(
                f"{case.name(found['dni'].pick)} was not read: it is global less diffuse, so it is on the "
                "horizontal, and direct normal is derived from those two"
            )
            return [each for each in columns if each is not found["dni"]]
        closes = closure.check()
    for each in () if closes else columns:
        _check_name(case, station, each)
    return columns


class _Closure:
    def __init__(self, case: Case, station: Station, found: dict[str, Values]) -> None:
        self._case, self._found, rows = case, found, sample(*found.values())
        mu = geometry.over_intervals(station, case.spans.end[rows], case.spans.duration[rows]).mu
        lit = (mu > 0.1) & (case.means(found["ghi"], rows) > 0) & (case.means(found["dni"], rows) > 0)
        self._rows, self._mu = rows[lit], mu[lit]

    def is_horizontal(self) -> bool:
        flat = self._gap(self._found, 1)
        return flat < 0.02 and (
            self._case.spans.step > HOUR or self._gap(self._found, self._mu) > 3 * flat + 0.02
        )

    def check(self) -> bool:
        """Whether the three agree. If they do not, and would with one change, it is named."""
        case, found = self._case, self._found
        if case.spans.step > HOUR or not _FAILS < (gap := self._gap(found, self._mu)) < np.inf:
            return case.spans.step <= HOUR and gap < _CLOSES
        cures = {}
        for one, other in (("ghi", "dni"), ("ghi", "dhi"), ("dni", "dhi")):
            swapped = found | {one: found[other], other: found[one]}
            named = [f"{name}={case.layout.spelled(swapped[name].pick.index)}" for name in (one, other)]
            cures[Choice(tuple(("column", each) for each in named))] = swapped
        for name, column in found.items():
            for text in units.offered(column.pick.row):
                unit = units.parse_unit(text, column.pick.row) or column.unit
                cures[Choice.of(unit=f"{name}={text}")] = found | {name: replace(column, unit=unit)}
        if self.is_horizontal():
            cures = {Choice.of(column="dni=none"): found}
        elif not (
            cures := {cure: each for cure, each in cures.items() if self._gap(each, self._mu) < _CLOSES}
        ):
            return False
        problem = (
            f"its global is not the sum of its direct and its diffuse; the three agree with {either(cures)}"
        )
        if any(each.pick.named for each in found.values()) or case.options.units:
            case.doubt(problem)
            return False
        keep = Choice.of(column=f"ghi={case.layout.spelled(found['ghi'].pick.index)}")
        choices = [*cures, keep]
        raise Question(
            f"{problem}. If a sensor was at fault, {keep} reads it as it stands",
            choices[0].settings[0][0],
            choices,
        )

    def _gap(self, found: dict[str, Values], mu: Floats | float) -> float:
        """Infinite if there is too little direct light to tell."""
        ghi, dni, dhi = (self._case.means(found[name], self._rows) for name in COMPONENTS)
        telling = (np.abs(ghi - dhi) > 0.2 * ghi) & (ghi > 0)
        if telling.sum() < 5:
            return np.inf
        return float(np.median(np.abs(ghi - dhi - dni * mu)[telling] / ghi[telling]))


def _check_name(case: Case, station: Station, column: Values) -> None:
    """A name with an unknown word, or a direct that does not say that it is normal, must be borne out."""
    pick, name = column.pick, case.name(column.pick)
    if pick.named or case.layout.fields[pick.index].meaning:
        return
    keep = Choice.of(name, column=f"{pick.quantity}={case.layout.spelled(pick.index)}")
    leave = Choice.of(column=f"{pick.quantity}=none")
    mu, share = _clearness(case, station, column)
    vague = pick.unknown or not (re.search("ghi|hor", names.key(name)) or "ghi" in case.layout.units)
    if (
        pick.quantity == "ghi"
        and vague
        and (share[mu > 0.15] > 0.88).sum() > max(0.04 * (mu > 0.15).sum(), 1)
    ):
        tilted = Choice.of(name, column=f"poa_global={case.layout.spelled(pick.index)}")
        problem = f"column {name} is brighter than a horizontal plane can be; if it is tilted, give {tilted}"
        if pick.unknown:
            raise Question(f"{problem}, or else {keep}", "column", [tilted, keep, leave], pick.quantity)
        case.doubt(problem)
    normal = any(word in names.key(name) for word in ("dni", "bni", "norm", "heli"))
    if pick.quantity == "dni" and not normal and case.spans.step <= HOUR and _fades(mu, share):
        raise Question(
            f"column {name} fades with the sun's height, as direct on the horizontal does, which is not "
            f"read; leave it out with {leave}, or if it is normal to the sun give {keep}",
            "column",
            [leave, keep],
            pick.quantity,
        )
    if pick.unknown:
        case.doubt(
            f"column {name} was taken for {pick.quantity}, though {pick.unknown[0]!r} in its name "
            f"is not known; confirm that with {keep}, or leave it out with {leave}"
        )


def _fades(mu: Floats, share: Floats) -> bool:
    """Under a low sun, a clear sky's direct normal is far more than the horizontal could get."""
    low, high = share[(mu > 0.1) & (mu < 0.45)], share[mu >= 0.45]
    return bool(len(low) > 3 and (high > 0.4).sum() > 3 and low.max() < min(high.max(), 0.85))


def _clearness(case: Case, station: Station, column: Values) -> tuple[Floats, Floats]:
    """The sun's height and the share of the extraterrestrial, by the hour: there bright edges are lost."""
    rows = sample(column)[: 0 if column.unit.microvolts or column.pick.quantity not in COMPONENTS else None]
    end = case.spans.end[rows]
    sun = geometry.over_intervals(station, end, case.spans.duration[rows])
    hour = np.unique((end - 1) // (DAY if case.spans.step >= DAY else HOUR), return_inverse=True)[1]
    count, mu, extra, light = (
        np.bincount(hour, each) for each in (None, sun.mu, sun.extra, case.means(column, rows))
    )
    return mu / count, light / np.maximum(extra, 1)
