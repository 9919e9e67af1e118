package proxfit.benchmarks;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import proxfit.internal.text.Text;

/** The races from files. Each is set up only when it is asked for. */
record Contests(SparkSession spark, Path tables, Path scratch) {
  private static final String MAIN_EFFECTS =
      "DrivAge + VehAge + BonusMalus + log(Density) + C(VehPower) + VehBrand + VehGas";
  private static final String CURVES =
      "spline(DrivAge) + spline(VehAge) + spline(BonusMalus) + spline(log(Density)) + C(VehPower) +"
          + " VehBrand * VehGas";

  static List<String> names() {
    return Stream.of(
            FileRace.ALL.stream().map(FileRace::name).toList(),
            List.of("main-effects", "splines", "monotone", "each-store", "each-median", "ratings"),
            Specialists.NAMES)
        .flatMap(List::stream)
        .toList();
  }

  Contest named(String name) {
    return switch (name) {
      case "main-effects", "splines", "monotone" -> formula(name);
      case "each-store" -> groups(name, "squared");
      case "each-median" -> groups(name, "absolute");
      case "ratings" -> ratings(name);
      default ->
          Specialists.NAMES.contains(name)
              ? new Specialists(this).named(name)
              : plain(FileRace.named(name));
    };
  }

  Path result() {
    return scratch.resolve("proxfit");
  }

  Path written() {
    return scratch.resolve("peer.csv");
  }

  List<String> fit(Path data, String... options) {
    return Stream.concat(
            Stream.of("fit", "--data=" + data, "--out=" + result(), "--overwrite"),
            Stream.of(options))
        .toList();
  }

  private Dataset<Row> read(Path data) {
    return spark.read().parquet(data.toString());
  }

  private Path stored(Dataset<Row> table, String name) {
    table.write().mode("ignore").parquet(scratch.resolve(name).toString());
    return scratch.resolve(name);
  }

  private Contest plain(FileRace race) {
    String data = tables.resolve(race.file()).toString();
    // pyfixest gives only the slopes.
    ToDoubleFunction<Path> figure =
        file ->
            race.peers().contains("pyfixest")
                ? requireNonNull(FileRace.coefficients(file).get("dep_delay"))
                : race.objective(race.table(spark, data), FileRace.coefficients(file));
    ToDoubleFunction<List<String>> ofPeer = said -> figure.applyAsDouble(written());
    return new Contest(
        race.name(),
        race.command(data, result()),
        () -> figure.applyAsDouble(result().resolve("coefficients.csv")),
        race.peers().stream()
            .map(
                peer ->
                    peer.equals("MLlib")
                        ? new Contest.Peer(
                            peer,
                            Processes.java(
                                MllibPeer.class, race.name(), data, written().toString()),
                            true,
                            ofPeer)
                        : Contest.Peer.script(
                            peer,
                            "from_files.py",
                            ofPeer,
                            Stream.concat(
                                    Stream.of(
                                        Text.folded(peer),
                                        data,
                                        written(),
                                        race.loss(),
                                        race.ridge(),
                                        race.lasso(),
                                        race.offset()),
                                    race.features().stream())
                                .toArray()))
            .toList());
  }

  private Contest formula(String name) {
    Dataset<Row> all = read(tables.resolve("freMTPL2freq.parquet"));
    Path training =
        stored(all.where("pmod(hash(IDpol), 5) > 0").repartition(Bench.PARTITIONS), "training");
    Path test = stored(all.where("pmod(hash(IDpol), 5) = 0"), "test");
    List<String> command =
        new ArrayList<>(
            fit(
                training,
                "--loss=poisson",
                "--formula=ClaimNb ~ "
                    + (name.equals("main-effects") ? MAIN_EFFECTS : CURVES)
                    + " + Region + offset(log(Exposure))"));
    if (name.equals("monotone")) {
      command.add("--constraint=increasing:BonusMalus");
    }
    DoubleSupplier deviance =
        () -> {
          Bench.command(Stream.concat(command.stream(), Stream.of("--test-data=" + test)).toList());
          return FileRace.summary(result()).at("/metrics/test/deviance").asDouble();
        };
    Contest.Peer glum =
        Contest.Peer.script(
            "glum",
            "formula.py",
            Contest.Peer::printed,
            training,
            test,
            written(),
            name.replace("-effects", ""));
    return new Contest(
        name,
        command,
        deviance,
        name.equals("splines")
            ? List.of(
                Contest.Peer.script(
                    "mgcv", "curves.R", Contest.Peer::printed, training, test, written()),
                glum)
            : List.of(glum));
  }

  private Contest groups(String name, String loss) {
    Path stores = tables.resolve("stores.parquet");
    List<String> command =
        new ArrayList<>(fit(stores, "--label=y", "--by=store", "--loss=" + loss));
    if (loss.equals("absolute")) {
      command.add("--constraint=nonnegative");
    }
    ToDoubleFunction<List<String>> ofPeer = said -> lossOf(stores, written(), loss);
    return new Contest(
        name,
        command,
        () -> lossOf(stores, result().resolve("coefficients.csv"), loss),
        List.of(
            Contest.Peer.script(
                loss.equals("squared") ? "NumPy" : "HiGHS",
                "by_group.py",
                ofPeer,
                "threads",
                stores,
                written(),
                loss),
            Contest.Peer.script(
                "applyInPandas", "by_group.py", ofPeer, "spark", stores, written(), loss)));
  }

  /** Over all stores, from the rows and the written coefficients. */
  private double lossOf(Path stores, Path coefficients, String loss) {
    Dataset<Row> byStore =
        spark
            .read()
            .option("header", true)
            .schema("store string, term string, estimate double")
            .csv(coefficients.toString())
            .groupBy("store")
            .agg(functions.expr("map_from_entries(collect_list(struct(term, estimate))) w"));
    String residual =
        IntStream.range(0, 12)
            .mapToObj(j -> " - x%d * w['x%1$d']".formatted(j))
            .collect(Collectors.joining("", "y - w['(intercept)']", ""));
    return read(stores)
        .join(functions.broadcast(byStore), "store")
        .selectExpr("avg(pow(abs(%s), %d))".formatted(residual, loss.equals("squared") ? 2 : 1))
        .head()
        .getDouble(0);
  }

  private Contest ratings(String name) {
    Path ratings = scratch.resolve("InstEval.csv");
    Contest.Peer lme4 = Contest.Peer.script("lme4", "crossed.R", Contest.Peer::printed, ratings);
    // Its first run only writes the table.
    Processes.Ended unused = new Processes(scratch).run(lme4.command(), Map.of()).orElseThrow();
    return new Contest(
        name,
        fit(ratings, "--formula=y ~ service + (1 | s) + (1 | d)"),
        () -> FileRace.summary(result()).at("/variances/s").asDouble(),
        List.of(lme4));
  }
}
