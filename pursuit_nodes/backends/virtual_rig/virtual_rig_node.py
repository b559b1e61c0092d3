"""The virtual rig's camera: it films the emulated robots, and puts them back on a reset."""

import math
from array import array
from pathlib import Path

import cv2
import numpy as np
from geometry_msgs.msg import PoseStamped
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Image

from pursuit_core import topics
from pursuit_core.errors import FaultError, InputError
from pursuit_core.rig.fit import DEFAULT_RIGS, load_fitting_rig
from pursuit_core.rig.virtual.camera import VirtualCamera
from pursuit_core.rig.virtual.remote import ask_floor
from pursuit_core.rig.vision.render import HEIGHT, WIDTH
from pursuit_nodes.backends.virtual_rig.backend import IMAGE_TOPIC
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.parameters import declare
from pursuit_nodes.ros.poses import nanoseconds
from pursuit_nodes.ros.process import spin
from pursuit_nodes.ros.qos import NEWEST

_DRIVER_DEPTH = 10  # with ROS's default settings, as another's camera driver would publish
# Sending the first frames to a listener can stall for longer than the watchdog.
_WARMING_FRAMES = _DRIVER_DEPTH


class VirtualRigNode(GameNode):
    """Its stamps hide the camera's latency, as those of a cheap camera do."""

    def __init__(self) -> None:
        super().__init__("virtual_rig")
        rig = declare(
            self, "rig", DEFAULT_RIGS["virtual-rig"], "A bundled rig's name, or a rig file"
        )
        folder = declare(
            self, "floor", "", "The folder given to python -m pursuit_core.rig.virtual"
        )
        if not folder:
            raise InputError("virtual_rig: parameter floor: is missing; give the robots' folder")
        self.floor, self.floor_problem = Path(folder), ""
        cv2.setNumThreads(1)
        settings = load_fitting_rig(self.scenario, rig)
        self.latency = settings.virtual.camera_latency
        self.must_place, self.placed_at, self.seen_at = False, math.inf, 0
        self.heeded_frames = 0
        # One message, drawn into again and again. Data of any other type is checked byte by byte.
        self.image = Image(height=HEIGHT, width=WIDTH, encoding="bgr8", step=3 * WIDTH)
        self.image.header.frame_id = topics.CAMERA_FRAME
        self.image.data = array("B", bytes(HEIGHT * WIDTH * 3))
        pixels = np.frombuffer(self.image.data, np.uint8).reshape(HEIGHT, WIDTH, 3)
        self.camera = VirtualCamera(self.scenario, settings, pixels)
        self.images = self.create_publisher(Image, IMAGE_TOPIC, _DRIVER_DEPTH)
        self.read_pose = self.demand(
            PoseStamped, topics.pose(self.scenario.names[-1]), self._note_pose, NEWEST
        )
        period = 1 / fps if (fps := settings.virtual.camera_fps) else self.scenario.time_step
        self.create_timer(period, self._film, clock=self.steady_clock)

    def problems(self) -> list[str]:
        if self.floor_problem:
            return [self.floor_problem]
        self.read_pose()
        # A frame from before the reset may still be on its way, and would show the old capture.
        ready = self.seen_at >= self.placed_at and self.heeded_frames > _WARMING_FRAMES
        return [] if ready else ["waiting for the camera to see the start"]

    def on_new_game(self) -> None:
        # In a series the robots drive to their starts, as real ones must.
        self.must_place = not self.game_files
        self.placed_at = math.inf if self.must_place else 0

    def _note_pose(self, data: bytes, _: object) -> None:
        self.seen_at = nanoseconds(deserialize_message(data, PoseStamped).header.stamp)

    def _film(self) -> None:
        now = self.get_clock().now()
        patience = max(0.2, self.timeout / 3)  # a long watchdog asks to bear with a busy machine
        try:
            if self.must_place:
                ask_floor(self.floor, "place", timeout=patience)
            truth = ask_floor(self.floor, "truth", self.latency, timeout=patience)
        except FaultError as error:
            self.floor_problem = str(error)
            return
        self.floor_problem = ""
        if self.must_place:
            self.must_place, self.placed_at = False, now.nanoseconds
        self.camera.frame(truth)
        message = self.image
        if self.camera.damaged:  # an empty buffer
            message = Image(height=HEIGHT, width=WIDTH, encoding="bgr8", step=3 * WIDTH)
        message.header.stamp = now.to_msg()
        self.images.publish(message)
        self.heeded_frames += bool(self.images.get_subscription_count())


def main() -> int:
    """Runs the node."""
    return spin(VirtualRigNode)


if __name__ == "__main__":
    raise SystemExit(main())
