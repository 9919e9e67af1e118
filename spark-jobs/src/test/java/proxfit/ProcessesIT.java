package proxfit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The launcher and the packaged jar, in processes of their own on loopback. */
class ProcessesIT {
  private static final Path ROOT = Path.of("").toAbsolutePath().getParent();
  private static final List<Process> STARTED = new ArrayList<>();

  @TempDir static Path folder;

  private static Object[] longFit;
  private static String uninterrupted;

  /** The folder is also a Spark home, from which a worker starts its executors. */
  @BeforeAll
  static void fitOnceWithoutFaults() throws Exception {
    SparkHome.makeIn(folder);
    Files.writeString(
        Files.createDirectory(folder.resolve("site")).resolve("spark-defaults.conf"),
        "spark.app.name by the site\nspark.master local[2]");
    Path data =
        Files.copy(
            ROOT.resolve("examples/data/wdbc.csv"), folder.resolve("my data; $(touch pwned) .csv"));
    longFit =
        new Object[] {
          "fit",
          "--data",
          data.getFileName(),
          "--label",
          "diagnosis",
          "--method",
          "spd",
          "--constraint",
          "sparse:5",
          "--engine",
          "executors",
          "--partitions",
          4,
          "--batch-size",
          16,
          "--local-steps",
          4,
          "--iterations",
          800
        };
    finish(start("plain", longFit, "--out", "plain"), "plain");
    uninterrupted = Files.readString(folder.resolve("plain/coefficients.csv"));
    assertThat(folder.resolve("pwned")).doesNotExist();
  }

  @AfterAll
  static void endWhatIsLeft() {
    STARTED.forEach(process -> process.descendants().forEach(ProcessHandle::destroyForcibly));
    STARTED.forEach(Process::destroyForcibly);
  }

