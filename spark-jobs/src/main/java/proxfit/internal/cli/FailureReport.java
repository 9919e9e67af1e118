package proxfit.internal.cli;

import java.io.FileNotFoundException;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import proxfit.DivergenceException;
import proxfit.ProxfitException;
import proxfit.UnusableDataException;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.spark.Failures;

/** Turns a failure into one sentence and an exit code. */
final class FailureReport {
  private FailureReport() {}

  /** A failure on an executor may arrive as nothing but its text. */
  private static Optional<String> aboutTheMachine(List<Throwable> causes) {
    String said = causes.stream().map(Throwable::toString).collect(Collectors.joining("\n"));
    Predicate<String> says = pattern -> Pattern.compile(pattern).matcher(said).find();
    if (says.test(
        "No space left on device|Dis[ck] quota exceeded|not enough space on the"
            + " disk|DSQuotaExceeded")) {
      return Optional.of(
          "A disk is full, so no result was written; make room at --out, or in spark.local.dir,"
              + " where Spark keeps what its memory cannot.");
    }
    if (says.test(
        "INVALID_(DRIVER|EXECUTOR)_MEMORY|(System|Executor) memory \\d+ must be at least")) {
      return Optional.of(
          "The heap is too small for Spark to start; give --conf spark.driver.memory=1g or more,"
              + " and the same for spark.executor.memory.");
    }
    if (says.test(
        "OutOfMemoryError|(?i)exit(ed with)? code:? 52|exceeding (physical )?memory"
            + " limits|OOMKilled")) {
      return Optional.of(
          "Out of memory; raise it with --conf spark.driver.memory=8g, or spark.executor.memory on"
              + " a cluster.");
    }
    return Lists.first(causes, LinkageError.class::isInstance)
        .map(
            cause ->
                "A class does not match the one that proxfit was built for (%s); it needs Java 17 with Spark 3.5 or 4, and any --jars or --packages in the build for that Spark."
                    .formatted(
                        cause.getClass().getSimpleName()
                            + ": "
                            + Failures.reason(cause).replaceFirst("\\.$", "")));
  }

  /** Returns the exit code. */
  static int print(Throwable failure, Console console) {
    List<Throwable> causes = Failures.causes(failure);
    Predicate<Throwable> isOurs =
        cause -> cause instanceof ProxfitException || cause instanceof ParameterException;
    Throwable own = Lists.first(causes, isOurs).orElse(null);
    if (own != null) {
      List<String> similar =
          own instanceof CommandLine.UnmatchedArgumentException unmatched
              ? unmatched.getSuggestions()
              : List.of();
      console.note(
          "proxfit: "
              + own.getMessage()
              + (own instanceof ProxfitException
                  ? ""
                  : similar.isEmpty()
                      ? "; --help lists the options."
                      : "; did you mean " + String.join(" or ", similar) + "?"));
      return own instanceof DivergenceException ? 4 : own instanceof UnusableDataException ? 3 : 2;
    }
    Optional<String> ofTheMachine = aboutTheMachine(causes);
    if (ofTheMachine.isPresent()) {
      console.note("proxfit: " + ofTheMachine.get());
      return 1;
    }
    Predicate<Throwable> isUnreadable =
        cause ->
            cause instanceof FileNotFoundException
                || String.valueOf(cause.getMessage())
                    .matches("(?s).*(FAILED_READ_FILE|MALFORMED_RECORD|while reading file).*");
    Optional<Throwable> unreadable = Lists.first(causes, isUnreadable);
    Optional<String> ofData =
        unreadable.map(cause -> "The data cannot be read: " + Failures.reason(cause));
    String reason = Failures.reason(causes.get(causes.size() - 1));
    console.note(
        "proxfit: " + ofData.orElse(reason + " (PROXFIT_LOG_LEVEL=info shows the details.)"));
    return unreadable.isPresent() ? 3 : 1;
  }
}
