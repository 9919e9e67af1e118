package proxfit.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CancellationException;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import proxfit.FitSettings;
import proxfit.Run;
import proxfit.Setting;
import proxfit.TestSpark;
import proxfit.Workspace;
import proxfit.rdd.RddSolver;

class FailuresTest extends Workspace {
  private static String sentence(Throwable cause) {
    StringWriter said = new StringWriter();
    assertThat(
            FailureReport.print(
                new RuntimeException("Job aborted", cause),
                new Console(new PrintWriter(said), new PrintWriter(said))))
        .isEqualTo(1);
    assertThat(said.toString()).hasLineCount(1);
    return said.toString();
  }

  @Test
  void aFaultOfTheMachineGetsItsRemedy() {
    assertThat(sentence(new IOException("No space left on device")))
        .contains("disk is full", "spark.local.dir");
    assertThat(sentence(new java.io.FileNotFoundException("/a/b (No space left on device)")))
        .contains("disk is full");
    assertThat(
            sentence(
                new IllegalArgumentException(
                    "System memory 259522560 must be at least 471859200.")))
        .contains("heap is too small");
    assertThat(
            sentence(
                new RuntimeException("ExecutorLostFailure Reason: Command exited with code 52")))
        .contains("spark.executor.memory");
    assertThat(sentence(new NoSuchMethodError("scala.Seq.toList()")))
        .contains("scala.Seq.toList()", "Spark 3.5 or 4");
  }

  /** The source's second version has the same number of rows. */
  @ParameterizedTest
  @ValueSource(strings = {"--by=shop", "--holdout=0.5"})
  void aSourceThatChangesAfterItsCacheIsLostStopsTheFit(String option) throws IOException {
    Path data = file("a.csv", lines("shop,x,y", 40, i -> "s" + i % 2 + "," + i % 7 + "," + i % 5));
    StringWriter said =
        new StringWriter() {
          private boolean done;

          @Override
          public void flush() {
            if (!done && toString().contains("Fitting")) {
              done = true;
              assertThat(data.toFile())
                  .satisfies(
                      own ->
                          Files.writeString(data, Files.readString(data).replace(",4\n", ",9\n")));
              TestSpark.CONTEXT
                  .getPersistentRDDs()
                  .values()
                  .forEach(cache -> cache.unpersist(true));
            }
          }
        };
    assertThat(
            Main.run(
                Run.flatten("fit", "--data", data, "--label=y", "--out", out(), option)
                    .toArray(String[]::new),
                new PrintWriter(said),
                new PrintWriter(said)))
        .as(said::toString)
        .isEqualTo(3);
    assertThat(said.toString()).contains("changed during the fit");
    assertThat(out()).doesNotExist();
  }

  /**
   * The listener keeps the fit on the driver until a job stands in for it, and has been cancelled.
   */
  @Test
  void cancellingItsJobGroupStopsAFitOnTheDriver() {
    JavaSparkContext context = TestSpark.CONTEXT;
    FitSettings settings =
        FitSettings.defaults()
            .with(Setting.ENGINE, "driver")
            .withListener(
                progress -> {
                  for (int wait = 0;
                      wait < 300 && !Thread.currentThread().isInterrupted();
                      wait++) {
                    context.cancelJobGroup("cell");
                    java.util.concurrent.locks.LockSupport.parkNanos(100_000_000);
                  }
                });
    context.setJobGroup("cell", "a notebook's cell");
    try {
      assertThatThrownBy(
              () ->
                  RddSolver.fitExamples(
                      TestSpark.cut(TestSpark.examples(100, 2, 1), 100), settings))
          .isInstanceOf(CancellationException.class);
      assertThat(Thread.interrupted()).isFalse();
    } finally {
      context.clearJobGroup();
    }
  }
}
