"""A real PostgreSQL server on 127.0.0.1, in a temporary folder. A test module imports the fixture."""

import os
import shutil
import socket
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pytest

PASSWORD = "open-sesame"


@dataclass
class Postgres:
    port: int

    @property
    def url(self):
        return f"postgresql://planner:{PASSWORD}@127.0.0.1:{self.port}/postgres"

    def run(self, sql):
        """Runs statements that may write, and returns the rows of the first, if it has any."""
        import psycopg

        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else None


@pytest.fixture(scope="module")
def postgres():
    """An empty database, whose user may do anything."""
    debian = os.pathsep.join(map(str, Path("/usr/lib/postgresql").glob("*/bin")))
    initdb = shutil.which("initdb") or shutil.which("initdb", path=debian)
    if not initdb:
        pytest.skip("PostgreSQL is not installed")
    # PostgreSQL refuses to run as root, and no other user can enter pytest's own folders.
    user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [Path(initdb).with_name(program), "-D", "data", *arguments]
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        Path(folder, "password").write_text(PASSWORD)
        Path(folder, "password").chmod(0o644)
        run(
            "initdb",
            "--no-sync",
            "--no-locale",
            "-EUTF8",
            "-Uplanner",
            "-Ascram-sha-256",
            "--pwfile=password",
        )
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        options = f"-h 127.0.0.1 -p {port} -c unix_socket_directories= -c timezone=UTC"
        run("pg_ctl", "start", "--wait", "-l", "log", "-o", options)
        try:
            yield Postgres(port)
        finally:
            run("pg_ctl", "stop", "--wait", "-m", "immediate")
