"""`[stations.ID.qc]`: the thresholds of quality control and of sums."""

from pydantic import Field

from heliolog._config.section import Section


class Thresholds(Section):
    min_coverage: float = Field(0.9, gt=0, le=1)  # of an hour's or a day's extraterrestrial energy
    min_month_days: float = Field(0.8, gt=0, le=1)
    min_samples: float = Field(0.8, ge=0, le=1)  # of a node's interval
    sunshine_a: float = Field(0.73, gt=0, le=1.5)  # Carpentras: sunshine from global alone
    sunshine_b: float = Field(0.06, ge=-0.5, le=0.5)
