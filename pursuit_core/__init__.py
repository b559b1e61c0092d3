"""Laws, game, scenarios, vision, radio and analysis. Nothing here imports ROS."""

__version__ = "0.1.0"
