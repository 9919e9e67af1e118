package proxfit.internal.report;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.stream.DoubleStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import proxfit.FitResult;
import proxfit.Setting;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.EffectTable;
import proxfit.internal.model.GroupRecord;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.StoredModel;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Spec;

/**
 * A model's {@link EffectTable} as rows of cells, for a CSV file or a DataFrame.
 *
 * @param scorecard BASE points at the odds ODDS against the event, and the points that double
 *     those; or none
 */
public record EffectRows(StoredModel model, double[] scorecard) {
  public static double[] scorecard(String text) {
    Spec spec = new Spec("--points " + text, "points", text);
    List<String> parts = Spec.split(text, ',');
    String form = "BASE,ODDS,DOUBLING, such as 600,50,20";
    if (parts.size() != 3) {
      throw spec.invalid(form);
    }
    return Vec.generate(
        3,
        k ->
            spec.number(
                parts.get(k),
                form,
                value -> Double.isFinite(value) && (k == 0 || (k == 1 ? value > 0 : value != 0))));
  }

  public StructType columns() {
    StructType columns = new StructType();
    for (String name :
        Lists.concat(
            model.groups().isPresent() ? List.of("group") : List.of(),
            model.scorer().outputs() > 1
                ? List.of("class", "column", "level")
                : List.of("column", "level"))) {
      columns = columns.add(name, DataTypes.StringType);
    }
    for (String name :
        Lists.concat(
            List.of("from", "to", "effect", "relativity", "rows"),
            scorecard.length > 0 ? List.of("points") : List.of())) {
      columns = columns.add(name, DataTypes.DoubleType);
    }
    return columns;
  }

  /** One group's model is in memory at a time. */
  public Iterator<Row> rows() {
    model.scorer().requireLinear("written as a table");
    Loss loss = Losses.parse(model.scorer().loss());
    if (scorecard.length > 0 && !Losses.hasLogitLink(loss)) {
      throw Faults.invalid(
          "Points are multiples of the log odds, so they need the loss logistic, and not %s.",
          model.scorer().loss());
    }
    Objective objective = Objective.of(model.settings().with(Setting.LOSS, model.scorer().loss()));
    if (model.groups().isEmpty()) {
      StoredModel whole = model.whole();
      return rows(List.of(), whole.scorer().with(whole.columns()), objective, loss);
    }
    return Lists.flatten(
        model.groups().get().iterator(),
        line -> {
          GroupRecord group = GroupRecord.parse(line);
          return group.model() == null
              ? Collections.emptyIterator()
              : rows(List.of(group.group()), group.model(), objective, loss);
        });
  }

  private Iterator<Row> rows(List<String> group, Scorer scorer, Objective objective, Loss loss) {
    boolean multiplies = Losses.hasLogLink(loss) || Losses.hasLogitLink(loss);
    return EffectTable.of(scorer, objective)
        .map(
            line -> {
              List<@Nullable Object> cells = new ArrayList<>(group);
              if (model.scorer().outputs() > 1) {
                cells.add(Tables.owner(scorer.outputNames(), line.output()));
              }
              cells.addAll(List.of(line.column(), line.level()));
              DoubleStream numbers =
                  DoubleStream.of(
                      line.from(),
                      line.to(),
                      line.effect(),
                      multiplies ? Math.exp(line.effect()) : Double.NaN,
                      line.rows());
              DoubleStream.concat(
                      numbers,
                      scorecard.length > 0 ? DoubleStream.of(points(line)) : DoubleStream.empty())
                  .forEach(value -> cells.add(Double.isNaN(value) ? null : value));
              return RowFactory.create(cells.toArray());
            })
        .iterator();
  }

  private double points(EffectTable.Line line) {
    double perUnit = scorecard[2] / Math.log(2);
    return (line.column().equals(FitResult.INTERCEPT)
            ? scorecard[0] - perUnit * Math.log(scorecard[1])
            : 0)
        - perUnit * line.effect();
  }
}
