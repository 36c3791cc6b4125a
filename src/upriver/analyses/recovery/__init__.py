"""How long the measures take to have their effect."""

from upriver.analyses.recovery.chapter import recovery_chapter
from upriver.analyses.recovery.compute import Recovery, recovery
from upriver.analyses.recovery.gain_in_time import GainInTime
from upriver.analyses.recovery.settings import RecoverySettings

__all__ = ["GainInTime", "Recovery", "RecoverySettings", "recovery", "recovery_chapter"]
