package proxfit.internal.groups;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.HashPartitioner;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.rdd.PartitionPruningRDD;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.storage.StorageLevel;
import org.jspecify.annotations.Nullable;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.ColumnProfile;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.design.columns.ScannedColumn;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Preparer;
import proxfit.internal.fit.plan.CurvatureWish;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.setup.Batches;
import proxfit.internal.fit.setup.StoredCurvature;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.Lines;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.StateFile;
import proxfit.internal.model.StoredModel;
import proxfit.internal.objective.Settings;
import proxfit.internal.rounds.task.Costs;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.rounds.task.JournalEntries;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Route;
import proxfit.internal.scoring.GroupLines;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.Jobs;
import proxfit.internal.spark.Serialized;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.text.Text;
import scala.Tuple2;

/** Fits or updates one model for each group of a table that has been read. */
public final class GroupFitter {
  /** The bytes of rows in one task. Tests lower it. */
  private static final String TASK_BYTES = "spark.proxfit.internal.groupTaskBytes";

  /** Modelled nanoseconds for taking and storing the curvature of a group, however small. */
  private static final double CURVATURE_COST = 2e5;

  /** A checkpoint takes the finished groups at most so often. */
  private static final int MOST_WAVES = 32;

  private final SparkSession spark;
  private final CachedColumns whole;
  private final GroupRequest request;
  private final List<String> keys;
  private final GroupKey key;
  private final Map<String, Long> rows;

  /** The rows are by key, and have 0 for an earlier group that is not among these. */
  GroupFitter(
      SparkSession spark,
      CachedColumns whole,
      GroupRequest request,
      List<String> keys,
      GroupKey key,
      Map<String, Long> rows) {
    this.spark = spark;
    this.whole = whole;
    this.request = request;
    this.keys = keys;
    this.key = key;
    this.rows = rows;
  }

  /**
   * The whole table decides the loss, which columns are categories, and whether curvatures are
   * cheap.
   */
  public static GroupFitter of(
      SparkSession spark, Schema table, Preparer preparer, CachedColumns whole, FitPlan given) {
    Preparation columns = whole.prepared.preparation();
    FitPlan plan = given.completed(own -> columns.completing(own, given.objective()));
    Design.of(whole.prepared).requireRoomFor(plan.objective());
    GroupKey key = new GroupKey(whole.schema, preparer.keys(), columns.missingWords(), List.of());
    ColumnProfile first = preparer.groups(whole.profile);
    boolean uncounted = preparer.keys().size() > 1 || first.tooManyLevels;
    Map<String, Long> rows = uncounted ? count(whole, key, preparer.keys()) : first.levels;
    double width = columns.width();
    boolean cheap =
        rows.size() * CURVATURE_COST + whole.profile.rows * width * width / 2 * Costs.MATRIX_ENTRY
            <= Math.max(
                StoredCurvature.UNASKED_COST, whole.profile.rows * Costs.row(width, 1, false));
    boolean keeps =
        plan.curvature() == CurvatureWish.KEPT
            || (plan.curvature() == CurvatureWish.IF_CHEAP && cheap);
    FitSettings settings = plan.settings().with(Setting.CURVATURE, keeps ? "keep" : "none");
    GroupRequest.Stored stored =
        new GroupRequest.Stored(
            preparer.resolved(),
            StateFile.JSON.valueToTree(Settings.portable(settings)),
            plan.purpose(),
            IntStream.range(0, whole.profile.columns.size())
                .filter(c -> whole.profile.columns.get(c).words > 0)
                .boxed()
                .toList(),
            Batches.NONE.with(whole.hash, Optional.empty()));
    GroupRequest forAll = new GroupRequest(table, stored, columns.missing(), 0);
    return new GroupFitter(spark, whole, forAll, preparer.keys(), key, rows);
  }

  /** The rows of each key. */
  static Map<String, Long> count(CachedColumns table, GroupKey key, List<String> names) {
    return InOrder.reduce(
            "counting the groups",
            table.marked.mapPartitions(
                own -> {
                  Map<String, Integer> numbers = new HashMap<>();
                  Function<Batch, int[]> reader =
                      key.numbers(group -> numbers.computeIfAbsent(group, fresh -> numbers.size()));
                  Map<Integer, Long> byNumber = new HashMap<>();
                  own.forEachRemaining(
                      rows -> {
                        Arrays.stream(reader.apply(rows.batch()))
                            .forEach(number -> byNumber.merge(number, 1L, Long::sum));
                        requireFew(numbers, names);
                      });
                  Map<String, Long> counts = new HashMap<>();
                  numbers.forEach(
                      (group, number) -> counts.put(group, byNumber.getOrDefault(number, 0L)));
                  return List.of(counts).iterator();
                }),
            (first, second) -> {
              second.forEach((group, count) -> first.merge(group, count, Long::sum));
              requireFew(first, names);
              return first;
            })
        .orElseGet(HashMap::new);
  }

