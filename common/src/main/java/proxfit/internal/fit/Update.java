package proxfit.internal.fit;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.DoubleStream;
import proxfit.InvalidSettingsException;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.Design;
import proxfit.internal.design.terms.RowTags;
import proxfit.internal.fit.history.ProximalUpdate;
import proxfit.internal.fit.history.StoredCurvature;
import proxfit.internal.fit.plan.FitPlan;
import proxfit.internal.fit.setup.DataCheck;
import proxfit.internal.fit.setup.DataUnits;
import proxfit.internal.fit.setup.Outcome;
import proxfit.internal.fit.setup.Scaling;
import proxfit.internal.math.block.Coordinates;
import proxfit.internal.math.block.Moments;
import proxfit.internal.math.kernel.Kernels;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.predictor.Binding;
import proxfit.internal.objective.set.Region;
import proxfit.internal.objective.set.Regularizer;
import proxfit.internal.objective.set.TermNames;
import proxfit.internal.rounds.pass.Problem;
import proxfit.internal.rounds.pass.Solution;
import proxfit.internal.rounds.task.Monitor;
import proxfit.internal.rounds.task.Partitions;
import proxfit.internal.rounds.task.RowFilter;
import proxfit.internal.rounds.task.Rows;
import proxfit.internal.rounds.task.TableSummary;
import proxfit.internal.text.Text;

/**
 * Brings a model up to date with new rows, and without its earlier ones.
 *
 * @param earlier with a column for each of the new rows' features
 * @param vectors the model as it stands
 * @param forget the share of their weight that the earlier rows lose
 * @param name by which the model knows a repeat of these rows; without one it goes by their content
 */
