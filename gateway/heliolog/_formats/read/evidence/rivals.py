"""Several columns for one quantity: one is taken if they agree, or if the others are plainly lesser."""

import re

import numpy as np

from heliolog._base.text import fold
from heliolog._formats.read.columns import names
from heliolog._formats.read.columns.picks import column_choices
from heliolog._formats.read.evidence.case import Case, Values, sample
from heliolog._formats.read.questions import Choice, Question

_SCREEN = 2  # metres
_AGREEING = 0.01  # of the mean; two good pyranometers differ by more


def one_each(case: Case, columns: list[Values]) -> list[Values]:
    kept = []
    for quantity in dict.fromkeys(each.pick.quantity for each in columns):
        own = [each for each in columns if each.pick.quantity == quantity]
        rivals = list({each.pick.index: each for each in reversed(own) if not each.pick.named}.values())[::-1]
        chosen = _chosen(case, rivals) if len(rivals) > 1 else rivals
        kept += [each for each in own if each.pick.named or each.pick.index in (c.pick.index for c in chosen)]
    return kept


def _chosen(case: Case, rivals: list[Values]) -> list[Values]:
    pick, layout = rivals[0].pick, case.layout
    rivals = [each for each in rivals if each.known()] or rivals[:1]
    # A mean says more of its interval than a sample does, and a direct that is called normal is.
    labels = {
        each: fold(f"{case.name(each.pick)} {layout.fields[each.pick.index].statistic}") for each in rivals
    }
    rivals = [each for each in rivals if not re.search(r"smp$|instant", labels[each])] or rivals
    rivals = [each for each in rivals if re.search("normal|dni", labels[each])] or rivals
    # Of a mast's levels, the weather is that nearest to the standard one.
    heights = [names.height_in(case.name(each.pick)) or 0 for each in rivals]
    if all(heights) and not pick.vital and pick.quantity != "soil_temperature":
        level = min(heights, key=lambda height: (abs(height - _SCREEN), height))
        rivals = [each for each, height in zip(rivals, heights, strict=True) if height == level]
    best = max(
        sorted(rivals, key=labels.__getitem__),
        key=lambda each: (each.known(), not each.pick.unknown, not each.assumed),
    )
    if all(_agree(case, best, each) for each in rivals if each is not best):
        return [best]
    indices = [each.pick.index for each in rivals]
    choices = column_choices(layout, pick.quantity, indices)
    listing = layout.listing(indices)
    problem = f"{len(indices)} columns could be {pick.quantity}: {listing}; choose, as in {choices[0]}"
    if pick.vital:
        leave = Choice.of(column=f"{pick.quantity}=none")
        raise Question(f"{problem}, or leave it out with {leave}", "column", [*choices, leave], pick.quantity)
    layout.warnings.append(f"{problem}. Neither was read")
    return []


def _agree(case: Case, one: Values, other: Values) -> bool:
    rows = sample(one, other)
    if not len(rows) or one.unit.microvolts != other.unit.microvolts:
        return False
    first, second = case.means(one, rows), case.means(other, rows)
    # A pressure is far from zero, so its own changes are the measure.
    size = min(np.abs(first).mean(), 2 * np.abs(first - first.mean()).mean() or np.inf)
    return bool(np.abs(first - second).mean() <= _AGREEING * size)
