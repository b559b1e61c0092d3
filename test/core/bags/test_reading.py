import hashlib
import json
import math
import shutil
import sqlite3
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mcap.writer import CompressionType, IndexType, Writer

from pursuit_core.analysis.game import load_game
from pursuit_core.analysis.reading.selection import Selection
from pursuit_core.bags.reader import Bag
from pursuit_core.errors import InputError
from pursuit_core.formats import cdr
from test.core.bags import foreign
from test.core.bags.foreign import POSE, STORE, WALL, chase, write_bag

CHASE_COUNTS = {"/hunter/pose": 81, "/prey/pose": 81}
RULES = ("--evader", "prey", "--capture-radius", 0.5)
LOGGED = {"/events/write_split": 0, "/rosout": 6}
QUIET = {"/parameter_events": 0, "/rosout": 0}
OUTSIDE = {
    "db3_zstd": LOGGED,
    "mcap_zstd": LOGGED,
    "empty_db3": QUIET,
    "nav2_turtlebot.mcap": {"/amcl_pose": 135, "/odom": 2639, "/tf": 5422, "/tf_static": 1},
    "no_metadata_mcap": {"/chatter": 3177},
    "no_metadata_sqlite3": {"/chatter": 3177},
    "plotjuggler_db3": QUIET | {"/battery": 1565, "/imu": 1565, "/pose": 1565},
    "service_events_mcap": {
        "/events/write_split": 0,
        "/test_service1/_service_event": 4,
        "/test_service2/_service_event": 4,
        "/test_topic1": 1,
        "/test_topic2": 1,
    },
    "split_mcap": dict(AAA=804, BBB=742, CCC=742, DDD=753, EEE=804, FFF=772, GGG=731, HHH=726),  # noqa: C408
    "turtlesim_jazzy_mcap": {"/turtle1/cmd_vel": 18, "/turtle1/pose": 2501},
    "wal_leftover_db3": QUIET | {"/chatter": 92, "/rosout": 96, "/tf": 92},
}
WITH_POSES = {
    "nav2_turtlebot.mcap": {"amcl_pose": 135},  # /odom is the same robot
    "plotjuggler_db3": {"pose": 1565},
    "turtlesim_jazzy_mcap": {"turtle1": 2501},
    "wal_leftover_db3": {"talk": 92},  # from /tf
}


def fingerprint(path):
    files = [path, *path.rglob("*")]
    return {
        file: (file.stat().st_mtime_ns, file.is_file() and hashlib.md5(file.read_bytes()).digest())
        for file in files
    }


def counts(path):
    with Bag(path) as bag:
        listed = {name: topic.messages for name, topic in bag.topics.items()}
        assert sum(1 for _ in bag.messages(bag.topics)) == sum(listed.values())
        return listed, bag.notes


@pytest.mark.parametrize("name", OUTSIDE)
def test_outside_bags_list_then_analyse_or_say_what_they_lack(shared_data, command, name):
    path = shared_data / "bags" / name
    before = fingerprint(path)
    assert json.loads(command("topics", path, "--json").out) == OUTSIDE[name]
    assert counts(path) == (OUTSIDE[name], [])
    done = command("analyze", path, "--json")
    if name in WITH_POSES:
        found = json.loads(done.out)
        assert {key: robot["poses"] for key, robot in found["robots"].items()} == WITH_POSES[name]
        assert found["outcome"] is None and "--capture-radius" in found["lacks"][-1]
    else:
        assert (done.code, done.out) == (2, "") and "has no poses" in done.err
    assert fingerprint(path) == before


@pytest.mark.parametrize(
    "storage, compression",
    [(s, c) for s in ("MCAP", "SQLITE3") for c in (None, "FILE", "MESSAGE")]
    + [("MCAP", "STORAGE")],
)
def test_every_storage_and_compression_reads_alike(tmp_path, analyze, storage, compression):
    bag = write_bag(tmp_path / "bag", chase(), storage=storage, compression=compression)
    bag = bag.rename(tmp_path / "a b?#%")
    before, metadata = fingerprint(bag), bag / "metadata.yaml"
    (bare,) = set(bag.iterdir()) - {metadata}
    for path in (bag, metadata, bare):
        assert counts(path) == (CHASE_COUNTS, [])
    assert analyze(bag, *RULES)["time"] == pytest.approx(3)
    assert fingerprint(bag) == before


