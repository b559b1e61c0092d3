"""Publishers are reliable and subscribers are not, which every peer's QoS can match."""

from rclpy.qos import QoSProfile, ReliabilityPolicy

PUBLISH = QoSProfile(depth=1, reliability=ReliabilityPolicy.RELIABLE)
# A slow reader skips to the newest message; it never acts on a backlog.
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# For topics with several writers, or where each message counts.
EVERY = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
