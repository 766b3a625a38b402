"""Proofs in the background, each kept under the setting that it is about.

A proof takes many seconds, and holds the lock that a redraw needs. So it runs in another process.
"""

import threading
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp

from checks.workers import process_pool
from restartlab.commands.prove.result import Certificate
from theory.isolation import isolated
from theory.setting import Setting


class Proofs:
    """One at a time. Its state changes only under the lock of ``isolated``, which readers hold."""

    def __init__(self, on_end: Callable[[], None]) -> None:
        self.found: dict[Setting, Certificate] = {}
        self.failed: dict[Setting, str] = {}
        """Why there is none."""
        self.running: Setting | None = None
        self._on_end = on_end
        self._pool: Any = None

    @isolated()
    def start(self, setting: Setting) -> threading.Thread:
        """In the place of any that is running. The thread ends once ``on_end`` has been told."""
        self.stop()
        self.failed.pop(setting, None)
        self._pool, self.running = process_pool(1), setting
        task = self._pool, self._pool.submit(_prove, setting.parameters), setting
        thread = threading.Thread(target=self._collect, args=task, daemon=True)
        thread.start()
        return thread

    @isolated()
    def stop(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(wait=False, kill_workers=True)
        self._pool = self.running = None

    def _collect(self, pool: Any, future: Any, setting: Setting) -> None:
        try:
            result: Certificate | str = future.result()
        except Exception as error:  # Nobody could catch it in this thread, so it is shown.
            result = str(error) or type(error).__name__
        with isolated():
            if pool is not self._pool:
                return  # It was stopped.
            self.stop()
            if isinstance(result, str):
                self.failed[setting] = result
            else:
                self.found[setting] = result
            self._on_end()


def _prove(parameters: Mapping[str, sp.Expr]) -> Certificate:
    from restartlab.commands.prove.api import prove

    certificate: Certificate = prove(**parameters)
    return certificate
