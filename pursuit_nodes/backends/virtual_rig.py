"""The rig's own camera and bridge nodes, against rendered frames and emulated robots."""

import sys
from dataclasses import replace
from pathlib import Path

from pursuit_core.scenario import Scenario
from pursuit_core.virtual_rig.floor import PORT_FILE
from pursuit_nodes.backends.rig import chosen_rig, require_calibration, rig_backend
from pursuit_nodes.specs import Backend, NodeSpec, RunOptions

IMAGE_TOPIC = "/camera/image_raw"

# Fast DDS's shared memory holds 0.5 MB by default, so that most frames of 2.8 MB lose a fragment.
_ROOM_FOR_FRAMES = """<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors><transport_descriptor>
    <transport_id>frames</transport_id><type>SHM</type><segment_size>16777216</segment_size>
  </transport_descriptor></transport_descriptors>
  <participant profile_name="frames" is_default_profile="true">
    <rtps><userTransports><transport_id>frames</transport_id></userTransports></rtps>
  </participant>
</profiles>
"""
_PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")


def preflight(scenario: Scenario, options: RunOptions) -> None:
    require_calibration(scenario, options)


def backend(scenario: Scenario, options: RunOptions, scratch: Path) -> Backend:
    rig = chosen_rig(scenario, options)
    real = rig_backend(rig, options, source=IMAGE_TOPIC, port=str(scratch / PORT_FILE))
    robots = NodeSpec(
        name="virtual_robots",
        package=None,
        executable=sys.executable,
        arguments=("-m", "pursuit_core.virtual_rig", *map(str, (scenario.path, rig.path, scratch))),
    )
    profile = scratch / "frames.xml"
    renderer = NodeSpec(
        name="virtual_rig",
        executable="virtual_rig",
        parameters={"rig": str(rig.path), "floor": str(scratch)},
        environment=dict.fromkeys(_PROFILE_VARIABLES, str(profile)),
    )
    return replace(real, nodes=(robots, renderer, *real.nodes), files={profile: _ROOM_FOR_FRAMES})
