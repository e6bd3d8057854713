"""Runs `heliolog` inside the test's process, which saves a start-up for each of many short commands."""

import json
from dataclasses import dataclass

from typer.testing import CliRunner

from heliolog._base.errors import InputError
from heliolog._cli.root import app


@dataclass
class Result:
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def run(*arguments, code=0):
    done = CliRunner().invoke(app, [str(each) for each in arguments])
    refused = isinstance(done.exception, InputError)
    if done.exception and not refused and not isinstance(done.exception, SystemExit):
        raise done.exception
    result = Result(done.stdout, done.stderr + str(done.exception) * refused)
    assert (2 if refused else done.exit_code) == code, result.err
    return result
