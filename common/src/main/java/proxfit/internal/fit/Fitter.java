package proxfit.internal.fit;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import proxfit.FitResult;
import proxfit.FitSettings;
import proxfit.InvalidSettingsException;
import proxfit.Setting;
import proxfit.UnusableDataException;
import proxfit.internal.auto.AutoMethod;
import proxfit.internal.auto.ConvexFit;
import proxfit.internal.data.Blocks;
import proxfit.internal.data.Moments;
import proxfit.internal.kernel.Seeds;
import proxfit.internal.kernel.Vec;
import proxfit.internal.loss.Loss;
import proxfit.internal.loss.Losses;
import proxfit.internal.named.NamedMethod;
import proxfit.internal.set.Columns;
import proxfit.internal.set.Region;
import proxfit.internal.set.Regularizer;
import proxfit.internal.solver.Journal;
import proxfit.internal.solver.Monitor;
import proxfit.internal.solver.Partitions;
import proxfit.internal.solver.Problem;
import proxfit.internal.solver.RowFilter;
import proxfit.internal.solver.Rows;
import proxfit.internal.solver.Solution;
import proxfit.internal.solver.TableSummary;
import proxfit.internal.step.Coordinates;

/** Fits a linear model to partitions. Every way in ends here. */
public final class Fitter {
  /** What the caller wants when the loss is "auto". */
  public enum Purpose {
    REGRESSION,
    CLASSIFICATION,
    EITHER
  }

  /**
   * What is known of the features before the rows are read.
   *
   * @param count the number of features, or 0 if unknown
   * @param names gives the names for the number that the rows have
   */
  public record Features(int count, IntFunction<List<String>> names) {
    public static Features named(List<String> names) {
      return new Features(names.size(), columns -> names);
    }

    public static Features numbered(String prefix, int first, int count) {
      return new Features(count, columns -> new NumberedNames(prefix, first, columns));
    }
  }

  /** The most coefficients, over all outputs. */
  public static final int MAX_UNKNOWNS = 1 << 28;

  private final TableSummary summary;
  private final List<String> names;
  private final Loss loss;
  private final boolean auto;
  private final Columns columns;
  private final Region region;
  private final int constantColumn;
  private final boolean intercept;
  private FitSettings settings;

  /** Throws if the settings cannot work for these features, whatever the rows are. */
  public static void checkBeforeReading(Features features, FitSettings settings) {
    SettingsCheck.check(settings);
    if (features.count > 0) {
      SettingsCheck.constraints(settings)
          .region(columns(features.names.apply(features.count), settings));
    }
  }

  public static LinearFit fit(
      Partitions partitions, Features features, FitSettings settings, Purpose purpose) {
    return fit(partitions, features, settings, purpose, Journal.Source.NONE);
  }

  public static LinearFit fit(
      Partitions partitions,
      Features features,
      FitSettings settings,
      Purpose purpose,
      Journal.Source journal) {
    checkBeforeReading(features, settings);
    TableSummary summary =
        partitions
            .round(new TableSummary.Gather(features.count))
            .orElseThrow(
                () ->
                    new UnusableDataException(
                        "There is nothing to fit: the table has no rows, or all of its weights are"
                            + " zero."));
    return new Fitter(summary, features.names.apply(summary.columns()), settings, purpose)
        .fit(partitions, journal);
  }

  private static Columns columns(List<String> names, FitSettings settings) {
    return new Columns(names, List.of(settings.get(Setting.EXEMPT)));
  }

  private Fitter(TableSummary summary, List<String> names, FitSettings given, Purpose purpose) {
    if (names.size() != summary.columns()) {
      throw new UnusableDataException(
          "The rows have " + summary.columns() + " features, but " + names.size() + " are named.");
    }
    DataCheck.requireFinite(summary, names);
    this.summary = summary;
    this.names = names;
    settings =
        SettingsCheck.loss(given).isPresent()
            ? given
            : given.with(Setting.LOSS, Defaults.loss(summary.labels(), purpose));
    SettingsCheck.check(settings);
    loss = Losses.parse(settings.get(Setting.LOSS));
    DataCheck.requireLabels(
        summary.labels(), loss, settings.get(Setting.LOSS), settings.get(Setting.INTERCEPT));
    auto = settings.get(Setting.METHOD).equals("auto");
    columns = columns(names, settings);
    region = SettingsCheck.constraints(settings).region(columns);
    constantColumn = findConstantColumn();
    intercept = settings.get(Setting.INTERCEPT) || constantColumn >= 0;
  }

