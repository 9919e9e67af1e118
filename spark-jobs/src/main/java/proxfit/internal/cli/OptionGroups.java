package proxfit.internal.cli;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.text.Spec;

/** The options of fit by topic, with the common ones first. */
final class OptionGroups {
  /** Each title, and the names of its options. */
  private static final List<Map.Entry<String, String>> GROUPS =
      List.of(
          Map.entry(
              "Common options",
              "data label formula out loss reg l1-ratio constraint by holdout overwrite config"
                  + " help"),
          Map.entry(
              "Columns",
              "features exclude weight offset trials frequency categorical hash reference levels"
                  + " pool-rare missing na"),
          Map.entry(
              "Reading the table",
              "where format encoding delimiter decimal date-format skip-lines no-header multiline"),
          Map.entry(
              "The objective",
              "penalty penalty-factor exempt intercept standardize prove cvar problem"),
          Map.entry("Time to an event", "event strata entry"),
          Map.entry("A pretrained network", "pretrained frozen image-size"),
          Map.entry(
              "Choosing a model, and testing it",
              "select folds fold-column fold-group fold-time path-points grid holdout-time"
                  + " holdout-group test-data"),
          Map.entry("Standard errors and tests", "inference cluster test confidence errors-for"),
          Map.entry(
              "Scheduled jobs",
              "require-convergence done-file checkpoint warm-start init curvature"),
          Map.entry("Spark and the solver", "master conf engine partitions tol max-passes seed"),
          Map.entry(
              "The papers' methods",
              "method correction geometry step decay rho rho-growth batch-size combine local-steps"
                  + " burn-in iterations order iterate bundle-lines convexify moreau"));

  private OptionGroups() {}

  /** An option that no group lists comes last. */
  static Map<String, List<OptionSpec>> of(CommandSpec command) {
    List<OptionSpec> left = new ArrayList<>(command.options());
    Map<String, List<OptionSpec>> groups = new LinkedHashMap<>();
    for (Map.Entry<String, String> group :
        command.userObject() instanceof FitCommand
            ? GROUPS
            : List.<Map.Entry<String, String>>of()) {
      List<OptionSpec> own =
          Lists.map(Spec.split(group.getValue(), ' '), name -> command.findOption("--" + name));
      groups.put(group.getKey(), own);
      left.removeAll(own);
    }
    if (!left.isEmpty()) {
      groups.put("Options", left);
    }
    return groups;
  }

  static String render(CommandLine.Help help) {
    StringBuilder text = new StringBuilder();
    BiConsumer<String, List<OptionSpec>> section =
        (title, options) ->
            text.append(help.createHeading("%n%s:%n", title))
                .append(
                    help.optionListExcludingGroups(
                        options, help.createDefaultLayout(), null, help.parameterLabelRenderer()));
    of(help.commandSpec()).forEach(section);
    return text.toString();
  }
}