@pytest.mark.parametrize("chunking", [False, True])
@pytest.mark.parametrize("index", [IndexType.NONE, IndexType.CHUNK])
def test_mcap_without_chunks_index_or_schemas(tmp_path, analyze, chunking, index):
    path = tmp_path / "plain.mcap"
    writer = Writer(str(path), 500, CompressionType.LZ4, index, False, False, chunking, False)
    writer.start()
    schema = writer.register_schema(POSE, "", b"")
    channels = {topic: writer.register_channel(topic, "cdr", schema) for topic in CHASE_COUNTS}
    writer.add_message(writer.register_channel("/notes", "json", 0), WALL, b"{}", WALL)
    for topic, log, message in chase():
        writer.add_message(channels[topic], log, bytes(STORE.serialize_cdr(message, POSE)), log)
    writer.finish()
    assert counts(path) == (CHASE_COUNTS | {"/notes": 1}, [])
    assert analyze(path, *RULES)["time"] == pytest.approx(3)


def test_humble_turtlesim_bag_with_an_unknown_type_beside_it(tmp_path, analyze):
    turtles = chase({"kind": foreign.TURTLE}, {"kind": foreign.TURTLE})
    secret = ("/secret", WALL, foreign.make("their_msgs/msg/Secret", 7))
    bag = write_bag(tmp_path / "bag", [*turtles, secret], storage="SQLITE3")
    found = analyze(foreign.drop_definitions(bag), *RULES)
    assert (found["captured_by"], found["clock"]) == ("hunter", "log")
    assert found["time"] == pytest.approx(3, abs=1e-5)


@pytest.mark.parametrize(
    "text, note",
    [
        ("", "unreadable"),
        ("{[", "unreadable"),
        ("rosbag2_bagfile_information: 3", "unreadable"),
        ("rosbag2_bagfile_information: {relative_file_paths: [1, null]}", "unreadable"),
        ("rosbag2_bagfile_information: {relative_file_paths: [../old_0.db3]}", "old_0.db3"),
    ],
)
def test_wrong_metadata_is_noted_and_passed_over(tmp_path, text, note):
    bag = write_bag(tmp_path / "bag", chase())
    (bag / "metadata.yaml").write_text(text)
    found, notes = counts(bag)
    assert found == CHASE_COUNTS and note in notes[0]


def test_split_parts_go_by_number_and_a_stray_copy_is_left_out(tmp_path):
    messages, folder = sorted(chase(), key=lambda m: m[1]), tmp_path / "split"
    folder.mkdir()
    for part in range(12):
        source = write_bag(tmp_path / f"s{part}", messages[14 * part : 14 * part + 14])
        shutil.copy(next(source.glob("*.mcap")), folder / f"run_{part}.mcap")
    with Bag(folder) as bag:
        assert [time for _, time, _ in bag.messages(bag.topics)] == [m[1] for m in messages]
        assert bag.notes == []
    (folder / "run_0.mcap").rename(tmp_path / "aside")
    assert "if they are separate games" in counts(folder)[1][0]
    (tmp_path / "aside").rename(folder / "run_0.mcap")
    shutil.copy(folder / "run_0.mcap", folder / "recovered.mcap")
    with pytest.raises(InputError, match="folder of bags"):
        Bag(folder)
    listing = "rosbag2_bagfile_information: {relative_file_paths: [run_0.mcap]}"
    (folder / "metadata.yaml").write_text(listing)
    (folder / "run_12.mcap").touch()
    assert counts(folder) == (CHASE_COUNTS, ["left out run_12.mcap: it is empty"])


