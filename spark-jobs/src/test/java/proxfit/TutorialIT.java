package proxfit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Compiles and runs the code that docs/own-problem.md shows. */
class TutorialIT {
  private static final Path ROOT = Path.of("").toAbsolutePath().getParent();

  @TempDir Path folder;

  @Test
  void theTutorialsProblemIsFittedFromJavaAndFromTheCommandLine() throws Exception {
    Path source = ROOT.resolve("examples/java/src/main/java/example/Decay.java");
    Matcher shown =
        Pattern.compile("(?s)```java\n(.*?)```")
            .matcher(Files.readString(ROOT.resolve("docs/own-problem.md")));
    assertThat(shown.results().map(block -> block.group(1)))
        .hasSize(2)
        .allSatisfy(block -> assertThat(source).content().containsIgnoringWhitespaces(block));
    assertThat(
            javax.tools.ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    null,
                    null,
                    "-proc:none",
                    "-encoding",
                    "UTF-8",
                    "-cp",
                    System.getProperty("java.class.path"),
                    "-d",
                    folder.toString(),
                    source.toString()))
        .isZero();
    Path data =
        Files.write(
            folder.resolve("readings.csv"),
            Stream.concat(
                    Stream.of("time,level"),
                    IntStream.range(0, 50)
                        .mapToObj(t -> t + "," + (t % 10 == 3 ? 50 : 7 * Math.exp(-0.2 * t))))
                .toList());
    ClassLoader usual = Thread.currentThread().getContextClassLoader();
    java.io.PrintStream out = System.out;
    java.io.ByteArrayOutputStream printed = new java.io.ByteArrayOutputStream();
    try (java.net.URLClassLoader loader =
        new java.net.URLClassLoader(new java.net.URL[] {folder.toUri().toURL()}, usual)) {
      Thread.currentThread().setContextClassLoader(loader);
      System.setOut(new java.io.PrintStream(printed, true, UTF_8));
      loader
          .loadClass("example.Decay")
          .getMethod("main", String[].class)
          .invoke(null, (Object) new String[0]);
    } finally {
      System.setOut(out);
      Thread.currentThread().setContextClassLoader(usual);
    }
    assertThat(
            new com.fasterxml.jackson.databind.ObjectMapper()
                .readValue(printed.toByteArray(), double[].class))
        .containsExactly(new double[] {5, 0.3}, within(1e-3));

    Path jar = folder.resolve("decay.jar");
    assertThat(
            java.util.spi.ToolProvider.findFirst("jar")
                .orElseThrow()
                .run(
                    System.out,
                    System.err,
                    "cf",
                    jar.toString(),
                    "-C",
                    folder.toString(),
                    "example"))
        .isZero();
    Process fit =
        new ProcessBuilder(
                Run.flatten(
                    ROOT.resolve("submit/proxfit"),
                    "fit",
                    "--jars",
                    jar,
                    "--data",
                    data,
                    "--label",
                    "level",
                    "--problem",
                    "class:example.Decay",
                    "--loss",
                    "absolute",
                    "--engine",
                    "executors",
                    "--out",
                    folder.resolve("out")))
            .redirectErrorStream(true)
            .start();
    String log = new String(fit.getInputStream().readAllBytes(), UTF_8);
    assertThat(fit.waitFor()).as(log).isZero();
    assertThat(Run.coefficients(folder.resolve("out")).get("parameter2"))
        .isCloseTo(0.2, within(1e-3));
  }
}
