package proxfit.internal.rounds.pass;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.ColumnBlock;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.Task;

/** Several tasks in one pass: each block goes to all of them while it is in the cache. */
public record SharedPass(List<Part> parts) implements Task.Streaming<@Nullable Serializable[]> {
  private static final int SLICE_ENTRIES = 50_000;

  /** A task on a view of the table. Its answer is null where the view has no rows. */
  public record Part(RowFilter view, Task<?> task) implements Serializable {
    @SuppressWarnings("unchecked")
    Serializable merge(Serializable first, Serializable second) {
      return ((Task<Serializable>) task).merge(first, second);
    }

    /** In memory a round has no fixed cost to share, and each solver has a core to gain. */
    public Optional<Serializable> alone(Partitions table) {
      return table.round(new SharedPass(List.of(this))).map(answers -> answers[0]);
    }

    Optional<PassTask> pass() {
      Task<?> inner = task instanceof Rows.Filtered<?> filtered ? filtered.task() : task;
      return inner instanceof PassTask pass ? Optional.of(pass) : Optional.empty();
    }
  }

  @Override
  public Reader<@Nullable Serializable[]> open(int partition) {
    List<UnaryOperator<Block>> views = Lists.map(parts, part -> part.view.open(partition));
    Map<Integer, Reader<? extends Serializable>> readers = new HashMap<>();
    return Task.reader(
        whole ->
            slices(whole)
                .forEach(
                    block -> {
                      for (int t = 0; t < parts.size(); t++) {
                        Block own = views.get(t).apply(block);
                        if (own.rows() > 0) {
                          readers
                              .computeIfAbsent(t, index -> parts.get(index).task.open(partition))
                              .accept(own);
                        }
                      }
                    }),
        () -> {
          @Nullable Serializable[] answers = new Serializable[parts.size()];
          readers.forEach((index, reader) -> answers[index] = reader.finish());
          return answers;
        });
  }

  /** A block is too large for the second-level cache, which is what the tasks are to share. */
  private Stream<Block> slices(Block block) {
    // A view of columns is a copy, which slices would only make more of.
    if (parts.size() == 1 || !block.isDense() || block instanceof ColumnBlock) {
      return Stream.of(block);
    }
    int height = Math.max(64, SLICE_ENTRIES / Math.max(1, block.columns()));
    return IntStream.iterate(0, from -> from < block.rows(), from -> from + height)
        .mapToObj(
            from ->
                block.view(IntStream.range(from, Math.min(block.rows(), from + height)).toArray()));
  }

  @Override
  public @Nullable Serializable[] merge(
      @Nullable Serializable[] first, @Nullable Serializable[] second) {
    for (int t = 0; t < first.length; t++) {
      Serializable one = first[t];
      Serializable other = second[t];
      first[t] = one == null ? other : other == null ? one : parts.get(t).merge(one, other);
    }
    return first;
  }

  @Override
  public String purpose() {
    return parts.get(0).task.purpose() + " for " + parts.size() + " fits at once";
  }

  @Override
  public long answerBytes() {
    java.util.LongSummaryStatistics bytes =
        parts.stream().mapToLong(part -> part.task.answerBytes()).summaryStatistics();
    return bytes.getMin() < 0 ? bytes.getMin() : bytes.getSum();
  }

  /** The round, or its answers from the journal. */
  public @Nullable Serializable[] runOn(Partitions table, Monitor journal) {
    Supplier<@Nullable Serializable[]> round =
        () ->
            table.isRemote()
                ? table.round(this).orElseGet(() -> new Serializable[parts.size()])
                : parts.parallelStream()
                    .map(part -> part.alone(table).orElse(null))
                    .toArray(Serializable[]::new);
    if (!parts.stream().allMatch(part -> part.pass().isPresent())) {
      return journal.journaled(this, round);
    }
    Supplier<double[]> question =
        () ->
            parts.stream()
                .flatMapToDouble(part -> Arrays.stream(part.pass().orElseThrow().question()))
                .toArray();
    return journal.journaled(question, round, SharedPass::toArrays, this::fromArrays);
  }

  /** First the number of arrays of each answer, and then those. */
  private static double[][] toArrays(@Nullable Serializable[] answers) {
    List<double[][]> each =
        Arrays.stream(answers)
            .map(answer -> ((PassSums) requireNonNull(answer)).toArrays())
            .toList();
    Stream<double[]> lengths = Stream.of(Vec.generate(each.size(), t -> each.get(t).length));
    return Stream.concat(lengths, each.stream().flatMap(Arrays::stream)).toArray(double[][]::new);
  }

  private @Nullable Serializable[] fromArrays(double[][] arrays) {
    Serializable[] answers = new Serializable[parts.size()];
    for (int t = 0, at = 1; t < answers.length; at += (int) arrays[0][t++]) {
      answers[t] = PassSums.fromArrays(Arrays.copyOfRange(arrays, at, at + (int) arrays[0][t]));
    }
    return answers;
  }

  /** A task's answer on each of some views that have rows and share them out, in one pass. */
  @SuppressWarnings("unchecked")
  public static <A extends Serializable> List<A> ofViews(
      Rows rows, List<RowFilter> views, Task<A> task) {
    @Nullable Serializable[] answers =
        rows.round(new SharedPass(Lists.map(views, view -> new Part(view, task))));
    rows.monitor().countRows(rows.count());
    return Lists.generate(answers.length, v -> (A) requireNonNull(answers[v]));
  }
}
