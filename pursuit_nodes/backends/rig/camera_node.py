"""The overhead camera: frames in, a pose for each robot that is surely seen out."""

import contextlib
import time
from collections import deque
from dataclasses import asdict, replace

import cv2
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.executors import SingleThreadedExecutor
from sensor_msgs import msg

from pursuit_core import topics
from pursuit_core.errors import InputError
from pursuit_core.rig.file import load_rig
from pursuit_core.rig.vision.annotate import annotate
from pursuit_core.rig.vision.detector import Detector, Sighting
from pursuit_core.rig.vision.frames import FrameCounts, FreezeCheck
from pursuit_core.rig.vision.misses import explain_misses
from pursuit_core.rig.vision.projection import Image
from pursuit_core.rig.vision.sections import CameraSettings
from pursuit_core.rig.vision.sources import Feed, FrameReader, source_kind
from pursuit_nodes.backends.rig.image_topic import TopicFeed, make_room_for_frames
from pursuit_nodes.backends.rig.images import jpeg_message
from pursuit_nodes.ros.messages import GameState
from pursuit_nodes.ros.node import GameNode
from pursuit_nodes.ros.parameters import declare
from pursuit_nodes.ros.poses import PoseOutputs, stamp_of
from pursuit_nodes.ros.process import spin
from pursuit_nodes.ros.qos import PUBLISH
from pursuit_nodes.ros.watchdog import Watchdog

_PREVIEW_PERIOD, _DIAGNOSTICS_PERIOD = 0.2, 0.5  # s
_REPORTS_JUDGED = 10  # how far back a warning of skipped frames looks
# Explaining costs several frames' work, so a robot that blinks out is not worth it.
_MISSING_AFTER, _EXPLAIN_PERIOD = 0.2, 1.0  # s


