"""Builds the application jar with Maven, and puts it in the wheel."""

import shutil
import subprocess
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BuildJar(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        maven = shutil.which("mvn")
        if maven is None:
            raise RuntimeError(
                "Building proxfit needs Maven (mvn) and Java 17; a wheel needs neither."
            )
        goal = ["-Dquick", "-Dmaven.test.skip", "-pl", "spark-jobs", "-am", "package"]
        subprocess.run([maven, "-B", "-q", *goal], cwd=self.root, check=True)
        jar = f"{self.root}/spark-jobs/target/proxfit-{self.metadata.version}-all.jar"
        build_data["force_include"][jar] = "proxfit/proxfit.jar"
