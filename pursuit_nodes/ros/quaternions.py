"""Yaw to and from quaternions. ROS orders them x, y, z, w and transforms3d w, x, y, z."""

from geometry_msgs.msg import Quaternion

try:
    from tf_transformations import euler_from_quaternion, quaternion_from_euler

    def _yaw(x: float, y: float, z: float, w: float) -> float:
        return euler_from_quaternion([x, y, z, w])[2]

    def _xyzw(yaw: float) -> list[float]:
        return list(quaternion_from_euler(0.0, 0.0, yaw))

except (ImportError, AttributeError):  # an old tf_transformations breaks on a new NumPy
    from transforms3d.euler import euler2quat, quat2euler

    def _yaw(x: float, y: float, z: float, w: float) -> float:
        return quat2euler([w, x, y, z])[2]

    def _xyzw(yaw: float) -> list[float]:
        w, x, y, z = euler2quat(0.0, 0.0, yaw)
        return [x, y, z, w]


def yaw_of(quaternion: Quaternion) -> float:
    return float(_yaw(quaternion.x, quaternion.y, quaternion.z, quaternion.w))


def quaternion_of(yaw: float) -> Quaternion:
    x, y, z, w = map(float, _xyzw(yaw))
    return Quaternion(x=x, y=y, z=z, w=w)
