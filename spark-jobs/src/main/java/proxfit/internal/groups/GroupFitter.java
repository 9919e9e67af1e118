package proxfit.internal.groups;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.PartitionPruningRDD;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.StorageLevel;
import proxfit.ProxfitException;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.design.columns.ScannedColumn;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.ColumnRequest;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Preparer;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.objective.Settings;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.scoring.GroupLines;
import proxfit.internal.scoring.GroupRecord;
import proxfit.internal.scoring.Scorer;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.Jobs;
import proxfit.internal.spark.Serialized;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.text.Text;

/** Fits one model for each group of a table that has been read. */
public final class GroupFitter {
  /** The bytes of rows in one task. Tests lower it. */
  private static final String TASK_BYTES = "spark.proxfit.internal.groupTaskBytes";

  private final SparkSession spark;
  private final CachedColumns whole;
  private final FitPlan plan;
  private final GroupRequest recipe;
  private final Cells column;
  private final Map<String, Long> rows;

  /** The whole table decides the loss, and which columns are categories. */
  public GroupFitter(
      SparkSession spark, Schema table, ColumnRequest request, CachedColumns whole, FitPlan given) {
    this.spark = spark;
    this.whole = whole;
    Preparation columns = whole.prepared.preparation();
    plan =
        given.completed(
            own ->
                own.with(
                    Setting.LOSS, columns.completing(own, given.objective()).get(Setting.LOSS)));
    Design.of(whole.prepared).requireRoomFor(plan.objective());
    BitSet withWords = new BitSet();
    IntStream.range(0, whole.profile.columns.size())
        .filter(c -> whole.profile.columns.get(c).words > 0)
        .forEach(withWords::set);
    recipe =
        new GroupRequest(
            table,
            request.columns(),
            Settings.portable(plan.settings()),
            plan.purpose(),
            withWords,
            columns.target());
    Preparer preparer = recipe.preparer();
    column = preparer.columns().subjects().get(preparer.groupPlace()).cells();
    ColumnProfile groups = whole.profile.columns.get(preparer.groupPlace());
    if (groups.tooManyLevels) {
      throw new UnusableDataException(
          "The column %s has over %s, which is the limit; fit a part of them at a time."
              .formatted(column.quotedName(), Text.count(ScannedColumn.MAX_LEVELS, "group")));
    }
    rows = groups.levels;
  }

  public int groups() {
    return rows.size();
  }

  public FitByGroup fit() {
    double rowBytes = (double) whole.profile.bytes / whole.profile.rows;
    Map<String, Long> bytes = new HashMap<>();
    rows.forEach((group, count) -> bytes.put(group, (long) (rowBytes * count)));
    GroupRanges ranges =
        GroupRanges.of(
            bytes,
            Long.parseLong(spark.conf().get(TASK_BYTES, "" + GroupRanges.TASK_BYTES)),
            spark.sparkContext().defaultParallelism());
    if (ranges.areSmall() && SharedCache.suits(whole)) {
      GroupRanges fewer = ranges.joined(SharedCache.tasks(whole));
      return gather(
          sideBySide(
              SharedCache.forEach(whole, fewer.partitions()),
              recipe,
              fewer,
              new Serialized<>(new HashMap<>())));
    }
    JavaRDD<Batch.Marked> together = GroupShuffle.of(whole.marked, column, ranges);
    Map<Integer, GroupResults> large = new HashMap<>();
    for (int range = 0; range < ranges.firsts().length; range++) {
      if (ranges.width(range) > 1) {
        large.put(
            ranges.starts()[range],
            inRounds(
                ranges.firsts()[range],
                partitions(together, ranges.starts()[range], ranges.starts()[range + 1])));
      }
    }
    return gather(sideBySide(together, recipe, ranges, new Serialized<>(large)));
  }

  private static JavaRDD<Batch.Marked> partitions(JavaRDD<Batch.Marked> all, int from, int to) {
    return PartitionPruningRDD.create(all.rdd(), new Between(from, to)).toJavaRDD();
  }

  private record Between(int from, int to)
      implements scala.Function1<Object, Object>, Serializable {
    @Override
    public Object apply(Object partition) {
      return (Integer) partition >= from && (Integer) partition < to;
    }
  }

  private GroupResults inRounds(String group, JavaRDD<Batch.Marked> batches) {
    GroupResults fitted = new GroupResults(plan.objective().lossName());
    try (CachedColumns own = new CachedColumns(batches, recipe.preparer())) {
      Fit fit = own.fit(recipe.plan(), Journal.Source.NONE, true);
      GroupModel model = new GroupModel(Scorer.of(fit), recipe.label());
      RowEncoder encoder = new RowEncoder(model.preparation(), own.schema);
      fitted.add(
          group,
          fit,
          InOrder.reduce(
                  "measuring a large group",
                  own.marked.mapPartitions(
                      part -> List.of(GroupMetrics.of(model, encoder, part)).iterator()),
                  GroupMetrics::merge)
              .orElseThrow());
    } catch (ProxfitException e) {
      fitted.add(GroupRecord.failed(group, requireNonNull(rows.get(group)), e));
    }
    return fitted;
  }

  /**
   * A large group's fit takes the place of its first partition, so that the groups stay in order.
   */
  private static JavaRDD<Serialized<GroupResults>> sideBySide(
      JavaRDD<Batch.Marked> together,
      GroupRequest recipe,
      GroupRanges ranges,
      Serialized<Map<Integer, GroupResults>> large) {
    return together
        .mapPartitionsWithIndex(
            (partition, pieces) ->
                Stream.ofNullable(
                        ranges.isSmall(partition)
                            ? new SmallGroups(recipe)
                                .fit(
                                    pieces,
                                    group -> ranges.starts()[ranges.rangeOf(group)] == partition)
                            : large.content().get(partition))
                    .map(Serialized::new)
                    .iterator(),
            false)
        .setName("proxfit groups")
        .persist(StorageLevel.MEMORY_AND_DISK());
  }

  private FitByGroup gather(JavaRDD<Serialized<GroupResults>> fits) {
    String loss = plan.objective().lossName();
    Runnable release = () -> Jobs.release(spark.sparkContext(), () -> fits.unpersist(false));
    boolean kept = false;
    try {
      GroupResults all =
          InOrder.reduce(
                  "fitting the groups",
                  fits.mapPartitions(
                      own -> {
                        GroupResults counts = new GroupResults(loss);
                        own.forEachRemaining(part -> counts.count(part.content()));
                        return List.of(counts).iterator();
                      }),
                  GroupResults::count)
              .orElseThrow();
      GroupLines lines =
          GroupLines.of(
              spark, fits.flatMap(own -> own.content().lines.iterator()), all.count, all.bytes);
      FitByGroup fit =
          new FitByGroup(
              plan,
              whole.prepared,
              new Groups(Scorer.ofGroups(column.name(), loss, whole.prepared.preparation()), lines),
              GroupDigest.of(lines, plan, whole.prepared.heldOut() > 0),
              all.metrics,
              all.kernels,
              release);
      fit.requireSome();
      kept = !lines.onDriver();
      return fit;
    } finally {
      if (!kept) {
        release.run();
      }
    }
  }
}