  private static void requireFew(Map<String, ?> groups, List<String> names) {
    if (groups.size() > ScannedColumn.MAX_LEVELS) {
      throw new UnusableDataException(
          "The column %s has over %s, which is the limit; fit a part of them at a time."
              .formatted(Text.list(names), Text.count(ScannedColumn.MAX_LEVELS, "group")));
    }
  }

  public int groups() {
    return rows.size();
  }

  public FitByGroup fit(Optional<JavaRDD<Known>> given, Journal.Source source) {
    double rowBytes = (double) whole.profile.bytes / whole.profile.rows;
    Map<String, Long> bytes = new HashMap<>();
    rows.forEach((group, count) -> bytes.put(group, (long) (rowBytes * count)));
    long taskBytes = Long.parseLong(spark.conf().get(TASK_BYTES, "" + GroupRanges.TASK_BYTES));
    GroupRanges all = GroupRanges.of(bytes, taskBytes, spark.sparkContext().defaultParallelism());
    long identity =
        Settings.identity(
            StateFile.text(List.of(request.stored().columns(), whole.schema.names())).hashCode(),
            request.plan().settings());
    Optional<Journal> journal =
        source.open(Seeds.mix(Seeds.mix(whole.hash, whole.prepared.heldOut()), identity));
    boolean shared = all.areSmall() && SharedCache.suits(whole);
    GroupRanges ranges = shared && journal.isEmpty() ? all.joined(SharedCache.tasks(whole)) : all;
    JavaRDD<Batch.Marked> together =
        shared
            ? SharedCache.forEach(whole, ranges.partitions())
            : GroupShuffle.of(whole.marked, key, ranges);
    List<List<Known>> recalled = new ArrayList<>();
    while (journal
        .flatMap(own -> own.recall(recalled.size(), 0))
        .<List<Known>>map(JournalEntries::decode)
        .map(recalled::add)
        .isPresent()) {
      Monitor.stopIfInterrupted();
    }
    Function<List<Known>, JavaRDD<Known>> spread =
        wave ->
            context()
                .parallelize(List.of(new Serialized<>(wave)), 1)
                .flatMap(own -> own.content().iterator());
    Stream<JavaRDD<Known>> finished = recalled.stream().map(spread);
    JavaRDD<Serialized<Known>> known =
        byPartition(Stream.concat(given.stream(), finished).reduce(JavaRDD::union), ranges);
    Map<Integer, GroupResults> large = new HashMap<>();
    List<Runnable> inRounds = new ArrayList<>();
    for (int range : Vec.indicesWhere(ranges.firsts().length, own -> ranges.width(own) > 1)) {
      String group = ranges.firsts()[range];
      int first = ranges.starts()[range];
      Iterator<Known> before = InOrder.partition(known.map(Serialized::content), first).iterator();
      GroupFit own = new GroupFit(request, whole.prepared.preparation(), request.plan(), before);
      JavaRDD<Batch.Marked> batches = partitions(together, first, ranges.starts()[range + 1]);
      long size = requireNonNull(rows.get(group));
      Journal.Source part = source.part(group);
      inRounds.add(() -> own.add(group, new GroupFit.InRounds(batches, whole.schema, size), part));
      large.put(first, own.results);
    }
    Together.run(inRounds);
    Plan plan = new Plan(request, whole.prepared.preparation(), key, ranges, large);
    JavaRDD<Serialized<GroupResults>> fits = sideBySide(together, known, new Serialized<>(plan));
    Runnable release = () -> Jobs.release(spark.sparkContext(), () -> fits.unpersist(false));
    boolean kept = false;
    try {
      journal.ifPresent(own -> record(fits, own, recalled));
      FitByGroup fit = gather(fits, release);
      kept =
          Stream.of(fit.model().groups(), fit.model().groupCurvatures().get())
              .flatMap(Optional::stream)
              .anyMatch(GroupLines.class::isInstance);
      return fit;
    } finally {
      if (!kept) {
        release.run();
      }
    }
  }

  private JavaSparkContext context() {
    return JavaSparkContext.fromSparkContext(spark.sparkContext());
  }

  /** In the partitions of their groups' rows. */
  private JavaRDD<Serialized<Known>> byPartition(
      Optional<JavaRDD<Known>> known, GroupRanges ranges) {
    return known
        .map(
            all ->
                all.flatMapToPair(
                        own ->
                            (own.group().equals(Known.ALL)
                                    ? IntStream.range(0, ranges.partitions())
                                    : IntStream.of(ranges.partitionOf(own.group())))
                                .mapToObj(
                                    partition -> new Tuple2<>(partition, new Serialized<>(own)))
                                .iterator())
                    .partitionBy(new HashPartitioner(ranges.partitions()))
                    .values())
        .orElseGet(
            () ->
                context()
                    .parallelize(Collections.nCopies(ranges.partitions(), 0), ranges.partitions())
                    .flatMap(none -> Collections.emptyIterator()));
  }

