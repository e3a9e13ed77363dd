"""A command imports only the libraries that it needs."""

import subprocess
import sys

from support.processes import ENVIRONMENT, run


def test_light_commands_import_no_heavy_library(cli):
    cli("fit water.csv -m vft -o fit.json")
    for arguments, absent in (
        (["--help"], ("numpy", "lmfit")),
        (["list", "models"], ("lmfit", "scipy")),
        (["predict", "fit.json", "-T", "300K"], ("lmfit", "scipy", "pint")),
        (["fit", "water.csv"], ("lmfit", "yaml", "viscofit.lookup", "viscofit.models.mixture.mixing_rules")),
        (["fit", "argon.yaml"], ("pint", "matplotlib.figure", "CoolProp")),
    ):
        done = run(*arguments, PYTHONPROFILEIMPORTTIME="1")
        imported = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
        assert done.returncode == 0 and "click" in imported and not imported & set(absent)


IMPORT_EACH_COMMAND_FIRST = """
import importlib, sys
from viscofit.cli.main import COMMANDS, main

for command in COMMANDS:
    main.get_command(None, command)
# Compile the package once, even where Python is told to keep no bytecode.
sys.dont_write_bytecode = False
sys.pycache_prefix = sys.argv[1]
for command in COMMANDS:
    for name in list(sys.modules):
        if name.partition(".")[0] == "viscofit":
            del sys.modules[name]
    importlib.import_module("viscofit.cli.main").main.get_command(None, command)
"""


def test_each_command_loads_with_no_other_loaded_before_it(tmp_path):
    """A circle of imports can fail from one starting point only, and the other tests share their imports."""
    command = [sys.executable, "-c", IMPORT_EACH_COMMAND_FIRST, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, env=ENVIRONMENT)
    assert done.returncode == 0, done.stderr
