package proxfit.internal.model.question;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import proxfit.FitResult;
import proxfit.InvalidSettingsException;
import proxfit.internal.design.terms.Effect;
import proxfit.internal.design.terms.Preparation;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.math.kernel.Vec;
import proxfit.internal.model.GroupRecord;
import proxfit.internal.model.Scorer;
import proxfit.internal.model.StoredModel;
import proxfit.internal.objective.Objective;
import proxfit.internal.objective.Settings;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.objective.set.LinearConstraint;
import proxfit.internal.objective.set.TermNames;
import proxfit.internal.text.Faults;
import proxfit.internal.text.Spec;
import proxfit.internal.text.Text;

/** Tests as a user writes them: a contrast, a column, or a column's marginal effect. */
public record Questions(List<String> texts) {
  private static final Pattern MARGINAL = Pattern.compile("(?is)\\s*marginal\\((.+)\\)\\s*");
  private static final String FORM =
      "to be a column, marginal(COLUMN), or an equation of single terms such as x-2*z=0, with"
          + " backticks around a name that holds an operator";

  private static Optional<String> marginalColumn(String text) {
    return Optional.of(MARGINAL.matcher(text))
        .filter(Matcher::matches)
        .map(own -> Spec.unquote(own.group(1).strip()));
  }

  public boolean needRows() {
    return texts.stream().anyMatch(text -> marginalColumn(text).isPresent());
  }

  /** Throws if a model of these columns cannot answer one. */
  public void check(Preparation columns, boolean absorbs, Objective objective) {
    for (String text : texts) {
      marginalColumn(text)
          .ifPresentOrElse(
              column ->
                  MarginalEffect.check(
                      column,
                      columns,
                      absorbs,
                      objective
                          .loss()
                          .map(Response::isScore)
                          .orElse(!columns.target().hasClasses())),
              () -> {
                if (named(text, columns.terms(), columns.effects()).length == 0) {
                  weights(equation(text, columns.terms()), columns.terms(), columns.effects());
                }
              });
    }
  }

  /**
   * The term, or the terms of the interaction or of all that has the column, with this name; or
   * none.
   */
  private static int[] named(String text, List<String> terms, List<Effect> effects) {
    String name = Spec.unquote(text.strip());
    List<Effect> whole =
        Lists.where(effects, own -> own.involves(name) || Spec.covers(name, own.name()));
    Settings.refuseIf(
        !whole.isEmpty() && whole.stream().allMatch(Effect::isRandom),
        "%s is a random effect, whose variance is tested by no Wald test; compare the fits with and"
            + " without it.",
        Text.quote(name));
    int[] found =
        whole.stream()
            .filter(own -> !own.isRandom())
            .flatMapToInt(own -> Arrays.stream(own.terms()))
            .toArray();
    return found.length > 0
        ? found
        : IntStream.of(name.equals(FitResult.INTERCEPT) ? terms.size() : terms.indexOf(name))
            .filter(j -> j >= 0)
            .toArray();
  }

  /** A level's term needs no backticks, and a sum by itself is tested against zero. */
  private static LinearConstraint equation(String text, List<String> terms) {
    String levels =
        terms.stream()
            .filter(term -> term.contains("=") && text.contains(term))
            .sorted(Comparator.comparingInt(term -> -term.length()))
            .map(term -> "|" + Pattern.quote(term))
            .collect(Collectors.joining());
    String quoted =
        Pattern.compile("(?<![^-+*=\\s])(?:`[^`]*`" + levels + ")(?![^-+=\\s])")
            .matcher(text)
            .replaceAll(
                name ->
                    Matcher.quoteReplacement(
                        name.group().startsWith("`") ? name.group() : Spec.quoted(name.group())));
    return new LinearConstraint(
        new Spec(text, "test", Spec.split(quoted, '=').size() > 1 ? quoted : quoted + "=0"), FORM);
  }