def test_messages_left_in_a_write_ahead_log_count(tmp_path):
    bag = write_bag(tmp_path / "bag", chase(), storage="SQLITE3")
    recorder = sqlite3.connect(bag / "bag.db3", isolation_level=None)
    recorder.execute("PRAGMA journal_mode = WAL")
    recorder.execute("INSERT INTO messages (topic_id, timestamp, data) VALUES (1, 5, x'00')")
    killed = shutil.copytree(bag, tmp_path / "killed")
    recorder.close()
    before = fingerprint(killed)
    assert counts(killed)[0] == {"/hunter/pose": 82, "/prey/pose": 81}
    assert fingerprint(killed) == before


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_a_file_cut_short_is_read_as_far_as_it_goes(tmp_path, storage):
    bag = write_bag(tmp_path / "bag", foreign.track("/a/pose", abs, rate=500), storage=storage)
    (file,) = set(bag.iterdir()) - {bag / "metadata.yaml"}
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    game = load_game(bag)
    assert 700 < len(game.trajectory.time) < 1300 and "cut short" in game.notes[0]
    assert game.trajectory.position[:, 0] == pytest.approx(game.trajectory.time)


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3", "ours"])
def test_damage_anywhere_gives_a_result_or_a_clear_error(tmp_path, command, storage):
    ours = Path(__file__).with_name("version_1")  # a new bag's bytes would vary with the clock
    bag = ours if storage == "ours" else write_bag(tmp_path / "b", chase(), storage=storage)
    (file,) = set(bag.iterdir()) - {bag / "metadata.yaml"}
    whole, random, codes = np.fromfile(file, np.uint8), np.random.default_rng(1), []
    for trial in range(30):
        data = whole[: random.integers(len(whole))].copy() if trial % 3 == 0 else whole.copy()
        data[random.integers(len(data), size=trial)] = random.integers(256, size=trial)
        data.tofile(tmp_path / "damaged")
        rules = () if storage == "ours" else RULES
        codes.append(command("analyze", tmp_path / "damaged", *rules, "--json").code)
    assert set(codes) <= {0, 2} and 0 in codes


@pytest.mark.parametrize(
    "content, cause",
    [(b"", "is empty"), (b"#ROSBAG V2.0\n", "ROS 1"), (b"time,x\n", "neither MCAP nor sqlite3")],
)
def test_what_is_not_a_bag_is_named(tmp_path, command, content, cause):
    (tmp_path / "x.bag").write_bytes(content)
    for path, text in ((tmp_path / "x.bag", cause), (tmp_path, cause), ("gone", "no such")):
        done = command("topics", path, "--json")
        assert (done.code, done.out) == (2, "") and text in done.err


@pytest.mark.parametrize("storage", ["MCAP", "SQLITE3"])
def test_images_are_not_loaded(tmp_path, storage):
    pixels = np.zeros(8_000_000, np.uint8)
    image = foreign.make("sensor_msgs/msg/Image", foreign.header(0), 1, 1, "mono8", 0, 1, pixels)
    images = [("/image", WALL + k * 10**9, image) for k in range(3)]
    bag = write_bag(tmp_path / "bag", chase() + images, storage=storage)
    tracemalloc.start()
    game = load_game(bag, Selection(evader="prey", capture_radius=0.5))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert game.result.time == pytest.approx(3) and peak < len(pixels) / 4


def test_a_bag_written_topic_by_topic_plays_in_time_order(tmp_path):
    messages = chase({"rate": 200}, {"rate": 170})
    with Bag(write_bag(tmp_path / "bag", messages, ordered=False)) as bag:
        floors, last = bag.time_floors(bag.topics)
        times = [time for _, time, _ in bag.in_time_order(bag.topics, floors)]
    assert times == sorted(m[1] for m in messages) and last == times[-1]


names = st.text("abc/_é", max_size=12)
numbers = st.floats(-1e3, 1e3, width=32)


@given(st.sampled_from(foreign.POSE_TYPES), names, names, numbers, numbers, st.booleans())
def test_pose_layouts_agree_with_rosbags(kind, frame, child, x, y, little_endian):
    message = foreign.pose_message(kind, 7_000_000_009, complex(x, y), 1, frame=frame, child=child)
    data = bytes(STORE.serialize_cdr(message, kind, little_endian=little_endian))
    layout = cdr.POSE_LAYOUTS[kind]
    if kind.startswith("turtlesim"):
        assert layout.read(data) == (0, 0, x, y, 1)
    else:
        assert layout.read(data) == (7, 9, x, y, 0, 0, math.sin(0.5), math.cos(0.5))
        assert layout.frame_id(data) == frame


@given(names, numbers, numbers, numbers, st.booleans())
def test_twist_layouts_agree_with_rosbags(frame, forward, left, turn, little_endian):
    plain = foreign.twist(forward, turn, left)
    for message in (plain, foreign.make("TwistStamped", foreign.header(5, frame), plain)):
        kind = message.__msgtype__
        data = bytes(STORE.serialize_cdr(message, kind, little_endian=little_endian))
        assert cdr.TWIST_LAYOUTS[kind].read(data)[2:] == (forward, left, turn)
