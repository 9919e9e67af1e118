package proxfit.internal.model.sql;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.Additions;
import proxfit.internal.model.Ranges;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.Survival;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;

/** A prediction with its {@link Additions}. */
record SqlAdditions(SqlPredictions predictions, RowModel model, Additions asked) {
  /** By their names. */
  Map<String, Sql> of(List<Sql> sums, String prefix) {
    Scorer any = model.all.get(0);
    List<String> names = asked.columns(any, "prediction");
    List<Sql> cuts =
        any.cuts().length == 0 ? List.of() : model.constants(any.cuts().length, Scorer::cuts);
    if (names.isEmpty()) {
      return predictions.of(sums, cuts, prefix);
    }
    boolean several = !Losses.levels(any.loss()).isEmpty();
    List<Sql> scores = several ? sorted(sums) : Lists.map(sums, predictions.query()::let);
    Map<String, Sql> added = new LinkedHashMap<>(predictions.of(scores, cuts, prefix));
    List<Sql> more =
        Lists.concat(
            several ? scores : List.of(),
            asked.level() == null
                ? List.of()
                : range(asked.level(), scores, requireNonNull(added.get(prefix + "prediction"))),
            asked.times().isEmpty()
                ? List.of()
                : survival(requireNonNull(added.get(prefix + "prediction"))));
    IntStream.range(0, names.size()).forEach(k -> added.put(prefix + names.get(k), more.get(k)));
    return added;
  }

  /** By odd-even transposition, which takes as many stages as there are scores. */
  private List<Sql> sorted(List<Sql> sums) {
    Query query = predictions.query();
    List<Sql> scores = new ArrayList<>(Lists.map(sums, query::let));
    for (int stage = 0; stage < scores.size(); stage++) {
      for (int k = stage % 2; k + 1 < scores.size(); k += 2) {
        Sql pair = Sql.join(", ", scores.subList(k, k + 2));
        scores.set(k, query.let(Sql.of("LEAST(%s)", pair)));
        scores.set(k + 1, query.let(Sql.of("GREATEST(%s)", pair)));
      }
    }
    return scores;
  }

  private List<Sql> range(double level, List<Sql> scores, Sql mean) {
    Settings.refuseIf(
        !asked.ofLabel(),
        "An interval for the mean takes the whole covariance matrix for each row, so SQL has only"
            + " the range for a label; give --of label.");
    Ranges.require(predictions.lossName());
    Loss loss = Losses.parse(predictions.lossName());
    Query query = predictions.query();
    Sql prediction = query.let(mean);
    Sql scale =
        switch (Ranges.Scale.of(loss)) {
          case ONE -> Sql.ONE;
          case QUANTILES -> Sql.of("(%s - %s)", scores.get(scores.size() - 1), scores.get(0));
          case ROOT_OF_MEAN -> Sql.of("SQRT(%s)", prediction);
          case MEAN -> prediction;
        };
    // The third number tells whether there is a range.
    List<Sql> reach =
        model.constants(
            3,
            own ->
                (model.place.isEmpty()
                        ? Optional.of(Ranges.reach(own, level, Wording.FLAGS))
                        : own.ranges().flatMap(known -> known.reach(loss, level)))
                    .map(ends -> new double[] {ends[0], ends[1], 1})
                    .orElse(new double[3]));
    return Lists.generate(
        2,
        k -> {
          Sql sum = Sql.of("%s + %s", prediction, reach.get(k).times(scale));
          Sql end =
              query.let(
                  model.place.isEmpty()
                      ? sum
                      : Sql.of("CASE WHEN %s > 0 THEN %s END", reach.get(2), sum));
          return loss.labels() == Loss.Labels.REAL
              ? end
              : Sql.of(
                  loss.labels() == Loss.Labels.SHARES
                      ? "CASE WHEN %1$s < 0 THEN 0E0 WHEN %1$s > 1 THEN 1E0 ELSE %1$s END"
                      : "CASE WHEN %1$s < 0 THEN 0E0 ELSE %1$s END",
                  end);
        });
  }

  private List<Sql> survival(Sql risk) {
    int count = asked.times().size();
    Map<String, double[]> numbers = new TreeMap<>();
    model.all.forEach(
        own ->
            Survival.of(own, asked.times())
                .hazards()
                .keySet()
                .forEach(level -> numbers.putIfAbsent(level, new double[] {numbers.size() + 1})));
    // The number 0 is that of a stratum with no baseline, and the last hazard tells whether there
    // is one.
    Optional<Sql> stratum =
        model
            .all
            .get(0)
            .columns()
            .strata()
            .map(
                column ->
                    model.whole(model.levels.of(column, new SqlLevels.Table(numbers, 0)).get(0)));
    List<Sql> hazards =
        model.find(
            stratum,
            stratum.isEmpty() ? 1 : numbers.size() + 1,
            count + 1,
            own -> {
              Map<Long, double[]> rows = new HashMap<>();
              Survival.of(own, asked.times())
                  .hazards()
                  .forEach(
                      (level, values) ->
                          rows.put(
                              stratum.isEmpty() ? 0 : (long) requireNonNull(numbers.get(level))[0],
                              Vec.concat(values, new double[] {1})));
              return rows;
            });
    Query query = predictions.query();
    Sql relative = query.let(risk);
    Sql known = query.let(hazards.get(count));
    return Lists.generate(
        count,
        k ->
            Sql.of(
                "CASE WHEN %s > 0 THEN %s END",
                known,
                SqlCalculation.exp(query.let(Sql.of("-(%s) * %s", hazards.get(k), relative)))));
  }
}