  private static <T> JavaRDD<T> partitions(JavaRDD<T> all, int from, int to) {
    return PartitionPruningRDD.create(all.rdd(), new Between(from, to)).toJavaRDD();
  }

  private record Between(int from, int to)
      implements scala.Function1<Object, Object>, Serializable {
    @Override
    public Object apply(Object partition) {
      return (Integer) partition >= from && (Integer) partition < to;
    }
  }

  /**
   * A large group's results take the place of its first partition, so that the groups stay in
   * order.
   */
  private record Plan(
      GroupRequest request,
      Preparation whole,
      GroupKey key,
      GroupRanges ranges,
      Map<Integer, GroupResults> large)
      implements Serializable {
    @Nullable GroupResults run(int partition, Iterator<Batch.Marked> rows, Iterator<Known> known) {
      return !ranges.isSmall(partition)
          ? large.get(partition)
          : new GroupFit(request, whole, request.plan(Setting.ENGINE, Setting.PARTITIONS), known)
              .inMemory(rows, key, group -> ranges.partitionOf(group) == partition);
    }
  }

  private static JavaRDD<Serialized<GroupResults>> sideBySide(
      JavaRDD<Batch.Marked> together, JavaRDD<Serialized<Known>> known, Serialized<Plan> plan) {
    return together
        .zipPartitions(known, (rows, own) -> List.of(Map.entry(rows, own)).iterator())
        .mapPartitionsWithIndex(
            (partition, one) -> {
              Map.Entry<Iterator<Batch.Marked>, Iterator<Serialized<Known>>> both = one.next();
              Iterator<Known> before = Blocks.map(both.getValue(), Serialized::content);
              return Stream.ofNullable(plan.content().run(partition, both.getKey(), before))
                  .map(Serialized::new)
                  .iterator();
            },
            false)
        .setName("proxfit groups")
        .persist(StorageLevel.MEMORY_AND_DISK());
  }

  /** Fits a wave of partitions at a time, and keeps the groups that the journal lacks. */
  private void record(
      JavaRDD<Serialized<GroupResults>> fits, Journal journal, List<List<Known>> recalled) {
    Set<String> done =
        recalled.stream().flatMap(List::stream).map(Known::group).collect(Collectors.toSet());
    int wave =
        Math.max(spark.sparkContext().defaultParallelism(), fits.getNumPartitions() / MOST_WAVES);
    for (int first = 0, step = recalled.size(); first < fits.getNumPartitions(); first += wave) {
      JavaRDD<Known> finished =
          partitions(fits, first, first + wave).flatMap(own -> own.content().finished().iterator());
      ArrayList<Known> fresh = new ArrayList<>(InOrder.collect(finished));
      fresh.removeIf(own -> done.contains(own.group()));
      if (!fresh.isEmpty()) {
        journal.record(step++, 0, JournalEntries.encode(fresh));
        journal.flush();
      }
    }
  }

  private FitByGroup gather(JavaRDD<Serialized<GroupResults>> fits, Runnable release) {
    FitPlan plan = request.plan();
    String loss = plan.objective().lossName();
    JavaRDD<GroupResults> counted =
        fits.mapPartitions(
            own -> {
              GroupResults counts = new GroupResults(loss);
              own.forEachRemaining(part -> counts.count(part.content()));
              return List.of(counts).iterator();
            });
    GroupResults all =
        InOrder.reduce("fitting the groups", counted, GroupResults::count).orElseThrow();
    String head = StateFile.text(Map.of("groups", all.count));
    JavaRDD<String> records = fits.flatMap(own -> own.content().lines.iterator());
    Lines lines = GroupLines.of(spark, head, records, all.count, all.bytes);
    Function<Long, Lines> linesOf =
        count ->
            GroupLines.of(
                spark,
                StateFile.text(new GroupRequest.Head(count, request.stored())),
                fits.flatMap(own -> own.content().curvatures.iterator()),
                count,
                all.curvatureBytes);
    Optional<Lines> curvatures =
        Optional.of(all.curvatureCount).filter(count -> count > 0).map(linesOf);
    Scorer common = Scorer.ofGroups(keys, plan.objective(), whole.prepared.ofAllGroups());
    StoredModel model = StoredModel.ofGroups(common, plan.settings(), lines, curvatures);
    Groups groups = new Groups(spark, model);
    GroupDigest digest = GroupDigest.of(groups, plan, whole.prepared.heldOut() > 0);
    if (digest.fitted() == 0) {
      throw new UnusableDataException("No group could be fitted. " + digest.failures.get(0));
    }
    String kernels = all.kernels.isEmpty() ? Kernels.ACTIVE.name() : all.kernels;
    List<Route> route = List.copyOf(all.route);
    int updates = request.stored().batches().updates();
    return new FitByGroup(
        plan, whole.prepared, groups, digest, all.metrics, kernels, route, updates, release);
  }
}
