"""Running the command line within the test's process."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout

from eegview.cli.main import main


def run(*words):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            code = main([str(word) for word in words])
        except SystemExit as stop:
            code = stop.code
    return code, out.getvalue(), err.getvalue()


def run_json(*words):
    code, out, err = run(*words, "--json")
    assert code == 0, err
    return json.loads(out)


def refusal(*words):
    code, out, err = run(*words)
    assert (code, out) == (2, "")
    return err


def warned(document, word):
    return any(word in warning for warning in document["warnings"])
