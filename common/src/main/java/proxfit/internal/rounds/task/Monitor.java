package proxfit.internal.rounds.task;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import proxfit.Progress;
import proxfit.internal.math.kernel.Lists;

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
  private final Limits limits;
  private final Set<Route> route;
  private @Nullable Place journal;

  /** Where a fit stands in its journal. */
  private static final class Place {
    final Journal entries;
    final boolean everyRound;
    long step;
    boolean inRound;

    Place(Journal entries, boolean everyRound) {
      this.entries = entries;
      this.everyRound = everyRound;
    }
  }

  private List<Progress> history = new ArrayList<>();
  private long reports;
  private long historyStride = 1;

  public Monitor(Consumer<Progress> listener, long tableRows, double maxPasses, Limits limits) {
    this(
        listener, tableRows, maxPasses, limits, new java.util.concurrent.ConcurrentSkipListSet<>());
  }

  private Monitor(
      Consumer<Progress> listener,
      long tableRows,
      double maxPasses,
      Limits limits,
      Set<Route> route) {
    this.limits = limits;
    this.route = route;
    this.listener = listener;
    this.tableRows = tableRows;
    this.maxPasses = maxPasses;
  }

  /** The first two releases journaled only passes and steps, and number their entries by those. */
  public void keep(Journal opened, boolean everyRound) {
    journal = new Place(opened, everyRound);
  }

  public boolean keepsEveryRound() {
    return journal != null && journal.everyRound;
  }

  public Limits limits() {
    return limits;
  }

  /** Notes a leg of the route, and returns it. */
  public Route take(Route leg) {
    route.add(leg);
    return leg;
  }

  /** The legs that this fit and its branches took. */
  public List<Route> route() {
    return List.copyOf(route);
  }

  /** The answer of any task, from the journal if it is there. */
  public <A extends Serializable> A journaled(Task<A> task, Supplier<A> compute) {
    return !keepsEveryRound()
        ? compute.get()
        : journaled(
            () -> {
              long hash = JournalEntries.hash(task);
              return new double[] {(int) hash, (int) (hash >> Integer.SIZE)};
            },
            compute,
            JournalEntries::encode,
            JournalEntries::decode);
  }

  /**
   * Takes a round's answer from the journal, with the work that it counted, or computes and records
   * it.
   */
  public <T> T journaled(
      Supplier<double[]> question,
      Supplier<T> compute,
      Function<T, double[][]> encode,
      Function<double[][], @Nullable T> decode) {
    Place open = journal;
    if (open == null || open.inRound) {
      return compute.get();
    }
    long step = open.step++;
    long key = JournalEntries.hash(question.get());
    double[][] known = open.entries.recall(step, key).orElse(null);
    T recalled = known == null ? null : decode.apply(known);
    if (known != null && recalled != null) {
      double[] counts = known[known.length - 1];
      rounds = (long) counts[0];
      visitedRows = (long) counts[1];
      work = counts[2];
      return recalled;
    }
    // Rounds inside this one are part of its answer, and take no steps of their own.
    open.inRound = true;
    T answer = compute.get();
    open.inRound = false;
    double[][] arrays = encode.apply(answer);
    double[][] entry = Arrays.copyOf(arrays, arrays.length + 1);
    entry[arrays.length] = new double[] {(double) rounds, (double) visitedRows, work};
    open.entries.record(step, key, entry);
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
      history = new ArrayList<>(Lists.generate(HISTORY, i -> history.get(2 * i)));
      historyStride *= 2;
    }
    listener.accept(report);
  }

  /** The reports so far, evenly thinned to a few hundred. */
  public List<Progress> history() {
    return List.copyOf(history);
  }

  /**
   * A monitor with the same limit and no listener, for one of several fits that run side by side.
   */
  public Monitor lane() {
    return new Monitor(progress -> {}, tableRows, maxPasses, limits, route);
  }

  /** For work on the driver, which no limit of passes counts. */
  public Monitor apart() {
    return new Monitor(progress -> {}, tableRows, Double.POSITIVE_INFINITY, limits, route);
  }

  /** The same for work that this fit waits for, which therefore goes on in its journal. */
  public Monitor branch() {
    return branch(maxPasses);
  }

  /** With another limit. */
  public Monitor branch(double passes) {
    Monitor branch = new Monitor(progress -> {}, tableRows, passes, limits, route);
    branch.journal = keepsEveryRound() ? journal : null;
    return branch;
  }

  /** A monitor that counts nothing, and takes its steps in this one's journal. */
  public Monitor lendJournal() {
    Monitor borrower = lane();
    borrower.journal = journal;
    journal = keepsEveryRound() ? journal : null;
    return borrower;
  }

  /** Counts what the busiest of those fits did. */
  public void absorb(List<Monitor> branches) {
    countRounds(
        branches.stream().mapToLong(Monitor::rounds).max().orElse(0),
        branches.stream().mapToDouble(Monitor::passes).max().orElse(0));
  }

  /** Those of another fit. */
  public void countRounds(long more, double passes) {
    rounds += more;
    visitedRows += (long) (tableRows * passes);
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
