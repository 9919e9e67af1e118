package proxfit.internal.table;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;
import org.apache.commons.collections4.IteratorUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.Census;
import proxfit.internal.design.columns.Profile;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.BatchEncoder;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.Layout;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.design.terms.Preparing;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.design.terms.RowTags;
import proxfit.internal.design.terms.Widening;
import proxfit.internal.fit.Fit;
import proxfit.internal.fit.Fitter;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.io.Table;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.spark.Caches;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.Jobs;
import proxfit.internal.spark.SameRows;
import proxfit.internal.spark.Serialized;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.spark.SparkPartitions;
import proxfit.internal.text.Text;

/**
 * The columns that a fit uses, read once and kept on the executors until they are closed, and what
 * was decided about them.
 */
public final class CachedColumns implements AutoCloseable {
  private static final String NAME = "proxfit columns";

  public final Schema schema;
  public final JavaRDD<Batch.Marked> marked;
  public final Profile profile;
  public final Prepared prepared;

  /** Of the rows' content, in any order, where the cache is checked; otherwise 0. */
  public final long hash;

  private final JavaRDD<?> cache;

  private record Encoding(RowEncoder rows, RowTags tags) implements Serializable {
    BatchEncoder open() {
      return new BatchEncoder(rows, tags);
    }
  }

  /** More rows of a single model. */
  public static CachedColumns after(Preparation model, FitPlan plan, Table given, Wording wording) {
    Table table = TextColumns.withDateOrders(given, model.dateColumns(), model.missingWords());
    Schema schema = SparkCells.schema(table.schema(), wording);
    Optional<String> frequency = plan.columns().frequency();
    return new CachedColumns(
        table, new Widening(schema, model, plan.objective(), frequency), Holdout.NONE);
  }

  public CachedColumns(Table table, Preparing preparer, Holdout holdout) {
    this(table, preparer, holdout, holdout.fraction() > 0 || !preparer.keys().isEmpty());
  }

  /**
   * A single model's rounds check their own blocks. Groups and held-out rows come from this cache,
   * so then it is checked too.
   */
  private CachedColumns(Table table, Preparing preparer, Holdout holdout, boolean checked) {
    this(
        preparer,
        Caches.padded(
            Scan.batches(table, preparer.columns(), checked),
            NAME,
            Batch::bytes,
            batch -> Batch.EMPTY),
        (cache, hashes) -> {
          JavaRDD<Batch> batches = withoutPadding(cache, Batch::rows);
          if (!checked) {
            return batches.map(Batch.Marked::new);
          }
          List<long[]> first = firstReading(batches);
          long[] expected = first.stream().mapToLong(own -> own[0]).toArray();
          Arrays.stream(expected).forEach(hashes);
          JavaRDD<Batch> same =
              batches.mapPartitionsWithIndex(
                  (p, own) -> new SameRows<>(own, Batch::fingerprint, p, expected), false);
          long rows = first.stream().mapToLong(own -> own[1]).sum();
          return holdout.mark(same, rows, preparer);
        },
        failure -> BadImages.named(table, failure));
  }

  /** Each partition's fingerprint, to which every later reading is held, and its rows. */
  private static List<long[]> firstReading(JavaRDD<Batch> batches) {
    JavaRDD<long[]> sums =
        batches.mapPartitions(
            own -> {
              long[] found = new long[2];
              own.forEachRemaining(
                  batch -> {
                    found[0] += batch.fingerprint();
                    found[1] += batch.rows();
                  });
              return List.of(found).iterator();
            });
    return Jobs.described(batches.context(), "reading the columns", sums::collect);
  }

  /** Some rows of a table that has been read. */
  public CachedColumns(JavaRDD<Batch.Marked> rows, Preparing preparer) {
    this(
        preparer,
        Caches.padded(rows, NAME, own -> own.batch().bytes(), own -> new Batch.Marked(Batch.EMPTY)),
        (cache, hashes) -> withoutPadding(cache, own -> own.batch().rows()),
        failure -> failure);
  }

  private interface Size<T> extends ToIntFunction<T>, Serializable {}

  private static <T> JavaRDD<T> withoutPadding(JavaRDD<Serialized<T>> cache, Size<T> rows) {
    return cache.mapPartitions(
        own ->
            IteratorUtils.filteredIterator(
                Blocks.map(own, Serialized::content), batch -> rows.applyAsInt(batch) > 0));
  }

  private <T> CachedColumns(
      Preparing preparer,
      JavaRDD<T> cache,
      BiFunction<JavaRDD<T>, LongStream.Builder, JavaRDD<Batch.Marked>> marking,
      UnaryOperator<RuntimeException> explained) {
    schema = preparer.columns().schema();
    this.cache = cache;
    boolean done = false;
    try {
      LongStream.Builder hashes = LongStream.builder();
      marked = marking.apply(cache, hashes);
      hash = hashes.build().sum();
      profile = profile(marked, preparer.census());
      prepared = preparer.prepare(profile);
      done = true;
    } catch (UnusableDataException e) {
      throw explained.apply(e);
    } finally {
      if (!done) {
        close();
      }
    }
  }

  public static Profile profile(JavaRDD<Batch.Marked> batches, Census census) {
    JavaRDD<Profile> profiles =
        batches.mapPartitions(own -> List.of(Profile.of(own, census)).iterator());
    return InOrder.reduce("looking at the columns", profiles, Profile::merge)
        .orElseGet(() -> Profile.of(Collections.emptyIterator(), census));
  }

  /** Runs the work on the rows that a fit can use. */
  public <T> T withBlocks(Layout layout, Function<JavaRDD<Block>, T> work) {
    // Every round's tasks carry the lineage, which therefore must not hold the levels themselves.
    Encoding encoding = new Encoding(new RowEncoder(prepared.encoded(), schema), prepared.tags());
    Broadcast<Serialized<Encoding>> encoder =
        JavaSparkContext.fromSparkContext(cache.context()).broadcast(new Serialized<>(encoding));
    try {
      return work.apply(
          marked.mapPartitions(
              own -> layout.arrange(Blocks.map(own, encoder.value().content().open()::examples))));
    } finally {
      Jobs.release(cache.context(), encoder::destroy);
    }
  }

  /**
   * Unless they are kept, the columns are closed once the blocks are made, and leave their memory
   * to the solver.
   */
  public Fit fit(FitPlan plan, Journal.Source journal, boolean kept) {
    return fit(
        plan.layout(prepared.fitted(), prepared.preparation().width()),
        kept,
        (own, terms) -> Fitter.fit(own, terms, plan, journal));
  }

  public Fit fit(Layout layout, boolean kept, BiFunction<Partitions, Design, Fit> solver) {
    Design terms = Design.of(prepared);
    Function<JavaRDD<Block>, Fit> solve =
        blocks ->
            SparkPartitions.using(
                kept ? blocks : Caches.consuming(cache, blocks),
                kept ? () -> {} : this::close,
                own -> solver.apply(own, terms));
    Fit fit = withBlocks(layout, solve);
    if (fit.rows() > prepared.fitted()
        || (prepared.preparation().weight() == null && fit.rows() < prepared.fitted())) {
      throw new UnusableDataException(
          "The source gave %s and then %s, so it changed during the fit; fit a stored copy."
              .formatted(Text.count(prepared.fitted(), "row"), fit.rows()));
    }
    return fit;
  }

  /** Any later use reads the source again. */
  @Override
  public void close() {
    Jobs.release(cache.context(), () -> cache.unpersist(false));
  }
}
