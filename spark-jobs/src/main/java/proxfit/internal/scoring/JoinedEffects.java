package proxfit.internal.scoring;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.Dictionaries;
import proxfit.internal.design.columns.LevelKey;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.BatchEncoder;
import proxfit.internal.design.terms.FactorEffects;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.design.terms.RowTags;
import proxfit.internal.math.block.Block;
import proxfit.internal.math.block.Blocks;
import proxfit.internal.math.block.LevelEffects;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.model.Decision;
import proxfit.internal.model.EffectLines;
import proxfit.internal.model.Lines;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.StoredModel;
import proxfit.internal.spark.Frames;
import proxfit.internal.spark.KeptResults;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;
import scala.Tuple2;

/**
 * Brings rows their effects of an absorbed factor that has too many levels to send to every task.
 */
public final class JoinedEffects {
  private static final String KEY = "proxfit_level";

  private JoinedEffects() {}

  /** A level with no effect gets exactly 0, by which it is counted; so no fitted one may. */
  private static JavaPairRDD<String, Double> byLevel(SparkSession spark, Lines effects) {
    JavaRDD<String> lines =
        effects instanceof EffectLines fresh
                && fresh.factor().pieces() instanceof KeptResults<LevelEffects> kept
            ? kept.distributed().flatMap(piece -> EffectLines.of(piece).iterator())
            : GroupLines.distributed(spark, effects);
    return lines
        .map(EffectLines.Line::parse)
        .mapToPair(
            line ->
                new Tuple2<>(line.group(), line.effect() == 0 ? Double.MIN_NORMAL : line.effect()));
  }

  private static LevelKey key(StoredModel model, Schema schema) {
    return new LevelKey(
        schema,
        EffectLines.columnsOf(model.effects().orElseThrow()),
        model.columns().derived(),
        model.columns().missingWords());
  }

  /**
   * The rows, in any order, with the column {@link FactorEffects#JOINED}; it is null where a level
   * is missing.
   */
  public static Dataset<Row> join(StoredModel model, Dataset<Row> rows, Schema table) {
    ColumnNames names = new ColumnNames(table.names());
    Stream<String> inputs =
        model.columns().sources(EffectLines.columnsOf(model.effects().orElseThrow()).stream());
    Schema used = table.select(inputs.mapToInt(names::needed).distinct().sorted().toArray());
    LevelKey key = key(model, used);
    String refusal =
        model.columns().missing() == Missing.ERROR
            ? Text.quote(EffectLines.nameOf(model.effects().orElseThrow()))
            : null;
    UDF1<Row, @Nullable String> keyOf =
        cells -> {
          String level = key.of(SparkCells.of(cells));
          if (level == null && refusal != null) {
            throw Faults.unusable("The column %s has a missing, NaN or infinite value.", refusal);
          }
          return level;
        };
    StructType schema =
        new StructType()
            .add(KEY, DataTypes.StringType)
            .add(FactorEffects.JOINED, DataTypes.DoubleType);
    Dataset<Row> effects =
        rows.sparkSession()
            .createDataFrame(
                byLevel(rows.sparkSession(), model.effects().orElseThrow())
                    .map(own -> RowFactory.create(own._1(), own._2())),
                schema);
    Column effect =
        functions.when(
            functions.col(KEY).isNotNull(),
            functions.coalesce(functions.col(FactorEffects.JOINED), functions.lit(0.0)));
    Dataset<Row> keyed =
        rows.withColumn(
            KEY, functions.udf(keyOf, DataTypes.StringType).apply(Frames.struct(used.names())));
    // The hint keeps the effects from the driver.
    return keyed
        .join(effects.hint("merge"), KEY, "left")
        .withColumn(FactorEffects.JOINED, effect)
        .select(
            Stream.concat(Arrays.stream(rows.columns()), Stream.of(FactorEffects.JOINED))
                .map(Frames::exactly)
                .toArray(Column[]::new));
  }

  /** Measures the held-out rows of a fit's own table, or all the others. */
  static JavaRDD<Findings> findings(StoredModel model, CachedColumns cached, boolean held) {
    Scorer rest = model.scorer().withoutFactors(1);
    RowEncoder encoder = new RowEncoder(rest.columns(), cached.schema);
    LevelKey key = key(model, cached.schema);
    JavaPairRDD<String, double[]> partial =
        cached
            .marked
            .mapPartitions(
                own -> {
                  BatchEncoder batches = new BatchEncoder(encoder, RowTags.NONE);
                  Dictionaries cells = new Dictionaries();
                  return Blocks.map(
                      own,
                      marked -> {
                        cells.enter(marked.batch());
                        BatchEncoder.Encoded encoded =
                            batches.encode(marked.batch(), marked.rows(held));
                        Block block = encoded.block();
                        double[] scores = rest.scores(block);
                        return Lists.generate(
                            scores.length,
                            i ->
                                new Tuple2<>(
                                    key.of(cells.row(encoded.rows()[i])),
                                    new double[] {
                                      block.label(i), block.weight(i), scores[i], block.offset(i)
                                    }));
                      });
                })
            .flatMapToPair(List::iterator)
            .filter(row -> row._1() != null);
    Decision decision = model.decision();
    String name = EffectLines.nameOf(model.effects().orElseThrow());
    return partial
        .leftOuterJoin(byLevel(SparkSession.active(), model.effects().orElseThrow()))
        .values()
        .mapPartitions(
            rows -> {
              Findings findings = new Findings(new Metrics(rest.loss(), true), false);
              rows.forEachRemaining(
                  row -> {
                    double[] scores = {row._1()[2] + row._2().or(0.0)};
                    findings.rows++;
                    findings.addUnseen(row._2().isPresent() ? Map.of() : Map.of(name, 1L));
                    findings.measure(
                        row._1()[0], row._1()[1], scores, decision.predict(scores), row._1()[3]);
                  });
              return List.of(findings).iterator();
            });
  }
}
