package proxfit.internal.fit;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.FitSettings;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.auto.AutoMethod;
import proxfit.internal.auto.ConvexFit;
import proxfit.internal.data.Blocks;
import proxfit.internal.data.Moments;
import proxfit.internal.kernel.Seeds;
import proxfit.internal.kernel.Vec;
import proxfit.internal.loss.Loss;
import proxfit.internal.named.NamedMethod;
import proxfit.internal.set.Columns;
import proxfit.internal.set.Region;
import proxfit.internal.set.Regularizer;
import proxfit.internal.solver.Journal;
import proxfit.internal.solver.Partitions;
import proxfit.internal.solver.Problem;
import proxfit.internal.solver.Rows;
import proxfit.internal.solver.Solution;
import proxfit.internal.solver.TableSummary;
import proxfit.internal.step.Coordinates;

/** A table that has been checked, scaled and placed for its settings, and can be fitted. */
final class FitTable {
  final TableSummary summary;
  final List<String> names;
  final FitSettings settings;
  final Problem problem;
  final NullModel nullModel;
  final Columns columns;
  final double[] meanSquares;

  private final boolean auto;
  private final int constantColumn;
  private final Scaling scaling;
  private final Coordinates coordinates;

  FitTable(
      Partitions stored,
      TableSummary summary,
      List<String> names,
      FitSettings given,
      Fitter.Purpose purpose,
      Journal.Source journal) {
    if (names.size() != summary.columns()) {
      throw new UnusableDataException(
          "The rows have " + summary.columns() + " features, but " + names.size() + " are named.");
    }
    DataCheck.requireFinite(summary, names);
    this.summary = summary;
    this.names = names;
    FitSettings chosen =
        SettingsCheck.loss(given).isPresent()
            ? given
            : given.with(Setting.LOSS, Defaults.loss(summary.labels(), purpose));
    SettingsCheck.check(chosen);
    Loss loss = SettingsCheck.loss(chosen).orElseThrow();
    DataCheck.requireLabels(
        summary.labels(), loss, chosen.get(Setting.LOSS), chosen.get(Setting.INTERCEPT));
    auto = chosen.get(Setting.METHOD).equals("auto");
    columns = columns(names, chosen);
    constantColumn = auto ? findConstantColumn(summary.features(), chosen) : -1;
    boolean intercept = chosen.get(Setting.INTERCEPT) || constantColumn >= 0;
    nullModel = new NullModel(summary, loss, intercept);
    if ((long) nullModel.outputs() * (names.size() + 1) > Fitter.MAX_UNKNOWNS) {
      throw new UnusableDataException(
          nullModel.outputs()
              + " classes times "
              + names.size()
              + " features exceed the limit of "
              + Fitter.MAX_UNKNOWNS
              + " coefficients.");
    }
    scaling = new Scaling(summary, chosen, intercept);
    coordinates = scaling.coordinates();
    meanSquares = scaling.meanSquares(coordinates);
    Regularizer regularizer = regularizer(chosen);
    int[] far = scaling.farColumns();
    double[] shifts = Vec.gather(coordinates.centers(), far);
    Rows rows =
        Placement.place(
            stored,
            summary,
            chosen,
            far.length == 0
                ? Optional.empty()
                : Optional.of(partition -> block -> Blocks.shiftColumns(block, far, shifts)),
            scaling.isSparse());
    Coordinates afterShift =
        new Coordinates(
            Vec.scatter(new double[far.length], far, coordinates.centers().clone()),
            coordinates.scales(),
            coordinates.inverseScales(),
            intercept);
    problem = new Problem(rows, loss, afterShift, regularizer, chosen.get(Setting.SEED));
    FitSettings placed = Placement.recorded(chosen, rows);
    journal.open(identity(summary, placed)).ifPresent(problem.monitor()::keep);
    settings =
        auto
            ? Defaults.forAuto(placed, problem)
            : Defaults.forNamed(placed, problem, nullModel.curvature(), meanSquares);
  }

  static Columns columns(List<String> names, FitSettings settings) {
    return new Columns(names, List.of(settings.get(Setting.EXEMPT)));
  }