  private static Process start(String log, Object... arguments) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(Run.flatten(ROOT.resolve("submit/proxfit"), arguments))
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve(log + ".log").toFile());
    builder.environment().remove("SPARK_HOME");
    builder.environment().put("SPARK_CONF_DIR", folder.resolve("site").toString());
    builder.environment().put("SPARK_LOCAL_IP", "127.0.0.1");
    Process process = builder.start();
    STARTED.add(process);
    return process;
  }

  private static String log(String name) {
    return org.assertj.core.util.Files.contentOf(folder.resolve(name + ".log").toFile(), UTF_8);
  }

  private static void finish(Process process, String log) throws InterruptedException {
    assertThat(process.waitFor(9, TimeUnit.MINUTES) && process.exitValue() == 0)
        .as(() -> log(log))
        .isTrue();
  }

  private static void await(Process process, String log, BooleanSupplier condition)
      throws InterruptedException {
    for (int wait = 0; !condition.getAsBoolean(); wait++) {
      assertThat(process.isAlive() && wait < 90_000).as(() -> log(log)).isTrue();
      Thread.sleep(5);
    }
  }

  @Test
  void separateExecutorsGiveTheSameBitsEvenWhenOneIsKilled() throws Exception {
    Process driver =
        start(
            "cluster",
            longFit,
            "--out",
            "cluster",
            "--master",
            "local-cluster[2,1,1024]",
            "--conf",
            "spark.scheduler.minRegisteredResourcesRatio=1",
            "--conf",
            "spark.cores.max=2",
            "--conf",
            "spark.locality.wait=0");
    await(driver, "cluster", () -> log("cluster").contains("objective"));
    List<ProcessHandle> executors = driver.descendants().toList();
    assertThat(executors).hasSize(2);
    assertThat(executors.get(0).destroyForcibly()).isTrue();
    assertThat(log("cluster")).doesNotContain("Saving");
    finish(driver, "cluster");
    assertThat(folder.resolve("cluster/coefficients.csv")).hasContent(uninterrupted);
    assertThat(Run.summary(folder.resolve("cluster")).get("kernels").asText()).isEqualTo("vector");
  }

  @Test
  void aKilledDriverLeavesTheOldResultAndResumes() throws Exception {
    Path result = folder.resolve("nightly");
    org.apache.commons.io.FileUtils.copyDirectory(
        folder.resolve("plain").toFile(), result.toFile());
    Files.writeString(result.resolve("coefficients.csv"), "yesterday");
    Object[] command = {longFit, "--out", "nightly", "--overwrite", "--checkpoint", "progress"};
    BooleanSupplier midFit =
        () ->
            Stream.ofNullable(folder.resolve("progress").toFile().list())
                    .flatMap(Arrays::stream)
                    .filter(name -> name.endsWith(".checkpoint"))
                    .count()
                >= 3;
    BooleanSupplier midWrite =
        () ->
            Arrays.stream(folder.toFile().listFiles())
                .anyMatch(
                    file ->
                        file.getName().startsWith(".nightly")
                            && new File(file, "summary.json").exists());
    for (BooleanSupplier moment : List.of(midFit, midWrite)) {
      Process driver = start("nightly", command);
      await(driver, "nightly", moment);
      driver.destroyForcibly().waitFor();
      assertThat(result.resolve("coefficients.csv")).hasContent("yesterday");
    }
    finish(start("nightly", command), "nightly");
    assertThat(result.resolve("coefficients.csv")).hasContent(uninterrupted);
    assertThat(Run.summary(result).get("replayedRounds").asInt()).isGreaterThan(100);
    assertThat(folder.resolve("progress")).isEmptyDirectory();
  }

  @Test
  void anErrorReachesTheShellAsItsExitCode() throws Exception {
    assertThat(start("wrong", "fit", "--data", "absent.csv", "--out", "wrong").waitFor())
        .isEqualTo(3);
    assertThat(log("wrong"))
        .endsWith("proxfit: There is no file or folder 'absent.csv'.\n")
        .doesNotContain("\tat ");
  }

  /**
   * This spark-submit hands the arguments on as YARN does: quoted by Spark, inside a shell's double
   * quotes.
   */
  @Test
  void aBacktickedNameReachesNoShell() throws Exception {
    Path submit = Files.createDirectories(folder.resolve("yarn/bin")).resolve("spark-submit");
    Files.writeString(submit, "#!/bin/bash\neval \"bash -c \\\"printf %s '${@: -1}'\\\"\"\n");
    assertThat(submit.toFile().setExecutable(true)).isTrue();
    String formula = "y ~ `touch ran` + `{{50%}}`";
    ProcessBuilder builder =
        new ProcessBuilder(ROOT.resolve("submit/proxfit").toString(), "fit", "--formula", formula)
            .directory(folder.toFile());
    builder.environment().put("SPARK_HOME", folder.resolve("yarn").toString());
    String handed = new String(builder.start().getInputStream().readAllBytes(), UTF_8);
    assertThat(folder.resolve("ran")).doesNotExist();
    assertThat(handed).doesNotContain("{{");
    Files.writeString(
        folder.resolve("named.csv"), "touch ran,{{50%}},y\n1,2,3\n2,1,4\n3,5,1\n4,4,4\n");
    finish(
        start("named", "fit", "--data", "named.csv", "--out", "named", "--formula", formula),
        "named");
    assertThat(Run.coefficients(folder.resolve("named"))).containsKeys("touch ran", "{{50%}}");
  }

  @Test
  void aHeapThatIsTooSmallIsNamed() throws Exception {
    assertThat(
            start(
                    "small",
                    "fit",
                    "--data",
                    "absent.csv",
                    "--out",
                    "small",
                    "--conf",
                    "spark.driver.memory=200m")
                .waitFor())
        .isEqualTo(1);
    assertThat(log("small")).contains("proxfit: The heap is too small").doesNotContain("\tat ");
  }

  @Test
  void aRecipeAddsToTheSitesProperties() throws Exception {
    Files.writeString(
        folder.resolve("recipe"),
        "spark.master local[1]\nspark.logConf true\nspark.log.level INFO");
    assertThat(
            start(
                    "recipe",
                    "fit",
                    "--properties-file",
                    "recipe",
                    "--data",
                    "absent.csv",
                    "--out",
                    "wrong")
                .waitFor())
        .isEqualTo(3);
    assertThat(log("recipe")).contains("spark.app.name=by the site", "spark.master=local[1]");
  }
}