  /**
   * A free constant column is an intercept by another name, and fitting it as one allows centring.
   */
  private int findConstantColumn() {
    boolean free =
        auto
            && !settings.get(Setting.INTERCEPT)
            && settings.get(Setting.CONSTRAINTS).length == 0
            && settings.start().isEmpty()
            && (settings.get(Setting.REG) == 0 || settings.get(Setting.STANDARDIZE));
    Moments features = summary.features();
    return free
        ? IntStream.range(0, names.size())
            .filter(j -> features.squares()[j] == 0 && features.means()[j] != 0)
            .findFirst()
            .orElse(-1)
        : -1;
  }

  private LinearFit fit(Partitions stored, Journal.Source journal) {
    NullModel nullModel = new NullModel(summary, loss, intercept);
    if ((long) nullModel.outputs() * (names.size() + 1) > MAX_UNKNOWNS) {
      throw new UnusableDataException(
          nullModel.outputs()
              + " classes times "
              + names.size()
              + " features exceed the limit of "
              + MAX_UNKNOWNS
              + " coefficients.");
    }
    Scaling scaling = new Scaling(summary, settings, intercept);
    Coordinates coordinates = scaling.coordinates();
    Regularizer regularizer =
        scaling.regularizer(coordinates, columns, region, nullModel.outputs());

    int[] far = scaling.farColumns();
    double[] shifts = Vec.gather(coordinates.centers(), far);
    Coordinates afterShift =
        new Coordinates(
            Vec.scatter(new double[far.length], far, coordinates.centers().clone()),
            coordinates.scales(),
            coordinates.inverseScales(),
            intercept);
    Problem problem =
        new Problem(
            place(stored, far, shifts, scaling.isSparse()),
            loss,
            afterShift,
            regularizer,
            settings.get(Setting.SEED));

    journal.open(identity()).ifPresent(problem.monitor()::keep);

    double[] origin =
        regularizer.project(
            auto && intercept ? nullModel.point(names.size()) : new double[problem.size()]);
    double[] start =
        settings.start().isEmpty()
            ? origin
            : regularizer.project(givenStart(coordinates, nullModel));
    Solution solution;
    if (auto) {
      settings = Defaults.forAuto(settings, problem);
      solution =
          AutoMethod.solve(
              problem,
              new ConvexFit(settings.get(Setting.TOL), nullModel.objective()),
              start,
              origin,
              settings.start().isEmpty());
    } else {
      settings =
          Defaults.forNamed(
              settings, problem, nullModel.curvature(), scaling.meanSquares(coordinates));
      solution = new NamedMethod(mixed(problem), settings, nullModel.objective()).solve(start);
    }
    Monitor monitor = problem.monitor();
    return new LinearFit(
        names,
        inDataUnits(solution.point(), coordinates, regularizer),
        solution.objective(),
        solution.stop().converged(),
        solution.stop().label(),
        Double.isFinite(solution.gap())
            ? OptionalDouble.of(solution.gap())
            : OptionalDouble.empty(),
        summary.rows(),
        monitor.rounds(),
        monitor.passes(),
        summary.kernels(),
        settings,
        Warnings.about(solution, summary, loss, names, settings));
  }

