package proxfit.internal.model;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.design.columns.RowCells;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.fit.setup.Covariance;

/** Scores a row of cells by its group's model, or by the only one. Threads may share it. */
public final class RowScorer implements Serializable {
  /** The column in which a row brings its model's line, if the lines are too many for one JVM. */
  public static final String LINE = "proxfit_group_model";

  /** Models that came so are forgotten beyond so many, since a task may meet them all. */
  public static final int KEPT_MODELS = 1000;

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
   * @param added its {@link Additions}
   */
  public record Scored(
      Fate fate,
      @Nullable String group,
      double[] scores,
      double[] added,
      RowEncoder.Encoded encoded,
      Scorer scorer) {}

  /** A model for rows of this schema. */
  public record Bound(Scorer scorer, RowEncoder encoder, Additions.Bound additions)
      implements Serializable {}

  /** The only model, or what those of the groups have in common. */
  public final Bound whole;

  private final Schema schema;
  private final GroupKey key;
  private final Additions additions;
  private final int lineColumn;

  private final @Nullable String joinedFactor;
  private final Map<String, String> lines = new HashMap<>();
  private final Map<String, Optional<Bound>> bound = new ConcurrentHashMap<>();

  public RowScorer(StoredModel model, Schema schema, Additions additions) {
    this.schema = schema;
    this.additions = additions;
    additions.requireOfGroups(model, schema.wording());
    additions.inputs(model.columns()).forEach(new ColumnNames(schema)::needed);
    lineColumn = schema.names().indexOf(LINE);
    joinedFactor = model.effects().map(EffectLines::nameOf).orElse(null);
    Optional<Lines> held = model.groups().filter(all -> lineColumn < 0);
    held.ifPresent(all -> all.forEach(line -> lines.put(GroupRecord.groupOf(line), line)));
    Scorer scorer = model.scorer().with(model.columns());
    List<String> keys = lineColumn < 0 ? scorer.keys() : List.of();
    key = new GroupKey(schema, keys, scorer.columns().missingWords(), lines.keySet());
    whole =
        bind(
            scorer,
            model.covariance(),
            model.groups().isEmpty() ? additions : Additions.NONE,
            false);
  }

  private Bound bind(
      Scorer scorer, Optional<Covariance> covariance, Additions wanted, boolean isGroup) {
    return new Bound(
        scorer,
        new RowEncoder(scorer.columns(), schema),
        wanted.bind(scorer, covariance, schema.wording(), isGroup));
  }

  private Optional<Bound> bind(String line) {
    GroupRecord fit = GroupRecord.parse(line);
    Function<Scorer, Bound> binding =
        own ->
            bind(
                own.among(whole.scorer.columns()),
                Optional.ofNullable(fit.covariance()),
                additions,
                true);
    return Optional.ofNullable(fit.model()).map(binding);
  }

  public boolean hasGroups() {
    return lineColumn >= 0 || !lines.isEmpty();
  }

  public Scored score(RowCells row) {
    RowEncoder.Encoded encoded = new RowEncoder.Encoded();
    String group = lineColumn < 0 ? key.of(row) : null;
    String line = lineColumn < 0 ? lines.get(group) : (String) row.get(lineColumn);
    if (lineColumn >= 0 && line != null) {
      group = GroupRecord.groupOf(line);
      if (bound.size() > KEPT_MODELS) {
        bound.clear();
      }
    }
    Bound own =
        !hasGroups()
            ? whole
            : line == null
                ? null
                : bound.computeIfAbsent(requireNonNull(group), fresh -> bind(line)).orElse(null);
    if (own == null || !own.encoder.encodeRaw(row, encoded)) {
      Fate fate = own == null ? Fate.NO_MODEL : Fate.INCOMPLETE;
      return new Scored(
          fate, group, new double[whole.scorer.scoreCount()], new double[0], encoded, whole.scorer);
    }
    double[] scores = own.scorer.scores(encoded.features(), own.encoder.width(), encoded.offset());
    double[] added = own.additions.of(scores, encoded::features, () -> encoded);
    return new Scored(Fate.SCORED, group, scores, added, encoded, own.scorer);
  }

  /** The absorbed factor whose effects come with the rows. */
  public Optional<String> joinedFactor() {
    return Optional.ofNullable(joinedFactor);
  }
}
