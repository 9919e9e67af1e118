package proxfit.internal.rounds.task;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import proxfit.Progress;
import proxfit.internal.math.kernel.Seeds;

/** Counts the work of one fit, holds it to its limit, and tells the listener. */
public final class Monitor {
  private record Report(long rounds, double passes, double objective) implements Progress {}

  private static final int HISTORY = 200;

  private final Consumer<Progress> listener;
  private final long tableRows;
  private final double maxPasses;
  private long rounds;
  private long visitedRows;
  private double work;
  private @Nullable Journal journal;
  private long journalStep;
  private List<Progress> history = new ArrayList<>();
  private long reports;
  private long historyStride = 1;

  public Monitor(Consumer<Progress> listener, long tableRows, double maxPasses) {
    this.listener = listener;
    this.tableRows = tableRows;
    this.maxPasses = maxPasses;
  }

  public void keep(Journal opened) {
    journal = opened;
  }

  /**
   * Takes a round's answer from the journal, with the work that it counted, or computes and records
   * it.
   */
  public <T> T journaled(
      Supplier<double[]> question,
      Supplier<T> compute,
      Function<T, double[][]> encode,
      Function<double[][], T> decode) {
    Journal open = journal;
    if (open == null) {
      return compute.get();
    }
    long step = journalStep++;
    long key =
        Arrays.stream(question.get()).mapToLong(Double::doubleToLongBits).reduce(0, Seeds::mix);
    Optional<double[][]> known = open.recall(step, key);
    if (known.isPresent()) {
      double[][] entry = known.get();
      double[] counts = entry[entry.length - 1];
      rounds = (long) counts[0];
      visitedRows = (long) counts[1];
      work = counts[2];
      return decode.apply(entry);
    }
    // Rounds inside this one are part of its answer, and take no steps of their own.
    journal = null;
    T answer = compute.get();
    journal = open;
    double[][] arrays = encode.apply(answer);
    double[][] entry = Arrays.copyOf(arrays, arrays.length + 1);
    entry[arrays.length] = new double[] {(double) rounds, (double) visitedRows, work};
    open.record(step, key, entry);
    return answer;
  }

  /** For loops on the driver, which no cancelled job would end. */
  public static void stopIfInterrupted() {
    if (Thread.currentThread().isInterrupted()) {
      throw new CancellationException("The fit was interrupted.");
    }
  }

  public void countRound() {
    stopIfInterrupted();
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
    stopIfInterrupted();
    work += nanoseconds;
  }

  public void report(double objective) {
    Report report = new Report(rounds, passes(), objective);
    if (reports++ % historyStride == 0) {
      history.add(report);
    }
    if (history.size() == 2 * HISTORY) {
      history =
          new ArrayList<>(IntStream.range(0, HISTORY).mapToObj(i -> history.get(2 * i)).toList());
      historyStride *= 2;
    }
    listener.accept(report);
  }

  /** The reports so far, evenly thinned to a few hundred. */
  public List<Progress> history() {
    return List.copyOf(history);
  }

  /**
   * A monitor with the same limit and no listener, for one of several fits that share their passes.
   */
  public Monitor branch() {
    return limitedBranch(maxPasses);
  }

  /** The same with no limit. */
  public Monitor unlimitedBranch() {
    return limitedBranch(Double.POSITIVE_INFINITY);
  }

  public Monitor limitedBranch(double passes) {
    return new Monitor(progress -> {}, tableRows, passes);
  }

  /** A monitor that counts nothing, and takes its steps in this one's journal. */
  public Monitor lendJournal() {
    Monitor borrower = branch();
    borrower.journal = journal;
    borrower.journalStep = journalStep;
    journal = null;
    return borrower;
  }

  /** Counts what the busiest of those fits did. */
  public void absorb(List<Monitor> branches) {
    rounds += branches.stream().mapToLong(Monitor::rounds).max().orElse(0);
    visitedRows +=
        (long) (tableRows * branches.stream().mapToDouble(Monitor::passes).max().orElse(0));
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
