"""Runs our launch files: with `ros2 launch` where that is installed, or else by reading them."""

import json
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import yaml
from harness import SHARE

HAS_LAUNCH = shutil.which("ros2") is not None


def read(name):
    """The group that holds all of the file, and its arguments with their defaults."""
    (root,) = ElementTree.parse(SHARE / "launch" / f"{name}.launch.xml").getroot()
    assert (root.tag, root.attrib) == ("group", {})
    return root, {arg.get("name"): arg.get("default") for arg in root.findall("arg")}


def substitute(text, arguments):
    text = re.sub(r"\$\(var (\w+)\)", lambda match: arguments[match[1]], text)
    text = re.sub(r"\$\(env \w+ ''\)", "", text)
    return text.replace("$(find-pkg-share binocular_explorer)", str(SHARE))


def words(text, arguments):
    """launch splits a command first, so what is substituted stays one word."""
    return [substitute(word, arguments) for word in re.findall(r"(?:\$\(.*?\)|\S)+", text)]


def find_program(package, name, environment):
    prefixes = environment["AMENT_PREFIX_PATH"].split(":")
    paths = (Path(prefix, "lib", package, name) for prefix in prefixes)
    return next((path for path in paths if path.exists()), None)


def add_stand_in(ros, package, name, script):
    """Makes a shell script pass for a package's program, in this test alone."""
    prefix = ros.folder / f"{package}_stand_in"
    index = prefix / "share" / "ament_index" / "resource_index" / "packages"
    index.mkdir(parents=True)
    (index / package).touch()
    program = prefix / "lib" / package / name
    program.parent.mkdir(parents=True)
    program.write_text(f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    ros.environment["AMENT_PREFIX_PATH"] = f"{prefix}:{ros.environment['AMENT_PREFIX_PATH']}"


def commands(name, given, environment):
    """What `ros2 launch` would start. This knows only the elements that our files use."""
    root, defaults = read(name)
    arguments = defaults | given

    def get(element, key, default=""):
        return substitute(element.get(key, default), arguments)

    for element in root:
        if get(element, "if", "true") != "true" or get(element, "unless", "false") != "false":
            continue
        if element.tag == "set_env":
            environment[element.get("name")] = get(element, "value")
        elif element.tag == "include" and element.get("file").endswith(".py"):
            continue
        elif element.tag == "include":
            passed = {arg.get("name"): get(arg, "value") for arg in element}
            yield from commands(Path(get(element, "file")).name.split(".")[0], passed, environment)
        elif element.tag == "executable":
            yield words(element.get("cmd"), arguments)
        elif element.tag == "node":
            yield node_command(element, arguments, environment)
        else:
            assert element.tag == "arg"
            arguments[element.get("name")] = substitute(arguments[element.get("name")], arguments)


def node_command(node, arguments, environment):
    def get(element, key):
        return substitute(element.get(key, ""), arguments)

    command = [find_program(node.get("pkg"), node.get("exec"), environment)]
    command += words(f"{node.get('args', '')} --ros-args {node.get('ros_args', '')}", arguments)
    command += ["-r", f"__ns:=/{get(node, 'namespace').lstrip('/')}"]
    for remap in node.iter("remap"):
        command += ["-r", f"{remap.get('from')}:={remap.get('to')}"]
    for param in node.iter("param"):
        if param.get("from"):
            command += ["--params-file", get(param, "from")]
            continue
        text = get(param, "value")
        is_text = param.get("type") == "str" or isinstance(yaml.safe_load(text), str)
        command += ["-p", f"{param.get('name')}:={json.dumps(text) if is_text else text}"]
    return command


def launch(ros, name, wrapper=(), **given):
    """Starts the file in the test's namespace, and returns a function that gives its whole log."""
    given = {key: str(value) for key, value in given.items()} | {"namespace": ros.namespace}
    if HAS_LAUNCH:
        settings = [f"{key}:={value}" for key, value in given.items()]
        lines = [["ros2", "launch", "binocular_explorer", f"{name}.launch.xml", *settings]]
    else:
        lines = commands(name, given, ros.environment)
    processes = [ros.run([*wrapper, *line]) for line in lines]
    return lambda: "".join(process.log for process in processes)
