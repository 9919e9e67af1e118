package proxfit.internal.cli;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import proxfit.internal.design.columns.Wording;
import proxfit.internal.io.Destination;
import proxfit.internal.model.StoredModel;
import proxfit.internal.model.question.Estimates;
import proxfit.internal.model.question.Questions;
import proxfit.internal.objective.Settings;
import proxfit.internal.report.AnswerRows;
import proxfit.internal.table.BatchSource;

/** proxfit test. */
@Command(
    name = "test",
    sortOptions = false,
    description =
        "Test contrasts, columns and marginal effects of a model that was fitted with --inference.",
    customSynopsis = "proxfit test --model DIR --test TEXT... [--data PATH] [--out FILE] [options]")
final class TestCommand implements Callable<Integer> {
  static final String HELP =
      "x-2*z=0; a column, for all its terms together; or marginal(x), its mean effect on the"
          + " response; repeatable";

  @Option(
      names = "--model",
      paramLabel = "DIR",
      description = "the --out of a fit, or the model/ in it")
  @Nullable String modelPlace;

  @Option(names = "--test", paramLabel = "TEXT", description = HELP)
  List<String> tests = new ArrayList<>();

  @Mixin final DataOptions data = new DataOptions();

  @Option(names = "--out", paramLabel = "FILE", description = "a CSV file for the answers")
  @Nullable String out;

  @Option(names = "--overwrite", description = "replace an earlier file")
  boolean overwrite;

  @Mixin final Session session = new Session();

  private final Console console;

  TestCommand(Console console) {
    this.console = console;
  }

  @Override
  public Integer call() throws IOException {
    String saved = Main.required(modelPlace, "--model");
    Main.required(tests.isEmpty() ? null : "", "--test");
    Questions questions = new Questions(tests);
    Settings.refuseIf(
        questions.needRows() != (data.data != null),
        "marginal(COLUMN) is a mean over the rows of --data, and no other test reads any; give both"
            + " or neither.");
    data.readOptions();
    String place = out;
    return session.with(
        spark -> {
          Destination file =
              place == null ? null : session.destination(spark, place, false, overwrite);
          if (file != null) {
            Stream.of(saved, data.data).filter(Objects::nonNull).forEach(file::requireApartFrom);
          }
          StoredModel model = ResultFolder.load(spark, saved).with(data.missing);
          Estimates.requireCovariance(model, Wording.FLAGS);
          AnswerRows answers =
              AnswerRows.of(
                  model,
                  questions,
                  Optional.ofNullable(data.data)
                      .map(
                          any ->
                              BatchSource.of(
                                  model,
                                  data.read(spark, model.columns().missingWords(), console),
                                  Wording.FLAGS)));
          if (file != null) {
            file.write(staging -> file.writeText(staging, answers.csv()));
          }
          answers.lines().forEach(console::result);
          Stream.ofNullable(place).forEach(written -> console.result("Wrote " + written));
          return 0;
        });
  }
}
