package proxfit.internal.solver;

import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import proxfit.Progress;

/** Counts the work of one fit, holds it to its limit, and tells the listener. */
public final class Monitor {
  private record Report(long rounds, double passes, double objective) implements Progress {}

  private final Consumer<Progress> listener;
  private final long tableRows;
  private final double maxPasses;
  private long rounds;
  private long visitedRows;
  private double work;

  public Monitor(Consumer<Progress> listener, long tableRows, double maxPasses) {
    this.listener = listener;
    this.tableRows = tableRows;
    this.maxPasses = maxPasses;
  }

  public void countRound() {
    if (Thread.currentThread().isInterrupted()) {
      throw new CancellationException("The fit was interrupted.");
    }
    rounds++;
  }

  public void countRows(long rows) {
    visitedRows += rows;
  }

  /**
   * Adds nanoseconds as {@link Costs} models them. Searches budget by these, and not by the clock,
   * to stay repeatable.
   */
  public void countWork(double nanoseconds) {
    work += nanoseconds;
  }

  public void report(double objective) {
    listener.accept(new Report(rounds, passes(), objective));
  }

  public long rounds() {
    return rounds;
  }

  public double passes() {
    return (double) visitedRows / tableRows;
  }

  public double work() {
    return work;
  }

  public double passesLeft() {
    return maxPasses - passes();
  }

  public boolean isExhausted() {
    return passesLeft() <= 0;
  }
}
