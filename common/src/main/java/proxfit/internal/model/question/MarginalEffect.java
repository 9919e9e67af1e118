package proxfit.internal.model.question;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.DoublePredicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Cells;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.RowCells;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.terms.Bins;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.RowEncoder;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.StoredModel;
import proxfit.internal.objective.Settings;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/**
 * The mean over some rows of what a column does to the response: its slope for a number, and for a
 * category each level's difference from the first. A row is encoded again with another cell, so the
 * column may enter in any way.
 *
 * @param models by group
 * @param step on either side of a number
 */
record MarginalEffect(
    String column,
    Map<String, Scorer> models,
    GroupKey key,
    Schema schema,
    boolean needsLabel,
    double step)
    implements Serializable {
  /** Of the column's deviation: a central difference is then good to about eight digits. */
  private static final double STEP = 1e-4;

  /** Each level encodes every row once more. */
  private static final int MOST_LEVELS = 50;

  /** Near the edge of a logarithm or a root, the step is cut by this factor so many times. */
  private static final double SHORTER = 0.01;

  private static final int MOST_CUTS = 3;

  /** A difference that keeps this share of itself over half the step is a jump. */
  private static final double JUMP = 0.9;

  /** A score that moves by less than this share of itself is not looked at for one. */
  private static final double SMOOTH_MOVE = 1e-3;

  /**
   * The weight; and for each comparison and response, the gradient by place and then the effect.
   */
  record Sums(double[] weight, double[][] effects) implements Serializable {}

  /** Throws unless the model has such an effect. */
  static void check(String column, Preparation model, boolean absorbs, boolean isLinear) {
    List<Feature> parts =
        model.effects().stream()
            .flatMap(effect -> effect.feature().parts().stream())
            .filter(
                part ->
                    model
                        .sources(Stream.of(part.column()))
                        .anyMatch(name -> Spec.covers(column, name)))
            .toList();
    Settings.refuseIf(
        parts.isEmpty(),
        "marginal(%s) needs one of the model's columns: %s.",
        column,
        Text.list(model.inputs().distinct().toList()));
    Settings.refuseIf(
        parts.stream()
            .anyMatch(
                part ->
                    part instanceof Feature.Sequence
                        || part instanceof Feature.Hashed
                        || part instanceof Bins
                        || (part instanceof Feature.Categorical
                            && !Spec.covers(column, part.column()))),
        "%s enters in steps, hashed or as a vector, so it has no slope; test the column, or a"
            + " contrast of its terms.",
        Text.quote(column));
    Settings.refuseIf(
        absorbs && !isLinear,
        "Through a link, a marginal effect depends on the absorbed effects, which have no errors;"
            + " test the term itself.");
    Settings.refuseIf(
        levels(column, model).size() > MOST_LEVELS,
        "marginal(%s) has an answer for each level, and takes up to %s of them.",
        column,
        MOST_LEVELS);
  }

  /** The reference first; none for a number. */
  private static List<String> levels(String column, Preparation model) {
    return model.parts().stream()
        .filter(part -> part instanceof Feature.Categorical && Spec.covers(column, part.column()))
        .map(Feature.Categorical.class::cast)
        .findFirst()
        .map(
            own ->
                Stream.concat(Stream.ofNullable(own.reference()), own.levels().stream())
                    .filter(level -> !level.equals(Feature.Categorical.GAPS))
                    .toList())
        .orElse(List.of());
  }

  /** By group, in two readings of the rows. */
  static Map<String, Sums> of(
      String column, Map<String, Scorer> models, StoredModel whole, RowSource rows) {
    Schema schema = rows.schema();
    List<String> missingWords = whole.columns().missingWords();
    double deviation = 0;
    if (levels(column, whole.columns()).isEmpty()) {
      Cells cells = new Cells(schema, new ColumnNames(schema).needed(column), missingWords);
      Moments moments =
          rows.sum(
                  own -> moments(cells, own),
                  (first, second) -> second.weight() == 0 ? first : first.merge(second))
              .orElseThrow(MarginalEffect::noRows);
      deviation =
          moments.deviation(0) > 0
              ? moments.deviation(0)
              : Math.max(1, Math.abs(moments.means()[0]));
    }
    MarginalEffect effect =
        new MarginalEffect(
            column,
            models,
            new GroupKey(schema, whole.scorer().keys(), missingWords, models.keySet()),
            schema,
            rows.wereFitted(),
            STEP * deviation);
    return rows.sum(
            effect::sums,
            (first, second) -> {
              second.forEach(
                  (group, own) ->
                      first.merge(
                          group,
                          own,
                          (one, other) ->
                              new Sums(
                                  Vec.plus(one.weight, 1, other.weight),
                                  Vec.addAll(other.effects, one.effects))));
              return first;
            })
        .filter(found -> !found.isEmpty())
        .orElseThrow(MarginalEffect::noRows);
  }

  private static UnusableDataException noRows() {
    return new UnusableDataException("There is no complete row to take a marginal effect over.");
  }

  private static Moments moments(Cells cells, Iterator<RowCells> rows) {
    Moments all = new Moments(0, new double[1], new double[1]);
    while (rows.hasNext()) {
      double number = cells.requireNumber(rows.next());
      all =
          Double.isNaN(number)
              ? all
              : all.merge(new Moments(1, new double[] {number}, new double[1]));
    }
    return all;
  }

  /** One for each comparison and response. */
  static List<Answer> answers(String text, String column, Estimates model, @Nullable Sums sums) {
    if (sums == null) {
      return List.of(Answer.untested(text, Double.NaN));
    }
    List<String> levels = levels(column, model.model().columns());
    List<String> responses = new Response(model.model()).names();
    return Lists.generate(
        sums.effects.length,
        e -> {
          double[] mean = Vec.scale(1 / sums.weight[0], sums.effects[e].clone());
          String name =
              Estimates.qualified(
                  Estimates.qualified(
                      text, levels.size() > 2 ? levels.get(1 + e / responses.size()) : ""),
                  responses.get(e % responses.size()));
          return model.test(name, mean[model.size()], Arrays.copyOf(mean, model.size()), 0);
        });
  }

  private HashMap<String, Sums> sums(Iterator<RowCells> rows) {
    Map<String, Adder> adders = new HashMap<>();
    rows.forEachRemaining(
        row -> {
          String group = key.of(row);
          if (group != null && models.containsKey(group)) {
            adders
                .computeIfAbsent(group, fresh -> new Adder(requireNonNull(models.get(fresh))))
                .add(row);
          }
        });
    HashMap<String, Sums> found = new HashMap<>();
    adders.forEach((group, own) -> found.put(group, own.sums));
    found.values().removeIf(own -> own.weight[0] == 0);
    return found;
  }

  /** The work on one model's rows. */
  private final class Adder {
    final Sums sums;
    private final Response response;
    private final RowEncoder encoder;
    private final RowEncoder lenient;
    private final List<String> levels;
    private final int position = new ColumnNames(schema).needed(column);
    private final Cells cells;
    private final RowEncoder.Encoded low = new RowEncoder.Encoded();
    private final RowEncoder.Encoded high = new RowEncoder.Encoded();

    Adder(Scorer model) {
      response = new Response(model);
      encoder = new RowEncoder(model.columns(), schema);
      lenient =
          model.columns().missing() == Missing.ERROR
              ? new RowEncoder(model.columns().withMissing(Missing.DROP), schema)
              : encoder;
      levels = levels(column, model.columns());
      cells = Cells.ofLevels(schema, position, model.columns().missingWords());
      int comparisons = levels.isEmpty() ? 1 : levels.size() - 1;
      sums =
          new Sums(
              new double[1],
              new double[comparisons * response.names().size()][response.places() + 1]);
    }

    private boolean encode(RowCells row, Object cell, RowEncoder.Encoded out) {
      return lenient.encodeRaw(j -> j == position ? cell : row.get(j), out);
    }

    void add(RowCells row) {
      double[] outcome = encoder.labelAndWeight(row);
      if (!(outcome[1] > 0)
          || (needsLabel && Double.isNaN(outcome[0]))
          || !encoder.encodeRaw(row, low)
          || (levels.isEmpty() && cells.value(row) == null)) {
        return;
      }
      sums.weight[0] += outcome[1];
      if (levels.isEmpty()) {
        compare(0, outcome[1] / (2 * around(row, cells.requireNumber(row))));
      }
      for (int k = 1; k < levels.size(); k++) {
        if (!encode(row, levels.get(0), low) || !encode(row, levels.get(k), high)) {
          throw undefined(levels.get(k));
        }
        compare(k - 1, outcome[1]);
      }
    }

    /** Encodes the row on both sides of its number, and returns how far. */
    private double around(RowCells row, double number) {
      int filled = low.filledCells();
      DoublePredicate isDefined =
          reach ->
              encode(row, number - reach, low)
                  && encode(row, number + reach, high)
                  && low.filledCells() + high.filledCells() == 2 * filled;
      double reach = step;
      for (int cut = 0; !isDefined.test(reach); cut++, reach *= SHORTER) {
        if (cut == MOST_CUTS) {
          throw undefined(Cells.level(number));
        }
      }
      double whole = move();
      if (whole > SMOOTH_MOVE * (1 + Math.abs(response.score(low)))
          && isDefined.test(reach /= 2)
          && move() > JUMP * whole) {
        throw undefined(Cells.level(number));
      }
      return reach;
    }

    private double move() {
      return Math.abs(response.score(high) - response.score(low));
    }

    private UnusableDataException undefined(String at) {
      return Faults.unusable(
          "The model jumps or ends where %s is %s, so it has no marginal effect there.",
          Text.quote(column), at);
    }

    private void compare(int comparison, double factor) {
      int first = comparison * response.names().size();
      response.add(factor, high, sums.effects, first);
      response.add(-factor, low, sums.effects, first);
    }
  }
}