  /** A hash of the rows, in their partitions, and of all that decides what is done with them. */
  private long identity() {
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

  /** Puts the rows where and how the solver will read them. */
  private Rows place(Partitions stored, int[] shiftedColumns, double[] shifts, boolean sparse) {
    long count = summary.rows();
    double maxPasses = Defaults.maxPasses(settings, count);
    settings =
        Double.isFinite(maxPasses) ? settings.with(Setting.MAX_PASSES, (int) maxPasses) : settings;
    Monitor monitor = new Monitor(settings.listener(), count, maxPasses);
    monitor.countRound();
    monitor.countRows(count);
    String engine = settings.get(Setting.ENGINE);
    boolean collects =
        engine.equals("driver")
            || (engine.equals("auto") && summary.entries() + 4 * count <= Rows.DRIVER_ENTRIES);
    Partitions partitions = collects ? stored.collected() : stored;
    if (shiftedColumns.length > 0) {
      partitions =
          partitions.rewritten(
              (partition, blocks) ->
                  Blocks.map(blocks, block -> Blocks.shiftColumns(block, shiftedColumns, shifts)));
    }
    Rows rows =
        new Rows(
            partitions,
            RowFilter.NONE,
            summary.partitionRows(partitions.count()),
            count,
            summary.targets().weight() / count,
            (double) summary.entries() / count,
            sparse,
            monitor);
    settings =
        Defaults.fill(settings, Setting.PARTITIONS, partitions.count())
            .with(Setting.ENGINE, partitions.isRemote() ? "executors" : "driver");
    int wanted = settings.get(Setting.PARTITIONS);
    return wanted == partitions.count() ? rows : rows.redistributed(wanted, false, 0);
  }

  /** Local steps find the optimum only if each partition resembles the whole table. */
  private Problem mixed(Problem problem) {
    Rows rows = problem.rows();
    int count = rows.partitions().count();
    boolean even =
        Arrays.stream(rows.partitionRows())
            .allMatch(size -> 2 * size * count >= rows.count() && size * count <= 2 * rows.count());
    boolean alike = even && summary.partitionCount() == count && summary.looksShuffled();
    return settings.get(Setting.LOCAL_STEPS) == 1 || count == 1 || alike
        ? problem
        : problem.with(rows.redistributed(count, true, problem.seed()));
  }

  private double[] givenStart(Coordinates coordinates, NullModel nullModel) {
    int size = names.size();
    double[] point = nullModel.point(size);
    for (int k = 0; k < nullModel.outputs(); k++) {
      Map<String, Double> unused = new HashMap<>(settings.start().getOrDefault(k, Map.of()));
      double[] given =
          Vec.generate(
              size + 1,
              j ->
                  Objects.requireNonNullElse(
                      unused.remove(j < size ? names.get(j) : FitResult.INTERCEPT), 0.0));
      if (!Double.isFinite(Vec.maxAbs(given))) {
        throw new InvalidSettingsException("The start holds an estimate that is NaN or infinite.");
      }
      double[] own = coordinates.toPoint(given);
      double level = point[k * (size + 1) + size];
      // A column that has gone took its mean out of every score, which may leave the intercept far
      // off.
      boolean displaced =
          auto
              && intercept
              && unused.values().stream().anyMatch(estimate -> estimate != 0)
              && Math.abs(own[size] - level) > (loss.labels() == Loss.Labels.REAL ? 0 : 1);
      own[size] = displaced ? level : own[size];
      System.arraycopy(own, 0, point, k * (size + 1), size + 1);
    }
    return point;
  }

  private double[][] inDataUnits(double[] point, Coordinates coordinates, Regularizer regularizer) {
    int size = names.size();
    double[][] vectors = new double[regularizer.outputs()][];
    for (int k = 0; k < vectors.length; k++) {
      vectors[k] = Arrays.copyOf(regularizer.coefficients(point, k), size + 1);
      vectors[k][size] =
          intercept ? point[k * (size + 1) + size] - Vec.dot(coordinates.centers(), vectors[k]) : 0;
      if (constantColumn >= 0) {
        vectors[k][constantColumn] += vectors[k][size] / summary.features().means()[constantColumn];
        vectors[k][size] = 0;
      }
    }
    // The same number added to every class's score changes nothing, so free terms are made to sum
    // to zero.
    boolean unconstrained =
        auto
            && regularizer.lasso() == 0
            && !region.hasBounds()
            && region.isBox()
            && region.sparsity().isEmpty();
    for (int j = unconstrained ? 0 : size; j <= size && vectors.length > 1; j++) {
      int column = j;
      double mean =
          Arrays.stream(vectors).mapToDouble(vector -> vector[column]).sum() / vectors.length;
      Arrays.stream(vectors).forEach(vector -> vector[column] -= mean);
    }
    return vectors;
  }
}
