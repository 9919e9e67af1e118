package proxfit.internal.groups;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonPropertyOrder;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import proxfit.ProxfitException;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.design.columns.RowPiles;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.Layout;
import proxfit.internal.design.terms.MemoryTable;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Preparer;
import proxfit.internal.design.terms.Preparing;
import proxfit.internal.design.terms.Widening;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.Fitter;
import proxfit.internal.fit.Update;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.setup.Batches;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.model.CurvatureFile;
import proxfit.internal.model.GroupRecord;
import proxfit.internal.model.Ranges;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.StartingEstimates;
import proxfit.internal.model.StateFile;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.rounds.task.MemoryPartitions;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.spark.InOrder;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.text.Text;

/** Fits or updates groups one after another, and gathers their results. */
final class GroupFit {
  /** One group's rows: in a task's memory, or in partitions of their own. */
  interface Rows {
    Fit fit(Preparing columns, Layout layout, BiFunction<Partitions, Design, Fit> solver);

    GroupMetrics measure(Scorer model);

    long count();
  }

  private record InMemory(Batch.Marked rows, Schema schema) implements Rows {
    @Override
    public Fit fit(Preparing columns, Layout layout, BiFunction<Partitions, Design, Fit> solver) {
      MemoryTable table = MemoryTable.of(columns, List.of(rows), layout);
      return solver.apply(
          new MemoryPartitions(List.of(table.blocks())), Design.of(table.prepared()));
    }

    @Override
    public GroupMetrics measure(Scorer model) {
      return GroupMetrics.of(model, schema, List.of(rows).iterator());
    }

    @Override
    public long count() {
      return rows.batch().rows();
    }
  }

  /** They go through the usual rounds. */
  record InRounds(JavaRDD<Batch.Marked> batches, Schema schema, long count) implements Rows {
    @Override
    public Fit fit(Preparing columns, Layout layout, BiFunction<Partitions, Design, Fit> solver) {
      try (CachedColumns own = new CachedColumns(batches, columns)) {
        return own.fit(layout, false, solver);
      }
    }

    @Override
    public GroupMetrics measure(Scorer model) {
      Schema own = schema;
      JavaRDD<GroupMetrics> measured =
          batches.mapPartitions(part -> List.of(GroupMetrics.of(model, own, part)).iterator());
      return InOrder.reduce("measuring a large group", measured, GroupMetrics::merge).orElseThrow();
    }
  }

  /** A line of the groups' curvatures. This record is part of the saved format. */
  @JsonPropertyOrder("group")
  private record CurvatureLine(String group, byte[] curvature) {}

  final GroupResults results;
  private final GroupRequest request;
  private final Preparation whole;
  private final Preparer preparer;
  private final FitPlan plan;
  private final Map<String, Map<Known.Kind, String>> known = new HashMap<>();

  GroupFit(GroupRequest request, Preparation whole, FitPlan plan, Iterator<Known> before) {
    this.request = request;
    this.whole = whole;
    this.plan = plan;
    preparer = request.preparer();
    results = new GroupResults(plan.objective().lossName());
    before.forEachRemaining(
        own ->
            known
                .computeIfAbsent(own.group(), fresh -> new EnumMap<>(Known.Kind.class))
                .put(own.kind(), own.text()));
  }

  private Optional<String> known(String group, Known.Kind kind) {
    return Optional.ofNullable(known.getOrDefault(group, Map.of()).get(kind));
  }

  /** The wanted groups of these rows and of the earlier model, in their order. */
  GroupResults inMemory(Iterator<Batch.Marked> pieces, GroupKey key, Predicate<String> wanted) {
    Map<String, Integer> seen = new HashMap<>();
    ToIntFunction<String> pileOf =
        group ->
            wanted.test(group) ? seen.computeIfAbsent(group, fresh -> seen.size()) : RowPiles.NONE;
    RowPiles piles = new RowPiles(key, pileOf);
    pieces.forEachRemaining(piles::add);
    Map<Integer, Batch.Marked> rows = piles.take();
    Set<String> groups = new TreeSet<>(seen.keySet());
    known.keySet().stream()
        .filter(group -> known(group, Known.Kind.EARLIER).isPresent())
        .forEach(groups::add);
    for (String group : groups) {
      // A cancelled job ends at the next group.
      TaskContext.get().killTaskIfInterrupted();
      if (seen.containsKey(group)) {
        Batch.Marked own = requireNonNull(rows.remove(seen.get(group)));
        add(group, new InMemory(own, preparer.columns().schema()), Journal.Source.NONE);
      } else {
        keep(group);
      }
    }
    return results;
  }

