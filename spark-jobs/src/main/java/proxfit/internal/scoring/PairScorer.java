package proxfit.internal.scoring;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.SparkSession;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.RowCells;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Target;
import proxfit.internal.io.Table;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.metrics.Comparison;
import proxfit.internal.model.Additions;
import proxfit.internal.model.RowScorer;
import proxfit.internal.model.StoredModel;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.spark.InOrder;
import proxfit.internal.spark.Serialized;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/**
 * Scores a table by two models in one reading. A row counts if both predict it and it has its
 * label.
 */
public final class PairScorer implements Serializable {
  private static final long serialVersionUID = 1;

  /** The columns that are broken down, and the most levels of one. */
  private static final int MOST_COLUMNS = 40;

  private static final int MOST_LEVELS = 5000;

  /** One model's part, by which the rows are broken down. */
  private record Source(int model, int part) implements Serializable {}

  private final TableScorer[] scorers;
  private final Source[] sources;
  private final int[] shown;

  /** Those parts, and the columns by which a row is shown. */
  public final transient List<Feature> parts = new ArrayList<>();

  public final transient List<String> shownColumns;

  public PairScorer(List<StoredModel> models, Schema table) {
    Target first = models.get(0).columns().target();
    Target second = models.get(1).columns().target();
    Settings.refuseIf(
        models.stream().anyMatch(own -> Losses.is(Losses.COX, own.scorer().loss())),
        "A comparison goes by each row's loss, which a time to an event does not have; predict"
            + " gives each model's concordance.");
    if (!first.column().equals(second.column())
        || !first.classes().equals(second.classes())
        || !Objects.equals(models.get(0).columns().weight(), models.get(1).columns().weight())) {
      throw Faults.unusable(
          "Models are compared on one label, with the same classes and weights, but these differ in"
              + " that; their labels are %s and %s.",
          Text.quote(first.column()), Text.quote(second.column()));
    }
    scorers =
        models.stream()
            .map(model -> TableScorer.of(model.whole(), table, Additions.NONE))
            .toArray(TableScorer[]::new);
    if (!scorers[0].rows().whole.encoder().hasLabel()) {
      throw Faults.unusable(
          "The table lacks the label %s, which a comparison needs.", Text.quote(first.column()));
    }
    List<Source> found = new ArrayList<>();
    for (int m = 1; m >= 0; m--) {
      List<Feature> own = scorers[m].rows().whole.scorer().columns().parts();
      for (int p = 0; p < own.size() && parts.size() < MOST_COLUMNS; p++) {
        Feature part = own.get(p);
        if ((part instanceof Feature.OfNumber
                || (part instanceof Feature.Categorical && part.width() < MOST_LEVELS))
            && parts.stream().noneMatch(known -> known.column().equals(part.column()))) {
          parts.add(part);
          found.add(new Source(m, p));
        }
      }
    }
    sources = found.toArray(Source[]::new);
    ColumnNames names = new ColumnNames(table.names());
    shown =
        models.stream()
            .flatMap(StoredModel::inputs)
            .mapToInt(names::needed)
            .distinct()
            .filter(
                j ->
                    table.fields().get(j).kind() != Schema.Kind.VECTORS
                        && table.fields().get(j).kind() != Schema.Kind.IMAGES)
            .limit(MOST_COLUMNS)
            .toArray();
    shownColumns = Arrays.stream(shown).mapToObj(table.names()::get).toList();
  }

  public Comparison compare(SparkSession spark, Table table) {
    Broadcast<Serialized<PairScorer>> shared =
        JavaSparkContext.fromSparkContext(spark.sparkContext()).broadcast(new Serialized<>(this));
    int[] levels =
        parts.stream()
            .mapToInt(part -> part instanceof Feature.Categorical ? part.width() + 1 : 0)
            .toArray();
    JavaRDD<Comparison> each =
        table
            .rows()
            .mapPartitions(
                rows -> {
                  PairScorer pair = shared.value().content();
                  Comparison own = pair.none(levels);
                  rows.forEachRemaining(row -> pair.add(SparkCells.of(row), own));
                  return List.of(own).iterator();
                });
    return InOrder.reduce("comparing two models", each, Comparison::merge)
        .orElseGet(() -> none(levels));
  }

  private Comparison none(int[] levels) {
    return new Comparison(
        scorers[0].rows().whole.scorer().loss(), scorers[1].rows().whole.scorer().loss(), levels);
  }

  private void add(RowCells row, Comparison sums) {
    List<RowScorer.Scored> both = Lists.generate(2, m -> scorers[m].rows().score(row));
    double[] outcome = scorers[0].rows().whole.encoder().labelAndWeight(row);
    if (Double.isNaN(outcome[0] + outcome[1])
        || both.stream().anyMatch(own -> own.fate() != RowScorer.Fate.SCORED)) {
      sums.skipped++;
      return;
    }
    double[][] readings = Vec.rows(2, m -> scorers[m].rows().whole.encoder().readings(row));
    both.forEach(own -> own.scorer().checkedLabel(outcome[0]));
    sums.add(
        outcome[0],
        outcome[1],
        Lists.generate(
            2,
            m ->
                new Comparison.Said(
                    both.get(m).scores(),
                    scorers[m].decision().predict(both.get(m).scores()),
                    both.get(m).encoded().offset())),
        Vec.generate(sources.length, c -> readings[sources[c].model][sources[c].part]),
        () -> Arrays.stream(shown).mapToObj(j -> Objects.toString(row.get(j), "")).toList());
  }
}
