"""Reads and writes rosbag2 without ROS."""
