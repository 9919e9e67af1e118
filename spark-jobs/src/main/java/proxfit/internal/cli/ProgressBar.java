package proxfit.internal.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Objects;
import java.util.OptionalDouble;
import org.apache.commons.lang3.StringUtils;
import org.apache.spark.api.java.JavaSparkStatusTracker;
import org.apache.spark.sql.SparkSession;

/**
 * One line of a terminal that is drawn again and again. It fills with the tasks of Spark's current
 * stage, and a mark moves through it while the driver works.
 */
final class ProgressBar {
  private static final int CELLS = 20;

  /** Within the narrowest usual terminal, since a line that wraps cannot be drawn over. */
  private static final int LINE = 79;

  private final PrintWriter terminal;
  private boolean shown;
  private int ticks;

  ProgressBar(PrintWriter terminal) {
    this.terminal = terminal;
  }

  /** Java knows only of standard input and output; Linux also tells where errors go. */
  @SuppressWarnings("SystemConsoleNull") // Java 17 has no other test.
  static boolean hasTerminal() {
    if ("dumb".equals(System.getenv("TERM"))) {
      return false;
    }
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/2"))
          .toString()
          .matches("/dev/(pts/|tty).*");
    } catch (IOException e) {
      return System.console() != null;
    }
  }

  /** The finished share of the running tasks, if there are some. */
  static OptionalDouble sparkShare() {
    scala.Option<SparkSession> session = SparkSession.getDefaultSession();
    if (session.isEmpty() || session.get().sparkContext().isStopped()) {
      return OptionalDouble.empty();
    }
    JavaSparkStatusTracker tracker = new JavaSparkStatusTracker(session.get().sparkContext());
    return Arrays.stream(tracker.getActiveStageIds())
        .mapToObj(tracker::getStageInfo)
        .filter(Objects::nonNull)
        .mapToDouble(stage -> (double) stage.numCompletedTasks() / Math.max(1, stage.numTasks()))
        .min();
  }

  void draw(String before, OptionalDouble share, String after) {
    int filled = (int) (CELLS * Math.min(1, share.orElse(0)));
    String bar = share.isPresent() ? "=".repeat(filled) + ">" : " ".repeat(ticks++ % CELLS) + "*";
    String line = before + " [" + StringUtils.rightPad(bar, CELLS + 1) + "] " + after;
    terminal.print("\r" + StringUtils.rightPad(StringUtils.abbreviate(line, LINE), LINE));
    terminal.flush();
    shown = true;
  }

  void erase() {
    if (shown) {
      terminal.print("\r" + " ".repeat(LINE) + "\r");
      terminal.flush();
    }
    shown = false;
  }
}
