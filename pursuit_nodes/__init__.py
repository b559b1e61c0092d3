"""Thin ROS 2 nodes over the core, and the plan of the graph."""
