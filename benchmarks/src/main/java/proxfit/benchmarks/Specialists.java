package proxfit.benchmarks;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The races against tools that are made for one kind of model. */
record Specialists(Contests shared) {
  static final List<String> NAMES =
      List.of(
          "wages",
          "flights-absorbed",
          "path-squared",
          "path",
          "curves",
          "inequalities",
          "tall-quantile",
          "crossed");

  private static final String GRID =
      IntStream.rangeClosed(10, 40)
          .mapToObj(k -> Double.toString(Math.pow(10, -k / 10.0)))
          .collect(Collectors.joining(","));

  /** From each of these ages to the next, the drivers' effect may not rise. */
  private static final List<String> AGES =
      IntStream.rangeClosed(19, 69).mapToObj(age -> "DrivAge=v" + age).toList();

  Contest named(String name) {
    return switch (name) {
      case "wages" -> absorbed(name, "wages", "y ~ x1 + x2 | worker + firm + year", "firm", "x1");
      case "flights-absorbed" ->
          absorbed(
              name,
              "flights",
              "y ~ dep_delay | tailnum + flight + date + hour + dest",
              "date",
              "dep_delay");
      case "path-squared" -> path(name, "squared", "amount", "y");
      case "path" -> path(name, "logistic", "y", "amount");
      case "curves" -> curves(name);
      case "inequalities" -> inequalities(name);
      case "tall-quantile" -> quantile(name);
      default -> crossed(name);
    };
  }

  private Path table(String name) {
    return shared.tables().resolve(name + ".parquet");
  }

  private DoubleSupplier summary(String pointer) {
    return () -> FileRace.summary(shared.result()).at(pointer).asDouble();
  }

  private Contest.Peer peer(String name, String language, Path data, Object... model) {
    return Contest.Peer.script(
        name,
        "specialists." + language,
        Contest.Peer::printed,
        Stream.concat(Stream.of(name, data, shared.written()), Stream.of(model)).toArray());
  }

  private Contest absorbed(
      String name, String table, String formula, String cluster, String slope) {
    Path data = table(table);
    return new Contest(
        name,
        shared.fit(data, "--formula=" + formula, "--inference=cluster", "--cluster=" + cluster),
        () ->
            requireNonNull(
                FileRace.coefficients(shared.result().resolve("coefficients.csv")).get(slope)),
        List.of(
            peer("pyfixest", "py", data, formula, cluster),
            peer("fixest", "R", data, formula, cluster)));
  }

  private Contest path(String name, String loss, String label, String other) {
    Path data = table("factors");
    Contest.Peer glmnet = peer("glmnet", "R", data, label, GRID);
    return new Contest(
        name,
        shared.fit(
            data,
            "--label=" + label,
            "--exclude=" + other,
            "--loss=" + loss,
            "--fold-column=fold",
            "--reg=auto",
            "--l1-ratio=1",
            "--no-standardize",
            "--grid=" + GRID),
        () ->
            shared
                .spark()
                .read()
                .option("header", true)
                .csv(shared.result().resolve("path.csv").toString())
                .selectExpr("min(double(validation_mean))")
                .head()
                .getDouble(0),
        loss.equals("squared")
            ? List.of(peer("scikit-learn", "py", data, label, GRID), glmnet)
            : List.of(glmnet));
  }

  private Contest curves(String name) {
    Path data = table("freMTPL2freq");
    return new Contest(
        name,
        shared.fit(
            data,
            "--loss=poisson",
            "--formula=ClaimNb ~ spline(DrivAge) + spline(VehAge) + spline(BonusMalus) +"
                + " spline(log(Density)) + VehBrand * VehGas + Region + offset(log(Exposure))"),
        summary("/deviance"),
        List.of(peer("mgcv", "R", data)));
  }

  private Contest inequalities(String name) {
    FileRace race = FileRace.named("motor");
    String data = table("motor").toString();
    Stream<String> limits =
        IntStream.range(1, AGES.size())
            .mapToObj(
                k -> "--constraint=linear:`%s`-`%s`<=0".formatted(AGES.get(k), AGES.get(k - 1)));
    ToDoubleBiFunction<String, Path> objective =
        (tool, file) -> {
          Map<String, Double> found = FileRace.coefficients(file);
          double[] effects =
              AGES.stream().mapToDouble(age -> found.getOrDefault(age, 0.0)).toArray();
          double excess =
              IntStream.range(1, effects.length)
                  .mapToDouble(k -> effects[k] - effects[k - 1])
                  .reduce(0, Math::max);
          System.out.printf(Locale.ROOT, "%s exceeds a limit by at most %.1e.%n", tool, excess);
          return race.objective(race.table(shared.spark(), data), found);
        };
    return new Contest(
        name,
        Stream.concat(race.command(data, shared.result()).stream(), limits).toList(),
        () -> objective.applyAsDouble("proxfit", shared.result().resolve("coefficients.csv")),
        Stream.of("glum", "H2O")
            .map(
                tool ->
                    Contest.Peer.script(
                        tool,
                        "inequalities.py",
                        said -> objective.applyAsDouble(tool, shared.written()),
                        Stream.concat(
                                Stream.of(tool, data, shared.written(), race.ridge()),
                                AGES.stream())
                            .toArray()))
            .toList());
  }

  private Contest quantile(String name) {
    Path data = table("stores");
    return new Contest(
        name,
        shared.fit(data, "--label=y", "--exclude=store", "--loss=quantile:0.9"),
        summary("/objective"),
        List.of(
            peer(
                "quantreg",
                "R",
                data,
                Stream.concat(Stream.of(0.9), FileRace.named("stores").features().stream())
                    .toArray())));
  }

  private Contest crossed(String name) {
    Path data = table("flights");
    return new Contest(
        name,
        shared.fit(data, "--formula=y ~ dep_delay + (1 | flight) + (1 | tailnum) + (1 | date)"),
        summary("/variances/flight"),
        List.of(peer("GPBoost", "py", data, "dep_delay", "flight", "tailnum", "date")));
  }
}
