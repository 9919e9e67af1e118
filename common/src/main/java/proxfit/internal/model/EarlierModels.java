package proxfit.internal.model;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import proxfit.FitSettings;
import proxfit.internal.design.terms.Feature;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.set.Rules;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/** Reads the models that the constraint near names into the settings. */
public final class EarlierModels {
  private EarlierModels() {}

  /** Opens a folder by its name. */
  public interface Opener {
    Folder open(String place) throws IOException;
  }

  /** One that has been read before stays as it was then. */
  public static FitSettings read(FitSettings settings, Opener opener) {
    return Settings.withEachConstraint(
        settings,
        text ->
            Rules.is(Rules.NEAR, text) && Rules.written(text).equals(text)
                ? Rules.filled(text, read(Spec.unquote(Rules.subject(text)), opener))
                : text);
  }

  private static Rules.Earlier read(String place, Opener opener) {
    try {
      StoredModel model = ModelFolder.read(opener.open(place));
      Scorer scorer = model.scorer();
      scorer.requireLinear("named by near");
      if (model.groups().isPresent()) {
        throw Faults.unusable(
            "near needs one model, and %s has one for each group.", Text.quote(place));
      }
      List<String> terms =
          scorer
              .preparation()
              .map(Preparation::terms)
              .orElseGet(() -> Lists.generate(scorer.features(), Rules::unnamed));
      List<Map<String, Double>> coefficients =
          Lists.map(
              List.of(scorer.coefficients()),
              own ->
                  IntStream.range(0, own.length)
                      .boxed()
                      .collect(
                          Collectors.toMap(
                              terms::get, j -> own[j], (one, other) -> one, TreeMap::new)));
      return new Rules.Earlier(
          coefficients,
          StateFile.JSON.valueToTree(
              scorer
                  .preparation()
                  .map(Preparation::features)
                  .orElse(List.of())
                  .toArray(Feature[]::new)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
