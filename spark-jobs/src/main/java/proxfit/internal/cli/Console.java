package proxfit.internal.cli;

import java.io.PrintWriter;
import java.util.OptionalDouble;
import java.util.Timer;
import java.util.TimerTask;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import proxfit.Progress;
import proxfit.internal.scoring.Findings;
import proxfit.internal.text.Notes;
import proxfit.internal.text.Text;

/** Results go to standard output; progress, notes and warnings to standard error. */
final class Console implements AutoCloseable {
  private static final long REDRAW_MILLIS = 200;
  private static final long QUIET_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final PrintWriter out;
  private final PrintWriter err;
  private String lastNote = "";
  private final long started = System.nanoTime();
  private long lastProgress = started - QUIET_NANOS;

  private final ProgressBar bar;
  private @Nullable Timer ticker;

  /** What the bar says; it is hidden while this is empty. */
  private String doing = "";

  Console(PrintWriter out, PrintWriter err) {
    this.out = out;
    this.err = err;
    bar = new ProgressBar(err);
  }

  /** From now on, a stage that takes over a second shows a bar in place of lines of progress. */
  void showBar() {
    ticker = new Timer("proxfit progress", true);
    ticker.schedule(
        new TimerTask() {
          @Override
          public void run() {
            redraw(ProgressBar.sparkShare());
          }
        },
        REDRAW_MILLIS,
        REDRAW_MILLIS);
  }

  synchronized void redraw(OptionalDouble share) {
    if (!doing.isEmpty() && System.nanoTime() - lastProgress >= QUIET_NANOS) {
      bar.draw(clock(), share, doing);
    }
  }

  @Override
  public synchronized void close() {
    if (ticker != null) {
      ticker.cancel();
    }
    doing = "";
    bar.erase();
  }

  synchronized void result(String line) {
    doing = "";
    bar.erase();
    out.println(Text.printable(line));
    out.flush();
  }

  String lastNote() {
    return lastNote;
  }

  synchronized void note(String line) {
    bar.erase();
    lastNote = line;
    err.println(Text.printable(line));
    err.flush();
  }

  void warn(String line) {
    note("Warning: " + line);
  }

  void tell(Notes.Note note) {
    Consumer<String> way = note.warns() ? this::warn : this::note;
    way.accept(note.text());
  }

  private String clock() {
    return Text.format("[%5.1f s]", (System.nanoTime() - started) / 1e9);
  }

  synchronized void stage(String line) {
    note(clock() + " " + line);
    doing = Text.printable(line);
    lastProgress = ticker == null ? lastProgress : System.nanoTime();
  }

  /** Without a bar, at most one line a second. */
  synchronized void progress(Progress progress) {
    doing =
        Text.format(
            "pass %.1f, round %d, objective %.8g",
            progress.passes(), progress.rounds(), progress.objective());
    if (ticker == null && System.nanoTime() - lastProgress >= QUIET_NANOS) {
      lastProgress = System.nanoTime();
      stage(doing);
    }
  }

  /** Warns of each kind of irregular row. */
  void findings(Findings findings) {
    if (findings.ungrouped > 0) {
      warn(
          Text.count(findings.ungrouped, "row")
              + " got no prediction: the fit never saw the group, or could not fit it.");
    }
    if (findings.unranged > 0) {
      warn(
          Text.count(findings.unranged, "row")
              + " got no range or no survival: the group had too few held-out rows for this level,"
              + " or the fit never saw the stratum.");
    }
    findings.unseen.forEach(
        (column, count) ->
            warn(
                "In %s, %s has a level or index that the fit never saw; %s."
                    .formatted(
                        Text.count(count, "row"), Text.quote(column), findings.unseenMeans)));
    if (findings.unlabelled > 0) {
      String left = "The metrics leave out " + Text.count(findings.unlabelled, "row");
      warn(left + " whose label or weight is missing, or whose label the model does not know.");
    }
  }
}
