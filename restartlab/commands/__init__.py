"""A folder for each command or public function.

In each, ``api`` has the Python function and is the place to start. ``cli`` has the flags,
``result`` what is returned and how it shows (unless that is short enough for ``api``), and ``plot``
its picture. ``options`` has what all commands share, and ``cluster`` the way to Dask's workers.
"""
