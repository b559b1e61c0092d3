"""The one plan: scenario and options in, the processes to start out."""

import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from pursuit_core.errors import InputError, choices_hint
from pursuit_core.formats.files import user_path
from pursuit_core.formats.libraries import missing_libraries, missing_library_error
from pursuit_core.formats.plugins import PlayerSpec
from pursuit_core.scenario import Scenario
from pursuit_nodes.backends import Backend, backend_class
from pursuit_nodes.backends.base import BackendPlan
from pursuit_nodes.bringup.discovery import discovery_environment, discovery_warnings
from pursuit_nodes.bringup.rviz import CONFIG_FILE, fitted_config, rviz_spec
from pursuit_nodes.graph.options import BACKEND_OPTIONS, RunOptions
from pursuit_nodes.graph.specs import (
    MAX_WATCHDOG,
    MIN_WATCHDOG,
    PACKAGE,
    NodeSpec,
    Value,
    default_watchdog,
    player_nodes,
)
from pursuit_nodes.ros.message_cache import refuse_old_ros

MAX_LIVE_PURSUERS = 100
MAX_LIVE_EVADERS = 20
MAX_PURSUER_PROCESSES = 32
LIVE_TIME_STEPS = (0.005, 10.0)
DEFAULT_BAG_FOLDER = "bags"
FEED_FILE = "referee.jsonl"

_NAMESPACE = re.compile(r"/?([A-Za-z](_?[A-Za-z0-9])*(/|$))*")


@dataclass(frozen=True, kw_only=True)
class Extras:
    """What a task other than single games, such as a series, changes in the plan."""

    nodes: tuple[NodeSpec, ...] = ()  # to add
    without: tuple[str, ...] = ()  # the names of nodes to leave out
    common: Mapping[str, Value] = field(default_factory=dict)  # parameters for all our nodes
    parameters: Mapping[str, Mapping[str, Value]] = field(default_factory=dict)  # by node name
    may_play_on: bool = True


_NO_EXTRAS = Extras()


def backend_for(scenario: Scenario, options: RunOptions) -> Backend:
    """The back end that the options choose. A law or strategy in a file joins its scenario."""
    files = {
        key: name
        for key, name in (("law", options.law), ("evader", options.evader))
        if _is_file(name)
    }
    scenario = scenario.with_players(law=files.get("law", ""), strategy=files.get("evader", ""))
    # The referee announces these names, and a name from the network never selects a file.
    options = replace(
        options,
        law=scenario.law.name if "law" in files else options.law,
        evader=scenario.strategy_name() if "evader" in files else options.evader,
    )
    return backend_class(options.backend)(scenario, options)


def plan(
    scenario: Scenario, options: RunOptions, scratch: Path, extras: Extras = _NO_EXTRAS
) -> list[NodeSpec]:
    """A pure function: it starts nothing and writes nothing."""
    backend = backend_for(scenario, options)
    scenario, options = backend.scenario, backend.options
    _check(scenario, options)
    own = backend.plan(scratch)
    play_on = own.play_on and extras.may_play_on
    services = [*extras.nodes, *own.nodes, *_operator_nodes(backend, own.rig, scratch)]
    services = [spec for spec in services if spec.name not in extras.without]
    referee: dict[str, Value] = {
        "backend": options.backend,
        "auto_start": not (backend.interactive or backend.moves_real_robots),
        "exit_when_over": not backend.interactive,
        "nodes": tuple(spec.name for spec in services if spec.package == PACKAGE),
        "law": options.law,
        "strategy": options.evader,
        "feed": str(scratch / FEED_FILE),
        **own.referee,
    }
    # Hubs come first: on one host, Fast DDS is sure to find only the first 32 processes.
    specs = [
        NodeSpec(name="referee", executable="referee", parameters=referee),
        *services,
        NodeSpec(name="neighbourhood", executable="neighbourhood"),
        *(replace(spec, expendable=play_on) for spec in _player_nodes(scenario, options)),
    ]
    common: dict[str, Value] = {
        "scenario": str(_scenario_file(backend, scratch)),
        "watchdog": options.watchdog or own.watchdog or default_watchdog(scenario),
        "stamped": options.stamped,
        "use_sim_time": own.use_sim_time,
        **({"play_on": True} if play_on else {}),
        **extras.common,
    }
    return [_completed(spec, common, extras, options, own) for spec in specs]


