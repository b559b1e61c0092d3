"""Figures and animations. They draw on matplotlib Figure objects, so no display is needed."""
