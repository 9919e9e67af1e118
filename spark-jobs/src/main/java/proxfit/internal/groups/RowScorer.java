package proxfit.internal.groups;

import java.io.Serializable;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.Levels;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.RowCells;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.scoring.GroupRecord;
import proxfit.internal.scoring.Intervals;
import proxfit.internal.scoring.Scorer;
import proxfit.internal.spark.SparkCells;

/** Scores a row of raw cells by its group's model. Threads may share it. */
public final class RowScorer implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Models that came by a join are forgotten beyond so many, since a task may meet them all. */
  private static final int KEPT_MODELS = 1000;

  /** What became of a row. */
  public enum Fate {
    SCORED,
    INCOMPLETE,
    NO_MODEL
  }

  /**
   * One row's result.
   *
   * @param scores for the whole table's classes; zeros unless it was scored
   * @param ends of its interval, if one was asked for
   */
  public record Scored(Fate fate, double[] scores, double[] ends, RowEncoder.Encoded encoded) {}

  private record Bound(GroupModel model, RowEncoder encoder, @Nullable Intervals intervals) {}

  private final Scorer common;
  private final Missing missing;
  private final Schema schema;
  private final Cells column;
  private final @Nullable Double level;

  /** By group. If there are none, a row's line follows its cells. */
  private final Map<String, String> lines;

  private final Levels names;

  private final Map<String, Optional<Bound>> bound = new ConcurrentHashMap<>();

  RowScorer(
      Scorer common,
      Missing missing,
      Schema schema,
      Map<String, String> lines,
      @Nullable Double level) {
    this.common = common;
    this.missing = missing;
    this.schema = schema;
    this.lines = lines;
    this.level = level;
    names = new Levels(lines.keySet());
    column = column(common, schema);
  }

  static Cells column(Scorer common, Schema schema) {
    return new Cells(
        schema,
        new ColumnNames(schema.names()).needed(common.by().orElseThrow()),
        common.preparation().orElseThrow().missingWords());
  }

  public Scored score(Row row) {
    RowCells cells = SparkCells.of(row);
    RowEncoder.Encoded encoded = new RowEncoder.Encoded();
    if (lines.isEmpty() && bound.size() > KEPT_MODELS) {
      bound.clear();
    }
    Bound own =
        Optional.ofNullable(column.value(cells))
            .flatMap(value -> lines.isEmpty() ? Optional.of(Cells.level(value)) : names.find(value))
            .flatMap(group -> find(group, row))
            .orElse(null);
    if (own == null || !own.encoder.encodeRaw(cells, encoded)) {
      return new Scored(
          own == null ? Fate.NO_MODEL : Fate.INCOMPLETE,
          new double[common.scoreCount()],
          new double[0],
          encoded);
    }
    Scorer model = own.model.scorer();
    double[] scores = model.scores(encoded.features(), model.features(), encoded.offset());
    return new Scored(
        Fate.SCORED,
        own.model.spread(scores),
        own.intervals == null ? new double[0] : own.intervals.around(encoded, scores[0]),
        encoded);
  }

  private Optional<Bound> find(String group, Row row) {
    String line = lines.isEmpty() ? row.getString(schema.names().size()) : lines.get(group);
    return line == null
        ? Optional.empty()
        : bound.computeIfAbsent(group, fresh -> bind(GroupRecord.parse(line)));
  }

  private Optional<Bound> bind(GroupRecord fit) {
    return Optional.ofNullable(fit.model())
        .map(
            scorer -> {
              GroupModel model =
                  new GroupModel(scorer, common.preparation().orElseThrow().target());
              return new Bound(
                  model,
                  new RowEncoder(model.preparation().withMissing(missing), schema),
                  level == null
                      ? null
                      : Intervals.of(
                          scorer,
                          scorer.preparation(),
                          Optional.ofNullable(fit.covariance()),
                          level,
                          "inference"));
            });
  }
}
