"""A pytest plugin that fails every skip which a Linux machine with the tests' tools should not make.

`python dev.py check` loads it, with `-p tests.skips`.
"""

import os
import platform
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"


def is_expected(reason):
    if "the real " in reason:
        # Real surveys and series lie beside the repository, if anywhere.
        return not SHARED.is_dir()
    if "permissions that bind this user" in reason:
        return os.getuid() == 0
    return "x86-64 processor" in reason and platform.machine() != "x86_64"


def _failed_if_unexpected(report):
    if report.skipped and not hasattr(report, "wasxfail"):
        _, _, reason = report.longrepr
        if not is_expected(reason):
            report.outcome = "failed"
            report.longrepr = f"This must not be skipped here. {reason}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _failed_if_unexpected((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _failed_if_unexpected((yield))
