"""Evader strategies."""

from pursuit_core.evaders.base import EvaderView, Strategy
from pursuit_core.evaders.basic import Gap, Manual, PaperEvader, Repulsion, Still, Wander

STRATEGIES: dict[str, type[Strategy]] = {
    "paper": PaperEvader,
    "still": Still,
    "repulsion": Repulsion,
    "gap": Gap,
    "wander": Wander,
    "manual": Manual,
}

__all__ = ["STRATEGIES", "EvaderView", "Strategy"]
