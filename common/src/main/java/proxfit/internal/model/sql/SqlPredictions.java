package proxfit.internal.model.sql;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import proxfit.UnusableDataException;
import proxfit.internal.design.terms.Target;
import proxfit.internal.math.kernel.Lists;
import proxfit.internal.objective.loss.Loss;
import proxfit.internal.objective.loss.Losses;
import proxfit.internal.text.Spec;

/** From a row's scores to the columns that predict adds. A null score gives nulls. */
record SqlPredictions(Query query, String lossName, Target target) {
  /** Beyond this score, the normal distribution function is 0 or 1 to rounding. */
  private static final double NORMAL_REACH = 8.5;

  /**
   * Moran's (1980) series for that function, with this step, is exact to rounding within the reach.
   */
  private static final double STEP = Math.PI / (2 * NORMAL_REACH);

  /** Beyond this score, cloglog's probability is 1. */
  private static final double CERTAIN = 6;

  /** Beyond this score an exponential leaves the doubles' range, which some databases refuse. */
  private static final double LOGISTIC_REACH = 700;

  /** By their names. Only ordered classes have cuts. */
  Map<String, Sql> of(List<Sql> sums, List<Sql> cuts, String prefix) {
    Loss loss = Losses.parse(lossName);
    // Only a score that is the prediction itself is used just once.
    List<Sql> scores = loss.labels() == Loss.Labels.REAL ? sums : Lists.map(sums, query::let);
    Sql score = scores.get(0);
    if (!target.hasClasses()) {
      return Map.of(prefix + "prediction", mean(scores.get(loss.leadingScore())));
    }
    List<Sql> shares = List.of();
    Sql decision;
    if (scores.size() + cuts.size() > 1) {
      List<Sql> ranked = cuts.isEmpty() ? scores : between(cuts, score);
      Sql top = query.let(Sql.of("GREATEST(%s)", Sql.join(", ", ranked)));
      IntFunction<Sql> branch = k -> Sql.of("WHEN %s = %s THEN %s", ranked.get(k), top, spelt(k));
      decision = Sql.join(" ", Lists.generate(ranked.size(), branch));
      shares = !cuts.isEmpty() ? ranked : loss.hasProbabilities() ? softmax(scores, top) : shares;
    } else {
      Sql judged = loss.hasProbabilities() ? query.let(mean(score)) : score;
      decision =
          Sql.of(
              "WHEN %1$s > %2$s THEN %3$s WHEN %1$s <= %2$s THEN %4$s",
              judged, Sql.number(loss.hasProbabilities() ? 0.5 : 0), spelt(1), spelt(0));
      shares = loss.hasProbabilities() ? List.of(Sql.of("1 - %s", judged), judged) : shares;
    }
    Map<String, Sql> added =
        new LinkedHashMap<>(Map.of(prefix + "prediction", Sql.of("CASE %s END", decision)));
    for (int k = 0; k < shares.size(); k++) {
      added.put(prefix + "probability_" + target.classes().get(k), shares.get(k));
    }
    return added;
  }

  private Sql spelt(int index) {
    Object typed = target.typed(index);
    return typed instanceof String text
        ? query.dialect.literal(text)
        : typed instanceof Double number
            ? Sql.of(
                "CAST(%s AS %s)", Sql.number(number), query.dialect.spelling(Phrase.DOUBLE_TYPE))
            : Sql.of("%s", typed);
  }

  private List<Sql> softmax(List<Sql> scores, Sql top) {
    List<Sql> odds = Lists.map(scores, score -> query.let(exp(Sql.of("%s - %s", score, top))));
    Sql total = query.let(Sql.sum(odds.stream()));
    return Lists.map(odds, own -> Sql.of("%s / %s", own, total));
  }

  private Sql exp(Sql power) {
    return SqlCalculation.exp(query.let(power));
  }

  private Sql mean(Sql score) {
    return switch (Spec.parse(lossName).name()) {
      case "squared", "absolute", "quantile", "huber" -> score;
      case Losses.COX, "poisson", "gamma", "tweedie", Losses.NEGATIVE_BINOMIAL -> exp(score);
      case "logistic" -> logistic(score);
      case "cloglog" ->
          Sql.of(
              "(1 - %s)",
              exp(
                  Sql.of(
                      "CASE WHEN %1$s > %2$s THEN -EXP(%2$s) ELSE -%3$s END",
                      score, Sql.number(CERTAIN), exp(score))));
      case "probit" -> normal(score);
      default -> throw new UnusableDataException("The loss " + lossName + " cannot be exported.");
    };
  }

  private static Sql logistic(Sql score) {
    return Sql.of(
        "CASE WHEN %1$s < -%2$s THEN 0E0 WHEN %1$s > %2$s THEN 1E0 ELSE 1 / (1 + EXP(-%1$s)) END",
        score, Sql.number(LOGISTIC_REACH));
  }

  /** Of ordered classes. */
  private List<Sql> between(List<Sql> cuts, Sql score) {
    List<Sql> below =
        Lists.concat(
            List.of(Sql.ZERO),
            Lists.map(cuts, cut -> query.let(logistic(query.let(Sql.of("%s - %s", cut, score))))),
            List.of(Sql.ONE));
    return Lists.generate(
        cuts.size() + 1, k -> query.let(Sql.of("%s - %s", below.get(k + 1), below.get(k))));
  }

  /** Few databases have an error function. */
  private Sql normal(Sql score) {
    Stream<Sql> waves =
        IntStream.iterate(1, n -> n * STEP < NORMAL_REACH + 1, n -> n + 2)
            .mapToObj(
                n ->
                    Sql.of(
                        "%s * SIN(%s * %s)",
                        Sql.number(2 / Math.PI / n * Math.exp(-Math.pow(n * STEP, 2) / 2)),
                        Sql.number(n * STEP),
                        score));
    Sql sum = query.let(Sql.sum(Stream.concat(Stream.of(Sql.number(0.5)), waves)));
    return Sql.of(
        "CASE WHEN %1$s > %2$s THEN 1E0 WHEN %1$s < -%2$s OR %3$s < 0 THEN 0E0 WHEN %3$s > 1 THEN"
            + " 1E0 ELSE %3$s END",
        score, Sql.number(NORMAL_REACH), sum);
  }
}
