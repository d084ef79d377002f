"""Running `csbench recover` in a test, and reading its report."""

import re
import shlex

from click.testing import CliRunner

from csbench.cli import main


def recover(arguments, status=0):
    result = CliRunner().invoke(main, ["recover", *shlex.split(arguments)], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def fact(result, label):
    return re.search(rf"^  {label} +(.*)", result.stdout, re.MULTILINE)[1]