  private static double[] weights(
      LinearConstraint equation, List<String> terms, List<Effect> effects) {
    return equation.equation(
        new TermNames(
            Lists.concat(terms, List.of(FitResult.INTERCEPT)), List.copyOf(effects), List.of()));
  }

  private static List<Answer> ofCoefficients(String text, Estimates model) {
    List<Effect> effects = model.model().preparation().map(Preparation::effects).orElse(List.of());
    int[] named = named(text, model.terms(), effects);
    if (named.length > 0) {
      return model.joint(text, named);
    }
    LinearConstraint equation = equation(text, model.terms());
    double[] weights = weights(equation, model.terms(), effects);
    return Lists.generate(
        model.model().outputs(),
        k -> {
          double[] gradient = new double[model.size()];
          System.arraycopy(weights, 0, gradient, k * model.stride(), weights.length);
          String name = Estimates.qualified(text, model.outputName(k));
          double estimate = Vec.dot(gradient, model.values());
          // A term that is aliased, or held where it is, was not estimated.
          return IntStream.range(0, gradient.length)
                  .anyMatch(i -> gradient[i] != 0 && model.row(i).length == 0)
              ? Answer.untested(name, estimate)
              : model.test(name, estimate, gradient, equation.bound());
        });
  }

  /**
   * By group, in their order; a single model's key is empty. A group that lacks a test's terms has
   * no numbers for it.
   *
   * @param naming may give a single model's terms other names
   */
  public Map<String, List<Answer>> answers(
      StoredModel stored, Optional<RowSource> rows, UnaryOperator<Estimates> naming) {
    Map<String, Estimates> models = new LinkedHashMap<>();
    if (texts.isEmpty()) {
      return Map.of();
    }
    stored
        .groups()
        .ifPresentOrElse(
            lines ->
                lines.forEach(
                    line ->
                        Estimates.of(GroupRecord.parse(line))
                            .ifPresent(own -> models.put(GroupRecord.groupOf(line), own))),
            () -> models.put("", naming.apply(Estimates.of(stored))));
    Map<String, List<Answer>> answers = new LinkedHashMap<>();
    models.keySet().forEach(group -> answers.put(group, new ArrayList<>()));
    for (String text : texts) {
      BiFunction<String, Estimates, List<Answer>> answering =
          marginalColumn(text)
              .map(column -> marginal(text, column, stored, models, rows))
              .orElseGet(() -> ofEach(text, stored));
      models.forEach(
          (group, own) -> requireNonNull(answers.get(group)).addAll(answering.apply(group, own)));
    }
    return answers;
  }

  private static BiFunction<String, Estimates, List<Answer>> ofEach(
      String text, StoredModel stored) {
    if (stored.groups().isEmpty()) {
      return (group, model) -> ofCoefficients(text, model);
    }
    new Questions(List.of(text)).check(stored.columns(), false, Objective.of(stored.settings()));
    return (group, model) -> {
      try {
        return ofCoefficients(text, model);
      } catch (InvalidSettingsException lacksTheTerm) {
        return List.of(Answer.untested(text, Double.NaN));
      }
    };
  }

  private static BiFunction<String, Estimates, List<Answer>> marginal(
      String text,
      String column,
      StoredModel stored,
      Map<String, Estimates> models,
      Optional<RowSource> rows) {
    MarginalEffect.check(
        column,
        stored.columns(),
        stored.absorbedFactors() > 0,
        Response.isScore(Losses.parse(stored.scorer().loss())));
    RowSource source =
        rows.orElseThrow(
            () ->
                Faults.invalid(
                    "%s is a mean over rows, so it needs a table of them.", Text.quote(text)));
    Map<String, Scorer> scorers = new HashMap<>();
    models.forEach(
        (group, own) ->
            scorers.put(
                group,
                own.model().with(own.model().columns().withMissing(stored.columns().missing()))));
    Map<String, MarginalEffect.Sums> sums = MarginalEffect.of(column, scorers, stored, source);
    return (group, model) -> MarginalEffect.answers(text, column, model, sums.get(group));
  }
}
