package proxfit.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import proxfit.internal.math.block.NumberedNames;
import proxfit.internal.text.Spec;

/**
 * A table in files and an objective, with the fastest peers that were tried.
 *
 * @param features empty for all columns
 * @param offset empty for none
 * @param peers MLlib, or names that peers/from_files.py knows
 */
record FileRace(
    String name,
    String file,
    List<String> features,
    String loss,
    double ridge,
    double lasso,
    String offset,
    List<String> peers) {
  static final List<FileRace> ALL =
      List.of(
          of("motor", "poisson", 1e-5, "glum"),
          of("columns", "squared", 0, "NumPy", "glum"),
          new FileRace(
              "two-columns",
              "columns.parquet",
              List.of("x0", "x1"),
              "squared",
              0,
              0,
              "",
              List.of("NumPy", "MLlib")),
          new FileRace(
              "stores",
              "stores.parquet",
              new NumberedNames("x", 0, 12),
              "squared",
              0,
              0,
              "",
              List.of("NumPy", "MLlib")),
          of("flights", "squared", 1e-5, "SciPy"),
          new FileRace(
              "flights-plain",
              "flights.parquet",
              List.of(),
              "squared",
              0,
              0,
              "",
              List.of("pyfixest")),
          of("claims", "poisson", 1e-5, "glum"),
          of("long", "poisson", 1e-7, "glum"),
          of("clicks", "logistic", 1e-6, "LIBLINEAR"),
          new FileRace(
              "clicks-lasso",
              "clicks.parquet",
              List.of(),
              "logistic",
              0,
              1e-5,
              "",
              List.of("LIBLINEAR")),
          of("costs", "quantile:0.9", 1e-7, "ReHLine"),
          new FileRace(
              "news", "news.libsvm", List.of(), "hinge", 5.306e-5, 0, "", List.of("LIBLINEAR")));

  static FileRace named(String name) {
    return ALL.stream()
        .filter(race -> race.name.equals(name))
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException("No race is named " + name + "."));
  }

  private static FileRace of(String name, String loss, double ridge, String... peers) {
    return new FileRace(
        name,
        name + ".parquet",
        List.of(),
        loss,
        ridge,
        0,
        loss.equals("poisson") ? "log_exposure" : "",
        List.of(peers));
  }

  boolean isParquet() {
    return file.endsWith(".parquet");
  }

  Dataset<Row> table(SparkSession spark, String data) {
    if (!isParquet()) {
      return spark.read().format("libsvm").load(data).withColumnRenamed("label", "y");
    }
    Dataset<Row> all = spark.read().parquet(data);
    return features.isEmpty() ? all : all.select("y", features.toArray(String[]::new));
  }

  /** The arguments of proxfit's command. */
  List<String> command(String data, Path out) {
    List<String> command =
        new ArrayList<>(
            List.of(
                "fit",
                "--data=" + data,
                "--out=" + out,
                "--overwrite",
                "--no-standardize",
                "--loss=" + loss,
                "--reg=" + (ridge + lasso),
                "--l1-ratio=" + (lasso > 0 ? 1 : 0)));
    command.add(isParquet() ? "--label=y" : "--label=label");
    features.forEach(feature -> command.add("--features=" + feature));
    if (!offset.isEmpty()) {
      command.add("--offset=" + offset);
    }
    return command;
  }

  /** From the table's own rows and the terms' names. */
  double objective(Dataset<Row> table, Map<String, Double> estimates) {
    String[] names = table.columns();
    int label = table.schema().fieldIndex("y");
    Map<String, Double> slopes = new HashMap<>(estimates);
    double intercept = Objects.requireNonNullElse(slopes.remove("(intercept)"), 0.0);
    double penalty =
        slopes.values().stream().mapToDouble(b -> ridge / 2 * b * b + lasso * Math.abs(b)).sum();
    slopes.put(offset, 1.0);
    String kind = loss;
    return penalty
        + table
            .javaRDD()
            .mapToDouble(
                row -> {
                  double score = intercept;
                  for (int j = 0; j < names.length; j++) {
                    score += effect(names[j], row.get(j), slopes);
                  }
                  return lossAt(kind, row.<Number>getAs(label).doubleValue(), score);
                })
            .mean();
  }

  private static double effect(String column, Object cell, Map<String, Double> slopes) {
    if (cell instanceof SparseVector words) {
      return IntStream.range(0, words.indices().length)
          .mapToDouble(
              e -> words.values()[e] * slopes.getOrDefault("x" + (words.indices()[e] + 1), 0.0))
          .sum();
    }
    return cell instanceof Number number
        ? slopes.getOrDefault(column, 0.0) * number.doubleValue()
        : slopes.getOrDefault(column + "=" + cell, 0.0);
  }

  private static double lossAt(String kind, double y, double z) {
    return switch (kind) {
      case "squared" -> (y - z) * (y - z) / 2;
      case "poisson" -> Math.exp(z) - y * z - y + (y > 0 ? y * Math.log(y) : 0);
      case "logistic" -> Math.log1p(Math.exp(z)) - y * z;
      case "hinge" -> Math.max(0, 1 - (2 * y - 1) * z);
      case "quantile:0.9" -> Math.max(0.9 * (y - z), 0.1 * (z - y));
      default -> throw new IllegalArgumentException(kind);
    };
  }

  /** Runs proxfit's command with these further arguments, and returns its summary. */
  JsonNode fit(String data, Path out, String... more) {
    Bench.command(Stream.concat(command(data, out).stream(), Stream.of(more)).toList());
    return summary(out);
  }

  static Map<String, Double> coefficients(Path file) {
    Map<String, Double> found = new HashMap<>();
    try {
      List<String> lines = Files.readAllLines(file);
      // A term may hold commas, and standard errors may follow its estimate.
      int numbers = Spec.split(lines.get(0), ',').size() - 1;
      for (String line : lines.subList(1, lines.size())) {
        List<String> cells = List.of(line.split(",", -1));
        int estimate = cells.size() - numbers;
        found.put(
            String.join(",", cells.subList(0, estimate)), Double.valueOf(cells.get(estimate)));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return found;
  }

  static JsonNode summary(Path out) {
    try {
      return new ObjectMapper().readTree(out.resolve("summary.json").toFile());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
