package proxfit.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Runs whole commands in a folder from which Spark's workers can start executors. */
record Processes(Path home) {
  static final Path PEERS =
      Path.of(System.getProperty("peers", "fit.py")).toAbsolutePath().resolveSibling("");

  /** A process is stopped after this long. */
  static final int MOST_SECONDS = 150;

  /** What it printed, and when it began and ended, in seconds since 1970. */
  record Ended(List<String> lines, double began, double ended) {}

  /** A class of this module, in a JVM with the launcher's options. */
  static List<String> java(Class<?> main, String... arguments) {
    return Stream.concat(
            Stream.of(
                "java",
                "@" + root().resolve("conf/jvm.options"),
                "-XX:MaxRAMPercentage=60",
                "-XX:+UseParallelGC",
                "-Dlog4j2.configurationFile=" + System.getProperty("log4j2.configurationFile"),
                "-cp",
                System.getProperty("java.class.path"),
                main.getName()),
            Stream.of(arguments))
        .toList();
  }

  static Path root() {
    return PEERS.resolve("../..").normalize();
  }

  /** Empty if it was stopped. */
  Optional<Ended> run(List<String> command, Map<String, String> environment) {
    Path said = home.resolve("said.txt");
    Path noted = home.resolve("noted.txt");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(home.toFile())
            .redirectOutput(said.toFile())
            .redirectError(noted.toFile());
    builder.environment().putAll(environment);
    builder.environment().put("RACE_PEERS", PEERS.toString());
    try {
      double began = System.currentTimeMillis() / 1e3;
      Process process = builder.start();
      if (!process.waitFor(MOST_SECONDS, TimeUnit.SECONDS)) {
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        process.destroyForcibly().waitFor();
        return Optional.empty();
      }
      double ended = System.currentTimeMillis() / 1e3;
      if (process.exitValue() != 0) {
        throw new IllegalStateException(command + " failed: " + Files.readString(noted));
      }
      return Optional.of(new Ended(Files.readAllLines(said), began, ended));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException(e);
    }
  }
}
