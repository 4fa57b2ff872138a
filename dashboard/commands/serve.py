"""laneflow, without a command: the dashboard."""

import os
import socket
import threading
import time
import webbrowser
from argparse import Namespace
from pathlib import Path
from urllib.parse import urlsplit

from dashboard import server
from scenarios.errors import InputError

_PORTS = range(8501, 8601)
_LOCAL_NAMES = {"127.0.0.1": "localhost", "0.0.0.0": "localhost", "::": "localhost"}


def main(args: Namespace) -> None:
    port = _free_port(args.host, args.port)
    host = _LOCAL_NAMES.get(args.host) or (f"[{args.host}]" if ":" in args.host else args.host)
    flags: dict[str, object] = {"server.address": args.host, "server.port": port}
    base_url = args.base_url or os.environ.get("LANEFLOW_BASE_URL")
    if base_url:
        public = urlsplit(base_url)
        if public.scheme not in ("http", "https") or not public.hostname:
            raise InputError(
                "--base-url must be a whole address, such as https://example.org/lanes."
            )
        flags["browser.serverAddress"] = public.hostname
        flags["server.baseUrlPath"] = public.path.strip("/")
    address = f"http://{host}:{port}/{flags.get('server.baseUrlPath', '')}"

    server.start(server.Settings(base_url, args.store, args.scheduler))
    threading.Thread(target=_announce, args=(host, port, address, args), daemon=True).start()

    from streamlit.web import cli

    script = str(Path(server.__file__).with_name("app.py"))
    options = [f"--{name}={value}" for name, value in flags.items()]
    cli.main(["run", script, *options], prog_name="streamlit", standalone_mode=False)


def _free_port(host: str, wanted: int | None) -> int:
    if wanted is not None and not 0 < wanted < 65536:
        raise InputError(f"--port must be a number from 1 to 65535, not {wanted}.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for port in [wanted] if wanted else _PORTS:
        try:
            socket.create_server((host, port), family=family).close()
            return port
        except OSError as error:
            reason = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
    raise InputError(
        f"Cannot listen on {host}, port {port}: {reason}. Try another --port or --host."
    )


def _announce(host: str, port: int, address: str, args: Namespace) -> None:
    while True:
        try:
            socket.create_connection((host.strip("[]"), port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.05)
    print(f"Laneflow is at {address} (Ctrl+C stops it)", flush=True)
    if not args.no_browser:
        webbrowser.open(address)
