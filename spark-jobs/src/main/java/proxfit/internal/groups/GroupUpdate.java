package proxfit.internal.groups;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.sql.SparkSession;
import proxfit.UnusableDataException;
import proxfit.internal.design.columns.Census;
import proxfit.internal.design.columns.ColumnsInUse;
import proxfit.internal.design.columns.GroupKey;
import proxfit.internal.design.columns.Missing;
import proxfit.internal.design.columns.Profile;
import proxfit.internal.design.columns.Schema;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.design.terms.Prepared;
import proxfit.internal.design.terms.Preparer;
import proxfit.internal.design.terms.Preparing;
import proxfit.internal.design.terms.Widening;
import proxfit.internal.fit.Update;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.io.Table;
import proxfit.internal.model.Lines;
import proxfit.internal.model.StateFile;
import proxfit.internal.model.StoredModel;
import proxfit.internal.rounds.task.Journal;
import proxfit.internal.scoring.GroupLines;
import proxfit.internal.spark.SparkCells;
import proxfit.internal.table.CachedColumns;
import proxfit.internal.table.Holdout;
import proxfit.internal.table.TextColumns;
import proxfit.internal.text.Text;

/** Brings a model for each group up to date with a table of new rows. */
public final class GroupUpdate {
  /** Scans all that a new group's fit needs, and admits the new rows' levels to the whole model. */
  private record Scanning(Preparer all, Widening model) implements Preparing {
    @Override
    public ColumnsInUse columns() {
      return all.columns();
    }

    @Override
    public List<String> keys() {
      return all.keys();
    }

    @Override
    public Census census() {
      return model.census();
    }

    @Override
    public Prepared prepare(Profile profile) {
      return model.prepare(profile);
    }
  }

  private GroupUpdate() {}

  /** Empty if the rows change nothing; the listener is then told why. */
  public static Optional<FitByGroup> of(
      SparkSession spark,
      StoredModel model,
      Table given,
      Wording wording,
      double forget,
      Optional<String> batch,
      Consumer<String> unchanged) {
    Lines curvatures = model.needed(model.groupCurvatures().get(), wording);
    GroupRequest.Stored stored =
        StateFile.parse(curvatures.head(), GroupRequest.Head.class).request();
    Preparation columns = model.columns();
    Table table = TextColumns.withDateOrders(given, columns.dateColumns(), columns.missingWords());
    Schema schema = SparkCells.schema(table.schema(), wording);
    GroupRequest request = new GroupRequest(schema, stored, columns.missing(), forget);
    Preparer preparer = request.preparer();
    if (!preparer.columns().schema().derived().containsAll(columns.derived())) {
      throw new UnusableDataException(
          "These rows' times would be read in another zone than the fit's; give the same"
              + " spark.sql.session.timeZone, and the same type of column.");
    }
    FitPlan plan = request.plan();
    try (CachedColumns whole =
        new CachedColumns(
            table,
            new Scanning(
                preparer,
                new Widening(
                    preparer.columns(), columns, plan.objective(), plan.columns().frequency())),
            Holdout.NONE)) {
      Optional<String> reason =
          whole.prepared.hasWeight()
              ? stored.batches().repeat(whole.hash, batch)
              : Optional.of(Update.NO_ROWS);
      if (reason.isPresent()) {
        unchanged.accept(reason.get());
        return Optional.empty();
      }
      Lines lines = model.groups().orElseThrow();
      List<String> earlier = GroupLines.keys(lines);
      GroupKey key = new GroupKey(whole.schema, preparer.keys(), columns.missingWords(), earlier);
      Map<String, Long> rows = GroupFitter.count(whole, key, preparer.keys());
      long keyless = whole.profile.rows - rows.values().stream().mapToLong(Long::longValue).sum();
      if (keyless > 0 && columns.missing() == Missing.ERROR) {
        throw new UnusableDataException(
            "In %s, %s is missing; the policy drop leaves those out."
                .formatted(Text.count(keyless, "row"), Text.list(preparer.keys())));
      }
      earlier.forEach(group -> rows.putIfAbsent(group, 0L));
      JavaRDD<Known> records =
          GroupLines.distributed(spark, lines).map(line -> Known.ofLine(Known.Kind.EARLIER, line));
      Function<String, Known> curvature = line -> Known.ofLine(Known.Kind.CURVATURE, line);
      JavaRDD<Known> known =
          records.union(GroupLines.distributed(spark, curvatures).map(curvature));
      GroupRequest.Stored taken = stored.with(stored.batches().with(whole.hash, batch));
      GroupRequest forAll = new GroupRequest(schema, taken, columns.missing(), forget);
      return Optional.of(
          new GroupFitter(spark, whole, forAll, preparer.keys(), key, rows)
              .fit(Optional.of(known), Journal.Source.NONE));
    }
  }
}