def prepare(
    scenario: Scenario, options: RunOptions, scratch: Path, extras: Extras = _NO_EXTRAS
) -> list[NodeSpec]:
    """The plan, after checking this machine and writing the back end's files into `scratch`."""
    specs, backend = plan(scenario, options, scratch, extras), backend_for(scenario, options)
    refuse_old_ros()
    for spec in specs:
        if spec.executable == "recorder" and (missing := missing_libraries()):
            raise missing_library_error(missing[0])
        if spec.executable == "recorder" and not spec.parameters["per_game"]:
            from pursuit_core.bags.writer import check_new_bag

            check_new_bag(Path(str(spec.parameters["directory"])))
    backend.preflight()
    if options.rviz:
        (scratch / CONFIG_FILE).write_text(fitted_config(scenario), encoding="utf-8")
    write_scenario(backend, scratch)
    for path, text in backend.plan(scratch).files.items():
        path.write_text(text, encoding="utf-8")
    return specs


def write_scenario(backend: Backend, scratch: Path) -> None:
    """Writes the scenario that the plan gives the nodes, unless that is the user's own file."""
    if (file := _scenario_file(backend, scratch)) != backend.scenario.path:
        file.parent.mkdir(exist_ok=True)
        file.write_text(_portable(backend.played_scenario()).to_yaml(), encoding="utf-8")


def always_recording(scenario: Scenario, options: RunOptions) -> RunOptions:
    """An experiment's rehearsal records into the default folder, as the experiment will."""
    backend = backend_for(scenario, options)
    if options.record or backend.moves_real_robots:
        return options
    bag = "" if backend.interactive else time.strftime(f"%Y-%m-%d_%H-%M-%S_{options.backend}")
    return replace(options, record=str(Path(DEFAULT_BAG_FOLDER, bag)))


def warnings(scenario: Scenario, options: RunOptions) -> list[str]:
    """What the user asked for and will not get."""
    backend, defaults = backend_for(scenario, options), RunOptions()
    ignored = [
        f"the option `{name}` means nothing to the {options.backend} back end, and is ignored"
        for name in BACKEND_OPTIONS
        if name not in backend.own_options and getattr(options, name) != getattr(defaults, name)
    ]
    return scenario.warnings + ignored + discovery_warnings(network=options.networked)


def _is_file(name: str) -> bool:
    return PlayerSpec(name).file is not None


def _scenario_file(backend: Backend, scratch: Path) -> Path:
    """The user's own file, unless the options or the back end have changed the scenario."""
    given, options = backend.scenario, backend.options
    unchanged = not (_is_file(options.law) or _is_file(options.evader))
    if given.path and unchanged and backend.played_scenario() == given:
        return given.path
    return scratch / "scenario" / (given.path.name if given.path else "scenario.yaml")


def _portable(scenario: Scenario) -> Scenario:
    """With a user's law and strategy named so that they are found from any folder."""
    path = scenario.path
    evaders = (
        replace(each, strategy=each.strategy.anchored(path)) for each in scenario.all_evaders
    )
    return scenario.with_robots([*scenario.pursuers, *evaders], law=scenario.law.anchored(path))