class CameraNode(GameNode):
    """Why a robot is not seen blocks a start, but only the referee ends a game for it."""

    def __init__(self) -> None:
        super().__init__("camera")
        cv2.setNumThreads(1)  # the images worked on are small, and other nodes need the cores
        self.rig = load_rig(declare(self, "rig", "lab", "A bundled rig's name, or a rig file"))
        self.own_source = declare(
            self, "source", "", "A device, video or image topic, if not the rig file's"
        )
        self.detector: Detector | None = None
        self.rig_problem, self.frame_problem, self.rig_changed_at = "", "", 0
        self._reload()
        self.poses = PoseOutputs(self)
        self.raw_output, self.annotated_output = (
            self.create_publisher(msg.CompressedImage, topics.camera_view(name), PUBLISH)
            for name in ("raw", "annotated")
        )
        self.diagnostics = self.create_publisher(DiagnosticArray, topics.DIAGNOSTICS, PUBLISH)
        self.frames, self.previewed = Watchdog(self.timeout), Watchdog(_PREVIEW_PERIOD)
        self.seen = {name: Watchdog(_MISSING_AFTER) for name in self.scenario.names}
        self.explained, self.freeze = Watchdog(_EXPLAIN_PERIOD), FreezeCheck()
        self.misses: dict[str, str] = {}
        self.past_counts: deque[FrameCounts] = deque(maxlen=_REPORTS_JUDGED)
        self.frame_ready = self.create_guard_condition(self._take)
        self._open()
        self.create_timer(_DIAGNOSTICS_PERIOD, self._diagnose, clock=self.steady_clock)

    def problems(self) -> list[str]:
        waiting = self.state.phase == GameState.WAITING
        return self._faults() or (self._unseen() if waiting else [])

    def tick(self) -> None:
        if not self.mode.under_way:
            with contextlib.suppress(OSError):  # an editor may be replacing it just now
                if self.rig.path.stat().st_mtime_ns != self.rig_changed_at:
                    self._reload()
            if self._wanted() != self.camera:
                self.feed.close()
                self._open()
        if not self.frames.fresh:
            self.feed.look()

    def close(self) -> None:
        self.feed.close()

    def _reload(self) -> None:
        self.rig_changed_at = self.rig.path.stat().st_mtime_ns
        self.detector, self.rig_problem = None, ""
        try:
            self.rig = load_rig(self.rig.path)
            self.detector = Detector(self.rig, robots=self.scenario.names)
        except InputError as error:
            self.rig_problem = str(error)

    def _wanted(self) -> CameraSettings:
        """The settings that reach the source. When they change, it is opened again."""
        source = self.own_source or self.rig.camera.source
        return replace(self.rig.camera, source=source, lens=None, mount_height=None)

    def _open(self) -> None:
        self.camera = self._wanted()
        self.past_counts.clear()
        self.feed: Feed = (
            TopicFeed(self, self.camera, self._take)
            if source_kind(self.camera.source) == "topic"
            else FrameReader(self.camera, self.frame_ready.trigger)
        )

    def _take(self) -> None:
        if not (capture := self.feed.take()):
            return
        if self.freeze.repeats(capture.image):
            self.feed.counts.repeated += 1
            return
        age = round((time.monotonic() - capture.time) * 1e9)
        taken = self.feed.stamp or max(0, self.get_clock().now().nanoseconds - age)
        self._process(capture.image, stamp_of(taken))

    def _process(self, image: Image, stamp: Time) -> None:
        self.frames.feed()
        camera, (height, width) = self.rig.camera, image.shape[:2]
        self.frame_problem, robots = "", {}
        if (width, height) != (camera.width, camera.height):
            calibrated = f"{camera.width}x{camera.height}"
            self.frame_problem = f"frames are {width}x{height}; the rig file is for {calibrated}"
        elif self.detector:
            robots = self.detector.track(image)
            if self.detector.floor.knocked:
                self.frame_problem = self.detector.floor.doubt
            for name in self.scenario.names:
                if seen := robots.get(name):
                    self.poses.publish(name, stamp, seen.position, seen.yaw)
                    self.seen[name].feed()
                    self.misses.pop(name, None)
            if not self.frame_problem:
                self._explain(self.detector, image, robots)
        if not self.previewed.fresh:
            self._preview(image, stamp, robots)

    def _explain(self, detector: Detector, image: Image, robots: dict[str, Sighting]) -> None:
        missing = [n for n, seen in self.seen.items() if not seen.fresh and n in self.rig.robots]
        if missing and not self.explained.fresh:
            self.explained.feed()
            known, self.misses = self.misses, explain_misses(detector, image, robots, missing)
            for name in self.misses.keys() - known.keys():
                self.get_logger().warning(f"{name} is not seen: {self.misses[name]}")

    def _preview(self, image: Image, stamp: Time, robots: dict[str, Sighting]) -> None:
        self.previewed.feed()
        if self.raw_output.get_subscription_count():
            self.raw_output.publish(jpeg_message(image, stamp))
        if self.annotated_output.get_subscription_count():
            self.annotated_output.publish(jpeg_message(annotate(image, self.rig, robots), stamp))

    def _faults(self) -> list[str]:
        if silence := self.frames.problems(f"new frame from {self.camera.source}"):
            return [self.feed.problem or self.frame_problem or silence[0]]
        return [problem for problem in (self.rig_problem, self.frame_problem) if problem]

    def _unseen(self) -> list[str]:
        return [f"{name} is not seen: {why}" for name, why in self.misses.items()]

    def _diagnose(self) -> None:
        feed, faults = self.feed, self._faults()
        self.past_counts.append(replace(feed.counts))
        warnings = feed.warnings + feed.skip_warnings(self.past_counts[0])
        if self.detector and self.detector.floor.warning:
            warnings.append(self.detector.floor.warning)
        for warning in warnings:
            self.get_logger().warning(warning, throttle_duration_sec=30)
        warnings += self._unseen()
        level = DiagnosticStatus.WARN if warnings else DiagnosticStatus.OK
        values = asdict(feed.counts) | feed.facts
        status = DiagnosticStatus(
            name="camera",
            hardware_id=self.camera.source,
            level=DiagnosticStatus.ERROR if faults else level,
            message="; ".join(faults + warnings) or "ok",
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self.get_clock().now().to_msg()
        self.diagnostics.publish(message)


def main() -> int:
    """Runs the node."""
    make_room_for_frames()
    # On a busy machine an event queue fills with frames, and the heartbeat waits behind them.
    return spin(CameraNode, executor=SingleThreadedExecutor)


if __name__ == "__main__":
    raise SystemExit(main())
