"""A user's Dask cluster, whose workers must run the very source that this process runs."""

import hashlib
from functools import cache
from importlib import import_module
from pathlib import Path

from checks.workers import Cluster
from restartlab.inputs.refusals import quote
from restartlab.version import __version__

_PACKAGES = ("checks", "numerics", "restartlab", "theory")


def read_cluster(scheduler: str | None) -> Cluster | None:
    """The cluster at this address. Nothing is connected to yet."""
    if scheduler is None:
        return None
    if not isinstance(scheduler, str):
        raise ValueError(
            f"{quote('scheduler', scheduler)} is no address: give text, such as a cluster's "
            "scheduler_address"
        )
    ours, culprit, this_module = build(), f"scheduler={scheduler!r} has a worker", __name__

    # A function inside a function is sent whole, and not by its name. So this one also arrives at
    # a worker that has no restartlab, as long as it uses nothing of ours but the strings above.
    def require_same_source() -> None:
        try:
            version = import_module("restartlab").__version__
        except (ImportError, AttributeError) as error:
            raise ValueError(
                f"{culprit} that lacks restartlab ({error}): install {ours} on every worker"
            ) from None
        try:
            theirs = import_module(this_module).build()
        except ImportError:
            theirs = f"{version} (older source)"
        if theirs != ours:
            raise ValueError(
                f"{culprit} with restartlab {theirs}, but this is {ours}: install the same on "
                "every worker, and restart them"
            )

    return Cluster(scheduler, require_same_source)


@cache
def build() -> str:
    """The version, with a digest of the source: a release's number does not show an edit."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    for package in _PACKAGES:
        for name in sorted(file.as_posix() for file in (root / package).rglob("*.py")):
            if "/." not in name.removeprefix(root.as_posix()):  # An editor's copies are no source.
                digest.update(Path(name).read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__} (source {digest.hexdigest()[:10]})"
