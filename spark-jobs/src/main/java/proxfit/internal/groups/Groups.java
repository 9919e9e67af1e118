package proxfit.internal.groups;

import java.io.Serializable;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.commons.collections4.iterators.LazyIteratorChain;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.FitSettings;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.io.Table;
import proxfit.internal.metrics.Metrics;
import proxfit.internal.model.GroupRecord;
import proxfit.internal.model.Lines;
import proxfit.internal.model.Ranges;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.StateFile;
import proxfit.internal.model.StoredModel;
import proxfit.internal.objective.Objective;
import proxfit.internal.report.Coefficients;
import proxfit.internal.report.ErrorCells;
import proxfit.internal.report.Tables;
import proxfit.internal.scoring.GroupLines;
import proxfit.internal.scoring.TableScorer;
import proxfit.internal.spark.Serialized;
import scala.Tuple2;

/** The two tables of a model for each group. */
public final class Groups {
  private final SparkSession spark;
  private final StoredModel model;
  private final Lines lines;
  private List<GroupRecord> parsed = List.of();

  /** Some rows for each group's fit. */
  private interface Rows extends Function<GroupRecord, Stream<Row>>, Serializable {}

  /** A table with the group in its first columns. */
  public final class Listing {
    private final StructType columns;
    private final Rows rows;

    private Listing(StructType own, Rows ofGroup) {
      List<String> keys = model.scorer().keys();
      columns = Tables.afterKeys(keys, own);
      rows = keyed(ofGroup, keys.size());
    }

    public Iterator<String> csv() {
      Stream<Stream<Row>> byGroup = stream().map(rows);
      Iterator<Stream<String>> fits =
          lines instanceof GroupLines
              ? byGroup.map(own -> own.map(Tables::csvLine)).iterator()
              : List.of(
                      byGroup.parallel().flatMap(own -> own.map(Tables::csvLine)).toList().stream())
                  .iterator();
      // A stream's own flatMap would hold all rows for its iterator.
      return new LazyIteratorChain<String>() {
        @Override
        protected @Nullable Iterator<String> nextIterator(int count) {
          return count == 1
              ? Tables.csv(columns, Stream.empty())
              : fits.hasNext() ? fits.next().iterator() : null;
        }
      };
    }

    public Dataset<Row> frame() {
      Rows own = rows;
      FlatMapFunction<String, Row> listed = line -> own.apply(GroupRecord.parse(line)).iterator();
      return spark.createDataFrame(GroupLines.distributed(spark, lines).flatMap(listed), columns);
    }
  }

  public Groups(SparkSession spark, StoredModel model) {
    this.spark = spark;
    this.model = model;
    Supplier<IllegalStateException> noGroups =
        () -> new IllegalStateException("Only a model that was fitted with groupCol has groups.");
    lines = model.groups().orElseThrow(noGroups);
  }

  private static Rows keyed(Rows rows, int keys) {
    return fit -> {
      List<String> levels = GroupKey.levels(fit.group(), keys);
      return rows.apply(fit)
          .map(
              row ->
                  RowFactory.create(
                      IntStream.range(0, keys + row.size())
                          .mapToObj(j -> j < keys ? levels.get(j) : row.get(j - keys))
                          .toArray()));
    };
  }

  /** Those on the driver are parsed once. */
  Stream<GroupRecord> stream() {
    if (lines instanceof Lines.Held held) {
      parsed =
          parsed.isEmpty()
              ? held.lines().parallelStream().map(GroupRecord::parse).toList()
              : parsed;
      return parsed.stream();
    }
    return StreamSupport.stream(lines.spliterator(), false).map(GroupRecord::parse);
  }

  /** None for a group that failed. */
  static Stream<Row> coefficients(GroupRecord fit, boolean intercept, ErrorCells infers) {
    Scorer own = fit.model();
    if (own == null) {
      return Stream.empty();
    }
    List<String> classes = own.outputNames();
    Scorer slopes = own.withoutFactors(fit.factors());
    return new Coefficients(
            slopes.terms(),
            slopes.vectors(),
            classes,
            intercept,
            infers,
            fit.errors(),
            own.namedCuts())
        .rows();
  }

  /** The absorbed ones. */
  public Listing effects() {
    return new Listing(
        Tables.EFFECT_COLUMNS,
        fit -> Stream.ofNullable(fit.model()).flatMap(own -> Tables.effects(own, fit.factors())));
  }

  public Listing coefficients(FitSettings settings) {
    boolean intercept = Objective.of(settings).showsIntercept();
    ErrorCells infers = ErrorCells.of(FitPlan.of(settings));
    return new Listing(
        Coefficients.columns(model.scorer().outputs() > 1, infers),
        fit -> coefficients(fit, intercept, infers));
  }

  /** Each group's status, and all measures that some group has. */
  public Listing statuses() {
    List<String> names =
        stream().flatMap(fit -> fit.measures().keySet().stream()).distinct().toList();
    StructType columns = StructType.fromDDL("status string, converged boolean, rows long");
    for (String name : names) {
      columns = columns.add(name, DataTypes.DoubleType);
    }
    return new Listing(
        columns.add("notes", DataTypes.StringType),
        fit ->
            Stream.of(
                RowFactory.create(
                    Stream.<Stream<?>>of(
                            Stream.of(fit.status(), fit.converged(), fit.rows()),
                            names.stream().map(fit.measures()::get),
                            Stream.of(String.join(" ", fit.notes())))
                        .flatMap(cells -> cells)
                        .toArray())));
  }

  /** With each group's metrics on these rows among its measures, and its ranges from them. */
  public Groups tested(Table rows, Wording wording) {
    JavaPairRDD<String, Iterable<Tuple2<Integer, Serialized<Metrics>>>> parts =
        JavaPairRDD.fromJavaRDD(
                TableScorer.findings(spark, model, model.decision(), rows, wording, true)
                    .mapPartitionsWithIndex(
                        (partition, own) ->
                            own.next().byGroup.entrySet().stream()
                                .map(
                                    group ->
                                        new Tuple2<>(
                                            group.getKey(),
                                            new Tuple2<>(
                                                partition, new Serialized<>(group.getValue()))))
                                .iterator(),
                        false))
            .groupByKey();
    JavaRDD<String> all =
        GroupLines.distributed(spark, lines)
            .keyBy(GroupRecord::groupOf)
            .leftOuterJoin(parts)
            .mapValues(
                both -> {
                  Map<String, Double> measures = new LinkedHashMap<>();
                  Optional<Metrics> found =
                      StreamSupport.stream(both._2().or(List.of()).spliterator(), false)
                          .sorted(Comparator.comparing(Tuple2::_1))
                          .map(part -> part._2().content())
                          .reduce(Metrics::merge);
                  found.ifPresent(
                      metrics ->
                          metrics
                              .values()
                              .forEach((name, value) -> measures.put("test_" + name, value)));
                  return StateFile.text(
                      GroupRecord.parse(both._1())
                          .with(measures, List.of())
                          .calibrated(
                              found.flatMap(metrics -> metrics.ranges(Ranges.KEPT_BY_GROUP))));
                })
            .sortByKey()
            .values();
    long bytes = lines instanceof GroupLines ? Long.MAX_VALUE : 0;
    Lines measured = GroupLines.of(spark, lines.head(), all, lines.count(), bytes);
    return new Groups(spark, model.with(model.scorer(), Optional.of(measured)));
  }

  public StoredModel model() {
    return model;
  }
}
