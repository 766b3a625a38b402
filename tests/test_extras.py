"""The extras ask for nothing that a platform has no wheel for."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))


@pytest.mark.parametrize(
    ("platform", "machine", "has_wheel"),
    [
        ("linux", "x86_64", True),
        ("linux", "aarch64", True),
        ("darwin", "arm64", False),
        ("darwin", "x86_64", False),
        ("win32", "AMD64", False),
    ],
)
def test_heyoka_is_asked_for_only_where_it_has_a_wheel(platform, machine, has_wheel):
    (heyoka,) = map(Requirement, PROJECT["project"]["optional-dependencies"]["fast"])
    environment = {"sys_platform": platform, "platform_machine": machine}
    assert heyoka.marker.evaluate(environment) == has_wheel
