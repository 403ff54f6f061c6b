"""Real Kafka and Redis, started by deploy/local-stack."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LOCAL_STACK = [sys.executable, str(ROOT / "deploy" / "local-stack")]


class Stack:
    def __init__(self, folder):
        self.folder = Path(folder)

    def up(self):
        printed = subprocess.check_output([*LOCAL_STACK, "up", self.folder], text=True)
        self.env = dict(line.split("=", 1) for line in printed.splitlines())
        self.broker, self.store = self.env["STREAMER_BROKER"], self.env["STREAMER_STORE"]
        return self

    def down(self):
        subprocess.run([*LOCAL_STACK, "down", self.folder], check=True)

    def pid(self, server):
        return int((self.folder / f"{server}.pid").read_text())

    def kill(self, server):
        os.kill(self.pid(server), signal.SIGKILL)
        time.sleep(0.5)

    def log_sizes(self, prefix):
        """The size of each segment of the topics whose names start so."""
        return {path: path.stat().st_size for path in self.folder.glob(f"kafka/{prefix}*/*.log")}

    def cut_power(self, prefix, flushed):
        """Restart Kafka with those topics as they were when `log_sizes` gave `flushed`."""
        self.kill("kafka")
        for path in self.log_sizes(prefix):
            os.truncate(path, flushed.get(path, 0))
        self.up()

    def __enter__(self):
        return self.up()

    def __exit__(self, *_):
        self.down()


def kafka_jars():
    return subprocess.check_output([*LOCAL_STACK, "jars"], text=True).strip()