  /**
   * A free constant column is an intercept by another name, and fitting it as one allows centring.
   */
  private static int findConstantColumn(Moments features, FitSettings settings) {
    boolean free =
        !settings.get(Setting.INTERCEPT)
            && settings.get(Setting.CONSTRAINTS).length == 0
            && settings.start().isEmpty()
            && ((settings.get(Setting.REG) == 0 && !settings.get(Setting.AUTO_REG))
                || settings.get(Setting.STANDARDIZE));
    return IntStream.range(0, free ? features.means().length : 0)
        .filter(j -> features.squares()[j] == 0 && features.means()[j] != 0)
        .findFirst()
        .orElse(-1);
  }

  /** A hash of the rows, in their partitions, and of all that decides what is done with them. */
  private static long identity(TableSummary summary, FitSettings settings) {
    long hash = Seeds.mix(summary.fingerprint(), settings.start().hashCode());
    for (Setting<?> setting : Setting.all()) {
      // Settings at their defaults stay out, so that a later release's new ones change nothing.
      if (settings.isChanged(setting)) {
        hash =
            Seeds.mix(
                hash,
                Arrays.deepToString(new Object[] {setting.name(), settings.get(setting)})
                    .hashCode());
      }
    }
    return hash;
  }

  /** The penalty and the constraints of these settings, on this table. */
  Regularizer regularizer(FitSettings variant) {
    return scaling.regularizer(
        variant,
        coordinates,
        columns,
        SettingsCheck.constraints(variant).region(columns),
        nullModel.outputs());
  }

  ConvexFit convexFit() {
    return new ConvexFit(settings.get(Setting.TOL), nullModel.objective());
  }

  private Optional<double[]> nullPoint() {
    return auto && coordinates.intercept()
        ? Optional.of(nullModel.point(names.size()))
        : Optional.empty();
  }

  /** The best feasible point that is known without a pass. */
  double[] origin(Regularizer regularizer) {
    return regularizer.project(nullPoint().orElseGet(() -> new double[regularizer.size()]));
  }

  Outcome fit() {
    double[] origin = origin(problem.regularizer());
    boolean cold = settings.start().isEmpty();
    double[] start =
        cold
            ? origin
            : problem
                .regularizer()
                .project(
                    Starts.given(
                        settings,
                        names,
                        coordinates,
                        problem.outputs(),
                        problem.loss(),
                        nullPoint()));
    Solution solution =
        auto
            ? AutoMethod.solve(problem, convexFit(), start, origin, cold)
            : new NamedMethod(
                    Placement.mixed(problem, summary, settings), settings, nullModel.objective())
                .solve(start);
    return new Outcome(
        problem,
        settings,
        solution,
        List.of(),
        List.of(),
        new LinearFit.Trace(problem.monitor().history(), spreads(), List.of(), false, Map.of()));
  }

  double[] spreads() {
    return Vec.generate(names.size(), summary.features()::deviation);
  }

  DataUnits units(Regularizer regularizer) {
    Region region = regularizer.region();
    return new DataUnits(
        coordinates,
        constantColumn,
        constantColumn < 0 ? 1 : summary.features().means()[constantColumn],
        auto
            && regularizer.lasso() == 0
            && !region.hasBounds()
            && region.isBox()
            && region.sparsity().isEmpty());
  }

  LinearFit result(Outcome outcome) {
    Solution solution = outcome.solution();
    Regularizer regularizer = outcome.problem().regularizer();
    return new LinearFit(
        names,
        units(regularizer).ofPoint(solution.point(), regularizer),
        solution.objective(),
        solution.stop().converged(),
        solution.stop().label(),
        Double.isFinite(solution.gap())
            ? OptionalDouble.of(solution.gap())
            : OptionalDouble.empty(),
        summary.rows(),
        problem.monitor().rounds(),
        problem.monitor().passes(),
        summary.kernels(),
        outcome.settings(),
        Stream.concat(
                Warnings.about(solution, summary, problem.loss(), names, outcome.settings())
                    .stream(),
                outcome.notes().stream())
            .toList(),
        outcome.estimates(),
        outcome.trace());
  }
}
