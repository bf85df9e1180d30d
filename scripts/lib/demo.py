"""demo.py graph|laser WORLD FOLDER: the body of scripts/demo.

Exits with 0 if the run is complete and its map fits the world, 2 for a bad world, else 1.
"""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from ament_index_python.packages import get_package_prefix

PACKAGE = "binocular_explorer"
BAD_INPUT = 2


@dataclass
class Demo:
    launch_file: str
    nodes: list[str]
    # A run of the command line, which refuses what the nodes would.
    trial: list[str]
    parameters: dict[str, object]
    # What the simulated robot logs if the map is right.
    verdict: str
    files: dict[str, str]


def graph_demo(world: str, stem: Path) -> Demo:
    files = {"Map": f"{stem}-map.json", "Picture": f"{stem}-map.svg"}
    return Demo(
        launch_file="simulation.launch.xml",
        nodes=["mock_sensor", "explorer"],
        trial=["explore", "--max-moves=1000000", "--require-match"],
        parameters={"world": world, "output": list(files.values())},
        verdict="the map equals the world",
        files=files,
    )


def laser_demo(floor: str, stem: Path) -> Demo:
    files = {
        "Routes": f"{stem}-route.geojson",
        "Floor": f"{stem}-floor.yaml",
        "Picture": f"{stem}-laser.svg",
    }
    return Demo(
        launch_file="laser_simulation.launch.xml",
        nodes=["mock_laser", "laser_driver", "explorer"],
        trial=["drive", "--max-metres=0.01"],
        parameters={
            "floor": floor,
            "lanes_output": files["Routes"],
            "map_output": files["Floor"],
            "picture": files["Picture"],
            "labels_are_names": True,
            "changing_world": True,
            "route_by_distance": True,
        },
        verdict="the map fits the true floor",
        files=files,
    )


def has_ros2_launch() -> bool:
    if shutil.which("ros2") is None:
        return False
    return subprocess.run(["ros2", "launch", "--help"], capture_output=True).returncode == 0


def commands(demo: Demo, parameter_file: str) -> list[list[str]]:
    """The processes to start. The demo is over when one of them ends."""
    # A namespace of its own keeps the demo away from any robot driver on this computer.
    namespace = f"/demo_{os.getpid()}"
    if has_ros2_launch():
        arguments = [f"namespace:={namespace}", f"params_file:={parameter_file}"]
        return [["ros2", "launch", PACKAGE, demo.launch_file, *arguments]]
    folder = Path(get_package_prefix(PACKAGE), "lib", PACKAGE)
    arguments = ["--ros-args", "-r", f"__ns:={namespace}", "--params-file", parameter_file]
    return [[str(folder / node), *arguments, "-r", "/tf:=tf"] for node in demo.nodes]


def run_together(command_lines: list[list[str]]) -> str:
    """Shows and returns what the processes print, and leaves none of them running."""
    environment = {**os.environ, "RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{severity}] {message}"}
    processes: list[subprocess.Popen[bytes]] = []
    lines: list[str] = []

    def stop_all() -> None:
        # `ros2 launch` passes SIGINT on to its nodes, but would orphan them on SIGTERM.
        for process in processes:
            process.send_signal(signal.SIGINT)

    def relay(process: subprocess.Popen[bytes]) -> None:
        try:
            for line in process.stdout or ():
                lines.append(text := line.decode(errors="replace"))
                print(text, end="", flush=True)
            process.wait()
        finally:
            stop_all()

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: stop_all())
    for command in command_lines:
        processes.append(
            subprocess.Popen(
                command,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
        )
    with ThreadPoolExecutor(len(processes)) as pool:
        pool.map(relay, processes)
    for process in processes:
        process.wait()
    return "".join(lines)


def main(kind: str, world: str, folder: Path) -> int:
    name = re.sub(r"[^\w-]+", "-", Path(world).stem)
    demo = (laser_demo if kind == "laser" else graph_demo)(world, folder / name)
    # `ros2 launch` exits with 1 for every failure, so a bad world is caught beforehand.
    trial = subprocess.run(["binocular", *demo.trial, "--", world], capture_output=True)
    if trial.returncode == BAD_INPUT:
        sys.stderr.buffer.write(trial.stderr)
        return BAD_INPUT
    if b"its map differs from the world" in trial.stderr:
        sys.stderr.buffer.write(trial.stderr)
        return 1

    folder.mkdir(exist_ok=True)
    parameters = {**demo.parameters, "exit_when_done": True}
    with tempfile.NamedTemporaryFile("w", suffix=".yaml", encoding="utf-8") as file:
        json.dump({"/**": {"ros__parameters": parameters}}, file, ensure_ascii=False)
        file.flush()
        log = run_together(commands(demo, file.name))

    expected = ["] complete: ", demo.verdict, *(f"in {path}" for path in demo.files.values())]
    if not all(text in log for text in expected):
        print("demo: the run did not end with the exact map saved", file=sys.stderr)
        return 1
    print()
    for what, path in demo.files.items():
        print(f"{what + ':':<9}{path}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2], Path(sys.argv[3])))