  void add(String group, Rows rows, Journal.Source journal) {
    Optional<String> finished = known(group, Known.Kind.FINISHED);
    Optional<String> line = finished.or(() -> known(group, Known.Kind.EARLIER));
    Optional<Scorer> before = line.map(GroupRecord::parse).map(GroupRecord::model);
    if (finished.isPresent()) {
      results.add(finished.get(), known(group, Known.Kind.CURVATURE));
      before.ifPresent(model -> results.metrics.merge(rows.measure(model.among(whole))));
      return;
    }
    try {
      Supplier<Fit> afresh =
          () ->
              rows.fit(
                  preparer,
                  plan.layout(),
                  (table, design) -> Fitter.fit(table, design, started(group, design), journal));
      Fit fit = before.map(model -> updated(group, model, rows)).orElseGet(afresh);
      if (Update.changedNothing(fit)) {
        keep(group);
        return;
      }
      GroupMetrics metrics = rows.measure(Scorer.of(fit).among(whole));
      boolean lost = before.isEmpty() && known(group, Known.Kind.EARLIER).isPresent();
      List<String> notes =
          lost
              ? List.of("Its earlier rows could not be fitted, and are no part of this" + " model.")
              : List.of();
      results.add(
          StateFile.text(
              GroupRecord.of(group, fit, metrics.beside(fit))
                  .with(Map.of(), notes)
                  .calibrated(metrics.holdout().ranges(Ranges.KEPT_BY_GROUP))),
          fit.curvature().map(own -> line(group, own)));
      results.metrics.merge(metrics);
      results.kernels = fit.kernels();
      results.route.addAll(fit.route());
    } catch (ProxfitException e) {
      if (before.isPresent()) {
        throw new UnusableDataException(
            "In the group " + Text.quote(GroupKey.shown(group)) + ": " + e.getMessage());
      }
      results.add(StateFile.text(GroupRecord.failed(group, rows.count(), e)), Optional.empty());
    }
  }

  private FitPlan started(String group, Design design) {
    return known(group, Known.Kind.START)
        .or(() -> known(Known.ALL, Known.Kind.START))
        .map(
            text ->
                StartingEstimates.of(
                    StateFile.JSON.convertValue(
                        StateFile.parse(text, JsonNode.class),
                        new com.fasterxml.jackson.core.type.TypeReference<
                            Map<String, Map<String, Double>>>() {}),
                    design.preparation().orElseThrow(),
                    plan))
        .filter(start -> !start.matched().isEmpty())
        .map(start -> plan.completed(own -> start.settings()))
        .orElse(plan);
  }

  /** Only the whole table can be a repeat, so a group forgets which ones it has taken. */
  private Fit updated(String group, Scorer model, Rows rows) {
    Supplier<UnusableDataException> tooLarge =
        () ->
            new UnusableDataException("Its curvature was too large to store; fit all rows again.");
    StoredCurvature earlier = curvature(group).orElseThrow(tooLarge).faded(1, Batches.NONE);
    Preparation known = model.columns().withMissing(whole.missing());
    Widening columns =
        new Widening(preparer.columns(), known, plan.objective(), plan.columns().frequency());
    BiFunction<Partitions, Design, Fit> update =
        (table, design) ->
            model
                .update(earlier, design.preparation(), request.forget(), Optional.empty())
                .with(table, design);
    return rows.fit(columns, Layout.COLUMNS, update);
  }

  /** A group with no new rows keeps its model, and its rows lose weight as all others do. */
  private void keep(String group) {
    results.add(
        known(group, Known.Kind.EARLIER).orElseThrow(),
        request.forget() == 0
            ? known(group, Known.Kind.CURVATURE)
            : curvature(group)
                .map(own -> line(group, own.faded(1 - request.forget(), Batches.NONE))));
  }

  private static String line(String group, StoredCurvature curvature) {
    return StateFile.text(new CurvatureLine(group, CurvatureFile.bytes(curvature)));
  }

  private Optional<StoredCurvature> curvature(String group) {
    Optional<String> line = known(group, Known.Kind.CURVATURE);
    try {
      return line.isEmpty()
          ? Optional.empty()
          : Optional.of(
              CurvatureFile.read(StateFile.parse(line.get(), CurvatureLine.class).curvature));
    } catch (IOException e) {
      throw StateFile.damaged("of the groups' curvatures", String.valueOf(e.getMessage()));
    }
  }
}
