package proxfit.internal.groups;

import static java.util.Objects.requireNonNull;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.StreamSupport;
import org.apache.spark.api.java.JavaRDD;
import proxfit.internal.design.columns.Batch;
import proxfit.internal.design.columns.ColumnNames;
import proxfit.internal.design.columns.Derivation;
import proxfit.internal.design.columns.Derived;
import proxfit.internal.design.columns.Dictionaries;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.design.columns.RowCells;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.math.kernel.Histogram;
import proxfit.internal.math.kernel.Seeds;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.Additions;
import proxfit.internal.model.GroupRecord;
import proxfit.internal.model.Lines;
import proxfit.internal.model.Ranges;
import proxfit.internal.model.RowScorer;
import proxfit.internal.model.Scorer;
import proxfit.internal.objective.formula.DatePart;
import proxfit.internal.objective.formula.Node;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.report.Chart;
import proxfit.internal.report.Templates;
import proxfit.internal.spark.InOrder;
import proxfit.internal.text.Decimal;

/**
 * What a few groups' models say over time, beside what happened.
 *
 * @param courses by group and time: the weight, that of held-out rows, and the weighted labels,
 *     predictions and outermost quantiles
 * @param dated whether the times are dates, and not plain numbers
 */
public record Forecasts(String time, Map<String, Histogram> courses, boolean dated)
    implements Serializable {
  public static final Forecasts NONE = new Forecasts("", Map.of(), false);

  /** A chart has room for about so many times. */
  private static final int TIMES = 250;

  /** Of a larger group only every so-manieth row is scored, which moves no line visibly. */
  private static final long SCORED_ROWS = 50_000;

  /**
   * The largest groups and those that fit worst, in one reading of these rows. None for over two
   * classes, which have no mean.
   */
  public static Forecasts of(
      FitByGroup fit, Schema columns, JavaRDD<Batch.Marked> batches, String time) {
    Scorer whole = fit.model().scorer();
    Schema schema = columns.own();
    Loss loss = Losses.parse(whole.loss());
    if (new ColumnNames(schema).find(time).isEmpty()
        || !(Ranges.suit(loss)
            || (loss.hasProbabilities() && whole.classes() == 2 && whole.scoreCount() == 1))) {
      return NONE;
    }
    Map<String, Long> chosen = fit.digest().drawn();
    List<String> keys = List.copyOf(chosen.keySet());
    List<String> lines =
        StreamSupport.stream(fit.model().groups().orElseThrow().spliterator(), false)
            .filter(line -> chosen.containsKey(GroupRecord.groupOf(line)))
            .toList();
    Gather gather =
        new Gather(
            new RowScorer(
                fit.model().with(whole, Optional.of(new Lines.Held("", lines))),
                schema,
                Additions.NONE),
            schema,
            time,
            new GroupKey(schema, whole.keys(), whole.columns().missingWords(), keys),
            keys,
            keys.stream()
                .mapToLong(key -> 1 + requireNonNull(chosen.get(key)) / SCORED_ROWS)
                .toArray());
    return InOrder.reduce(
            "drawing the forecasts",
            batches.mapPartitions(own -> List.of(gather.of(own)).iterator()),
            Forecasts::merge)
        .orElse(NONE);
  }

  public Forecasts merge(Forecasts other) {
    Map<String, Histogram> both = new LinkedHashMap<>(courses);
    other.courses.forEach((group, own) -> both.merge(group, own, Histogram::merge));
    return new Forecasts(time.isEmpty() ? other.time : time, both, dated || other.dated);
  }

  private record Gather(
      RowScorer scorer,
      Schema schema,
      String time,
      GroupKey key,
      List<String> groups,
      long[] thinning)
      implements Serializable {
    Forecasts of(Iterator<Batch.Marked> batches) {
      Scorer model = scorer.whole.scorer();
      List<String> missingWords = model.columns().missingWords();
      Derivation when =
          new Derivation(
              Derived.of(DatePart.when(new Node.Name(0, time)).text(), schema),
              schema,
              missingWords);
      int position = new ColumnNames(schema).needed(time);
      Function<Batch, int[]> numbers = key.numbers(groups::indexOf);
      Dictionaries cells = new Dictionaries();
      Map<String, Histogram> courses = new LinkedHashMap<>();
      groups.forEach(group -> courses.put(group, new Histogram(TIMES, 6)));
      long[] seen = new long[groups.size()];
      boolean dated = false;
      while (batches.hasNext()) {
        Batch.Marked marked = batches.next();
        cells.enter(marked.batch());
        int[] places = numbers.apply(marked.batch());
        for (int i = 0; i < places.length; i++) {
          if (places[i] >= 0
              && Math.floorMod(Seeds.mix(0, seen[places[i]]++), thinning[places[i]]) == 0) {
            RowCells row = cells.row(i);
            double at = when.of(row);
            dated |=
                Double.isFinite(at)
                    && !(row.get(position) instanceof Number)
                    && Double.isNaN(Decimal.PLAIN.parse(String.valueOf(row.get(position))));
            add(row, at, marked.held().get(i), requireNonNull(courses.get(groups.get(places[i]))));
          }
        }
      }
      return new Forecasts(time, courses, dated);
    }

    private void add(RowCells row, double at, boolean held, Histogram course) {
      RowScorer.Scored scored = scorer.score(row);
      double[] outcome = scorer.whole.encoder().labelAndWeight(row);
      if (scored.fate() == RowScorer.Fate.SCORED
          && Double.isFinite(at + outcome[0])
          && outcome[1] > 0) {
        double[] scores = scored.scores();
        course.add(
            at,
            Vec.scale(
                outcome[1],
                new double[] {
                  1,
                  held ? 1 : 0,
                  outcome[0],
                  scored.scorer().mean(scores[scored.scorer().leadingScore()]),
                  scores[0],
                  scores[scores.length - 1]
                }));
      }
    }
  }

  /** The rule stands where the held-out rows start, if they all come last. */
  List<Chart> charts(String label, boolean hasQuantiles) {
    List<Chart> charts = new ArrayList<>();
    courses.forEach(
        (group, course) -> {
          List<Histogram.Bucket> times = course.buckets();
          Function<int[], double[][]> means =
              sums ->
                  Vec.rows(
                      times,
                      own ->
                          Vec.concat(
                              new double[] {own.middle()},
                              Vec.scale(1 / own.weight(), Vec.gather(own.sums(), sums))));
          int firstHeld = (int) times.stream().takeWhile(own -> own.sums()[1] == 0).count();
          boolean inTime =
              firstHeld > 0
                  && firstHeld < times.size()
                  && times.stream()
                      .skip(firstHeld + 1L)
                      .allMatch(own -> own.sums()[1] == own.weight());
          if (times.size() > 1) {
            charts.add(
                new Chart(
                        GroupKey.shown(group), Templates.tame(time, 50), Templates.tame(label, 30))
                    .dated(dated)
                    .rule(inTime ? times.get(firstHeld).least() : Double.NaN)
                    .add(
                        "forecast",
                        Chart.Mark.BAND,
                        hasQuantiles ? means.apply(new int[] {4, 5}) : new double[0][])
                    .add("what happened", Chart.Mark.DOTS, means.apply(new int[] {2}))
                    .add("forecast", Chart.Mark.LINE, means.apply(new int[] {3})));
          }
        });
    return charts;
  }
}