public record Update(
    StoredCurvature earlier, double[][] vectors, double forget, Optional<String> name) {
  /** Newton's steps take a handful; a level with no finite optimum takes some thirty. */
  private static final double MAX_PASSES = 200;

  private static final String SEEN =
      "The model has taken the same rows before, in the columns that it uses, so nothing changed;"
          + " if these are new ones, give the batch a name.";

  public static final String NO_ROWS =
      "All new rows have missing values or the weight 0, so nothing changed.";

  public Update {
    requireShare(forget);
    if (name.filter(String::isBlank).isPresent()) {
      throw new InvalidSettingsException("A batch's name is empty.");
    }
  }

  public static void requireShare(double forget) {
    if (!(forget >= 0 && forget < 1)) {
      throw new InvalidSettingsException(
          "forget is the share of their weight that the earlier rows lose, from 0 to below 1, but"
              + " is "
              + forget
              + ".");
    }
  }

  public FitPlan plan() {
    return FitPlan.of(earlier.objective());
  }

  public Fit with(Partitions table, Design features) {
    FitPlan plan = plan();
    Objective objective = plan.objective();
    TableSummary summary = TableSummary.of(table, features.width(), false);
    Design design = features.sized(summary.columns());
    List<String> names = design.terms();
    requireUsable(summary, names, objective);
    Monitor monitor = new Monitor(progress -> {}, summary.rows(), MAX_PASSES);
    monitor.countRound();
    monitor.countRows(summary.rows());
    Rows rows =
        Rows.of(summary.isSmall() ? table.collected() : table, summary, monitor)
            .then(RowFilter.less(earlier.shifts()));

    Moments all = earlier.features().times(1 - forget).merge(summary.features());
    Scaling scaling = new Scaling(all, summary.isSparse(), plan, objective.intercept());
    Coordinates coordinates = scaling.coordinates();
    TermNames terms = design.lookup(objective.exempt());
    Regularizer regularizer =
        scaling.regularizer(objective.strength(), coordinates, terms, regions(terms));
    Problem problem =
        new Problem(
            rows,
            objective.loss().orElseThrow(),
            coordinates.after(earlier.shifts()),
            regularizer,
            plan.seed());
    ProximalUpdate step = new ProximalUpdate(problem, earlier, 1 - forget, all.weight());
    double[] start = regularizer.project(problem.coordinates().toPoint(earlier.loss().point()));

    long batch = step.at(start).hash();
    long known = name.map(own -> RowTags.lot(own, 1)).orElse(StoredCurvature.UNNAMED);
    Optional<Long> taken = name.flatMap(own -> earlier.named(known));
    if (taken.filter(content -> content != batch).isPresent()) {
      throw new UnusableDataException(
          "The model has taken a batch named %s with other rows; give these another name."
              .formatted(Text.quote(name.orElseThrow())));
    }
    if (name.isPresent() ? taken.isPresent() : earlier.has(batch)) {
      return unchanged(
          design,
          summary.rows(),
          monitor,
          name.map(
                  own ->
                      "The model has taken the batch "
                          + Text.quote(own)
                          + " before, so nothing changed.")
              .orElse(SEEN));
    }
    Solution solution = step.solve(start);
    boolean classes = earlier.outputs() > 1;
    return model(
        design,
        new DataUnits(coordinates, -1, 1, classes, regularizer.allowsAnySum())
            .ofPoint(solution.point(), regularizer),
        solution,
        summary.rows(),
        summary.kernels(),
        monitor,
        earlier.after(batch, known, step.at(solution.point()).expansion(), all),
        solution.stop().converged()
            ? List.of()
            : List.of(
                "Not converged: the update stopped short of its optimum; add a ridge penalty, and"
                    + " fit all rows again."));
  }

  /** The result of a table none of whose rows count. */
  public Fit withoutRows(Design terms) {
    return unchanged(terms, 0, new Monitor(progress -> {}, 1, MAX_PASSES), NO_ROWS);
  }

  private Fit unchanged(Design design, long rows, Monitor monitor, String reason) {
    TermNames terms = design.lookup(plan().objective().exempt());
    return model(
        design,
        vectors,
        standing(plan(), terms, regions(terms)),
        rows,
        Kernels.ACTIVE.name(),
        monitor,
        earlier,
        List.of(reason));
  }

  private List<Region> regions(TermNames terms) {
    return Collections.nCopies(earlier.outputs(), plan().objective().constraints().region(terms));
  }

  /** Whether this is the result of no rows, or of rows that the model had taken before. */
  public boolean changedNothingIn(Fit result) {
    return result.history().orElseThrow().batches().length == earlier.batches().length;
  }

  private void requireUsable(TableSummary summary, List<String> names, Objective objective) {
    if (summary.columns() != earlier.births().length) {
      throw new UnusableDataException(
          "The model has %s features, but the new rows have %s."
              .formatted(earlier.births().length, summary.columns()));
    }
    DataCheck.requireFinite(summary, names);
    DataCheck.requireRange(summary.labels(), objective.loss().orElseThrow(), objective.lossName());
    if (objective.hasClasses() && summary.labels().max() >= earlier.outputs()) {
      throw new UnusableDataException(
          "The new rows have the class %s, which the model lacks; fit all rows again."
              .formatted((long) summary.labels().max()));
    }
  }

  /** The objective of the earlier rows alone. */
  private Solution standing(FitPlan plan, TermNames terms, List<Region> regions) {
    Scaling scaling = new Scaling(earlier.features(), false, plan, plan.objective().intercept());
    Coordinates coordinates = scaling.coordinates();
    double[] point = coordinates.after(earlier.shifts()).toPoint(earlier.loss().point());
    return new Solution(
        point,
        earlier.loss().value() / earlier.features().weight()
            + scaling
                .regularizer(plan.objective().strength(), coordinates, terms, regions)
                .value(point),
        Solution.Stop.OPTIMAL,
        Double.NaN);
  }

  private Fit model(
      Design design,
      double[][] found,
      Solution solution,
      long rows,
      String kernels,
      Monitor monitor,
      StoredCurvature history,
      List<String> warnings) {
    FitPlan plan = plan();
    List<String> names = design.terms();
    return new Fit(
        names,
        found,
        solution.objective(),
        solution.stop(),
        DoubleStream.of(solution.gap()).filter(Double::isFinite).findAny(),
        rows,
        monitor.rounds(),
        monitor.passes(),
        kernels,
        plan,
        plan.settings(),
        warnings,
        List.of(),
        new Outcome.Trace(monitor.history(), List.of(), Map.of()),
        Vec.generate(names.size(), history.features()::deviation),
        new Binding(plan.objective().kind().spec().text(), names.size(), found.length),
        OptionalDouble.empty(),
        OptionalDouble.empty(),
        design.table(),
        Optional.of(history),
        Statistics.NONE);
  }
}
