package proxfit.benchmarks;

import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleSupplier;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.SparkSession;
import proxfit.internal.text.Spec;

/**
 * Races from files to a written result: as a new process, the same with two executors, and warm.
 * The arguments are the folder of the tables, and any names of races or "checks" for {@link
 * FileChecks}.
 */
public final class FromFiles {
  /** A command that takes longer runs once, and others three times. */
  private static final double LONG_SECONDS = 12;

  /** Infinite for a process that was stopped. */
  private record Times(double cold, double onExecutors, double warm, double figure) {}

  private final Processes processes;

  private FromFiles(Path home) {
    processes = new Processes(home);
  }

  public static void main(String[] arguments) throws IOException {
    if (arguments.length == 0) {
      throw new IllegalArgumentException("Name the folder that holds the tables.");
    }
    Path tables = Path.of(arguments[0]).toAbsolutePath();
    List<String> names =
        arguments.length == 1 ? Contests.names() : List.of(arguments).subList(1, arguments.length);
    Path scratch = Files.createTempDirectory("proxfit-tables");
    try (SparkSession spark = Bench.spark()) {
      TwoExecutors.makeHome(
          scratch,
          Files.readString(Processes.root().resolve("spark-jobs/target/spark.classpath")).strip());
      Contests contests = new Contests(spark, tables, scratch);
      FromFiles races = new FromFiles(scratch);
      // The launcher builds what it lacks before its first fit.
      races.command(
          List.of(
              "fit",
              "--data=" + Processes.root().resolve("examples/data/wdbc.csv"),
              "--label=diagnosis",
              "--reg=1",
              "--out=" + contests.result()));
      System.out.println(
          "| Name | Peer | Cold | Cold, on executors | Warm | Passes | Figure ÷ peer's − 1 |");
      for (String name : names) {
        if (name.equals("checks")) {
          new FileChecks(spark, tables, scratch).run();
        } else {
          races.race(contests.named(name), contests.result());
        }
      }
    } finally {
      FileUtils.deleteDirectory(scratch.toFile());
    }
  }

  private void race(Contest contest, Path result) {

    Times ours =
        new Times(
            typical(() -> command(contest.arguments())),
            typical(
                () ->
                    command(
                        contest.arguments(),
                        "--master=" + TwoExecutors.MASTER,
                        "--conf=spark.executor.memory=" + TwoExecutors.MEMORY)),
            Bench.warm(() -> Bench.command(contest.arguments())).seconds(),
            contest.figure().getAsDouble());
    double passes = FileRace.summary(result).get("passes").asDouble();
    for (Contest.Peer peer : contest.peers()) {
      Times theirs = times(peer);
      System.out.printf(
          Locale.ROOT,
          "| %s | %s | %s | %s | %s | %.0f | %.0e |%n",
          contest.name(),
          peer.name(),
          ratio(theirs.cold, ours.cold),
          ratio(theirs.onExecutors, ours.onExecutors),
          ratio(theirs.warm, ours.warm),
          passes,
          ours.figure / theirs.figure - 1);
    }
  }

  private static String ratio(double peer, double ours) {
    double known = Math.min(peer, Processes.MOST_SECONDS);
    return String.format(
        Locale.ROOT,
        "%s ÷ %s = **%s%s**",
        digits(known, 3),
        digits(ours, 3),
        known < peer ? "over " : "",
        digits(known / ours, 2));
  }

  private static String digits(double value, int count) {
    return new BigDecimal(value).round(new MathContext(count)).toPlainString();
  }

  private static double typical(DoubleSupplier run) {
    return typical(run.getAsDouble(), run);
  }

  private static double typical(double first, DoubleSupplier run) {
    return first > LONG_SECONDS
        ? first
        : DoubleStream.of(first, run.getAsDouble(), run.getAsDouble()).sorted().toArray()[1];
  }

  private double command(List<String> arguments, String... more) {
    Processes.Ended run =
        processes
            .run(
                Stream.of(
                        Stream.of(Processes.root().resolve("submit/proxfit").toString()),
                        arguments.stream(),
                        Stream.of(more))
                    .flatMap(own -> own)
                    .toList(),
                Map.of())
            .orElseThrow();
    return run.ended() - run.began();
  }

  /** The seconds from its start to the end of its first fit, and then its warm ones. */
  private static double[] seconds(Processes.Ended run) {
    List<String> words = Spec.split(run.lines().get(run.lines().size() - 1).strip(), ' ');
    return new double[] {
      Double.parseDouble(words.get(0)) - run.began(), Double.parseDouble(words.get(1))
    };
  }

  private double cold(Contest.Peer peer, String master) {
    return processes
        .run(peer.command(), Map.of("RACE_COLD", "1", "RACE_MASTER", master))
        .map(run -> seconds(run)[0])
        .orElse(Double.POSITIVE_INFINITY);
  }

  private Times times(Contest.Peer peer) {
    Processes.Ended whole = processes.run(peer.command(), Map.of()).orElse(null);
    if (whole == null) {
      return new Times(
          Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY, Double.POSITIVE_INFINITY, Double.NaN);
    }
    double figure = peer.figure().applyAsDouble(whole.lines());
    double cold = typical(seconds(whole)[0], () -> cold(peer, "local[2]"));
    return new Times(
        cold,
        peer.onSpark() ? typical(() -> cold(peer, TwoExecutors.MASTER)) : cold,
        seconds(whole)[1],
        figure);
  }
}
