package proxfit.internal.cli;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import proxfit.internal.io.Destination;
import proxfit.internal.io.Places;
import proxfit.internal.io.Table;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.metrics.Comparison;
import proxfit.internal.model.StoredModel;
import proxfit.internal.objective.Settings;
import proxfit.internal.report.ComparisonView;
import proxfit.internal.scoring.PairScorer;
import proxfit.internal.table.TextColumns;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Text;

/** proxfit compare. */
@Command(
    name = "compare",
    sortOptions = false,
    description = "Set two models side by side on one table that has their label.",
    customSynopsis = "proxfit compare --model DIR --model DIR --data PATH --out DIR [options]")
final class CompareCommand implements Callable<Integer> {
  @Option(
      names = "--model",
      paramLabel = "DIR",
      description = "the --out of a fit; give the earlier model first, and then the new one")
  List<String> places = new ArrayList<>();

  @Mixin final DataOptions data = new DataOptions();

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "the folder for report.html and summary.json")
  @Nullable String out;

  @Option(names = "--overwrite", description = "replace an earlier comparison in --out")
  boolean overwrite;

  @Mixin final Session session = new Session();

  private final Console console;

  CompareCommand(Console console) {
    this.console = console;
  }

  @Override
  public Integer call() throws IOException {
    Settings.refuseIf(
        places.size() != 2,
        "compare needs --model twice, but has %s.",
        Text.count(places.size(), "model"));
    String source = data.source();
    String place = Main.required(out, "--out");
    data.readOptions();
    return session.with(
        spark -> {
          Destination destination = session.destination(spark, place, true, overwrite);
          Lists.concat(places, List.of(source)).forEach(destination::requireApartFrom);
          List<StoredModel> models =
              List.of(
                  ResultFolder.load(spark, places.get(0)).with(data.missing),
                  ResultFolder.load(spark, places.get(1)).with(data.missing));
          List<String> missingWords = models.get(1).columns().missingWords();
          Table table =
              TextColumns.withDateOrders(
                  data.read(spark, missingWords, console),
                  models.stream()
                      .flatMap(model -> model.columns().dateColumns().stream())
                      .distinct()
                      .toList(),
                  missingWords);
          PairScorer pair = new PairScorer(models, table.columns());
          console.stage("Scoring by both models");
          Comparison found = pair.compare(spark, table);
          if (found.metrics[0].rows() == 0) {
            throw Faults.unusable("No row has its label and a prediction of both models.");
          }
          ComparisonView view = new ComparisonView(places, found, pair.parts, pair.shownColumns);
          String json = ResultFolder.json(view.json());
          destination.write(
              staging -> {
                destination.writeText(
                    Places.child(staging, "summary.json"), List.of(json).iterator());
                destination.writeText(
                    Places.child(staging, "report.html"), List.of(view.page()).iterator());
              });
          view.lines().forEach(console::result);
          console.result("Wrote " + place);
          return 0;
        });
  }
}