def _check(scenario: Scenario, options: RunOptions) -> None:
    scenario.playing(law=options.law, strategy=options.evader)
    pursuers, (shortest, longest) = scenario.names[scenario.roles.pursuers], LIVE_TIME_STEPS
    for key, most in (("pursuers", MAX_LIVE_PURSUERS), ("evaders", MAX_LIVE_EVADERS)):
        if (count := len(getattr(scenario, key))) > most:
            raise InputError(
                f"{scenario.path}: {key}: a live game takes at most {most}, not {count};"
                " `pursuit simulate` takes more"
            )
    if not shortest <= scenario.time_step <= longest:
        raise InputError(f"{scenario.path}: time_step: a live game needs {shortest} to {longest} s")
    least = max(MIN_WATCHDOG, 2 * scenario.time_step)
    if options.watchdog and not least <= options.watchdog <= MAX_WATCHDOG:
        raise InputError(f"watchdog: must be from {least:g} to {MAX_WATCHDOG:g} s")
    if not _NAMESPACE.fullmatch(options.namespace):
        raise InputError(
            f"namespace: '{options.namespace}' is not a ROS name; use letters, digits and single"
            " underscores, and begin with a letter"
        )
    if options.pursuers_per_process < 1:
        raise InputError("pursuers_per_process: must be at least 1")
    for name in options.remote:
        if name not in pursuers:
            raise InputError(f"remote: '{name}' is not a pursuer; {choices_hint(name, pursuers)}")


def _player_nodes(scenario: Scenario, options: RunOptions) -> list[NodeSpec]:
    """The evaders' processes, and then those of the pursuers on this host."""
    size, nodes = options.pursuers_per_process, player_nodes(scenario)

    def packed(role: str, key: str, names: tuple[str, ...]) -> list[NodeSpec]:
        if size == 1:
            return [
                NodeSpec(name=nodes[n], executable=role, parameters={"robot": n}) for n in names
            ]
        groups = (names[start : start + size] for start in range(0, len(names), size))
        return [
            NodeSpec(name=f"team_{g[0]}", executable="team", parameters={key: g}) for g in groups
        ]

    local = tuple(robot.name for robot in scenario.pursuers if robot.name not in options.remote)
    pursuers = packed("pursuer", "robots", local)
    if len(pursuers) > MAX_PURSUER_PROCESSES:
        raise InputError(
            f"{len(pursuers)} pursuer processes is past the limit of {MAX_PURSUER_PROCESSES};"
            f" set pursuers per process to {-(-len(local) // MAX_PURSUER_PROCESSES)} or more"
        )
    evaders = packed("evader", "evaders", tuple(robot.name for robot in scenario.evaders))
    return [*(evaders or [NodeSpec(name="evader", executable="evader")]), *pursuers]


def _operator_nodes(backend: Backend, rig: str, scratch: Path) -> list[NodeSpec]:
    specs, options, port = [], backend.options, backend.console_port
    by_default = not options.record and (backend.moves_real_robots or port is not None)
    by_default |= options.record == "on"
    folder = DEFAULT_BAG_FOLDER if by_default else "" if options.record == "off" else options.record
    directory = str(user_path(folder).absolute()) if folder else ""
    if directory:
        recorder: dict[str, Value] = {
            "rig": rig,
            "directory": directory,
            "per_game": by_default or backend.interactive,
        }
        specs.append(NodeSpec(name="recorder", executable="recorder", parameters=recorder))
    if port is not None:
        console: dict[str, Value] = {
            "rig": rig,
            "directory": directory,
            "host": options.console_host,
            "port": port,
            "open_browser": options.open_browser,
        }
        specs.append(NodeSpec(name="console", executable="console", parameters=console))
    if options.rviz:
        specs.append(rviz_spec(scratch))
    return specs


def _completed(
    spec: NodeSpec, common: dict[str, Value], extras: Extras, options: RunOptions, own: BackendPlan
) -> NodeSpec:
    environment = discovery_environment(network=options.networked)
    if spec not in own.nodes:
        environment |= own.environment
    if (namespace := options.namespace.strip("/")) and spec.package in (PACKAGE, "rviz2"):
        spec = replace(spec, remappings={"__ns": f"/{namespace}", **spec.remappings})
    if spec.package == PACKAGE:
        # The arrays are tiny, and a pool of BLAS threads in every process would only compete.
        environment["OPENBLAS_NUM_THREADS"] = "1"
        parameters = {**common, **spec.parameters, **extras.parameters.get(spec.name, {})}
        spec = replace(spec, parameters=parameters)
    return replace(spec, environment={**environment, **spec.environment})
