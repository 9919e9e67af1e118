package proxfit.internal.objective.loss;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import proxfit.internal.text.Spec;

/** The catalogue of losses. */
public final class Losses {
  /** The absolute loss, of a score that is a square. */
  public static final String PHASE_RETRIEVAL = "phase-retrieval";

  /** The loss of a problem whose score is its loss. */
  public static final String VALUE = "value";

  public static final String NEGATIVE_BINOMIAL = "negative-binomial";

  public static final String COX = "cox";
  public static final String ORDINAL = "ordinal";

  private static final String SHARES = "shares";

  private static final Map<String, Function<Spec, Loss>> CATALOGUE = new LinkedHashMap<>();

  static {
    CATALOGUE.put("squared", spec -> PiecewiseLoss.squared());
    CATALOGUE.put("absolute", spec -> PiecewiseLoss.absolute());
    CATALOGUE.put("quantile:T", Losses::quantiles);
    CATALOGUE.put("huber:D", spec -> PiecewiseLoss.huber(spec.positive()));
    CATALOGUE.put("logistic[:shares]", spec -> binomial(spec, new LogisticLoss()));
    CATALOGUE.put("probit[:shares]", spec -> binomial(spec, new ProbitLoss()));
    CATALOGUE.put("cloglog[:shares]", spec -> binomial(spec, new CloglogLoss()));
    CATALOGUE.put("hinge", spec -> PiecewiseLoss.hinge());
    CATALOGUE.put("squared-hinge", spec -> PiecewiseLoss.squaredHinge());
    CATALOGUE.put("poisson", spec -> new TweedieLoss(1));
    CATALOGUE.put("gamma", spec -> new TweedieLoss(2));
    CATALOGUE.put(
        "tweedie:P",
        spec ->
            new TweedieLoss(
                spec.number(
                    "a power from 1 to 2, the range in which the loss is convex",
                    power -> power >= 1 && power <= 2)));
    // Without a θ, this one is where the search for it starts.
    CATALOGUE.put(
        NEGATIVE_BINOMIAL + "[:THETA]",
        spec -> new NegativeBinomialLoss(spec.argument().isEmpty() ? 1 : spec.positive()));
    CATALOGUE.put("softmax", spec -> new SoftmaxLoss());
    CATALOGUE.put("multiclass-hinge", spec -> new MulticlassHingeLoss(0));
    // A model of ordered classes gives their log-probabilities as its scores.
    CATALOGUE.put(ORDINAL, spec -> new SoftmaxLoss());
    CATALOGUE.put(COX, spec -> new EventLoss());
    CATALOGUE.put(PHASE_RETRIEVAL, spec -> PiecewiseLoss.absolute());
  }

  private Losses() {}

  private static Loss quantiles(Spec spec) {
    double[] levels =
        Spec.split(spec.argument(), ',').stream()
            .mapToDouble(
                part ->
                    spec.number(
                        part,
                        "a level between 0 and 1, exclusive",
                        level -> level > 0 && level < 1))
            .sorted()
            .toArray();
    if (Arrays.stream(levels).distinct().count() < levels.length) {
      throw spec.invalid("each level once");
    }
    return levels.length == 1 ? PiecewiseLoss.quantile(levels[0]) : new QuantilesLoss(levels);
  }

  /** The levels of several quantiles; none for any other loss. */
  public static List<String> levels(String text) {
    return parse(text) instanceof QuantilesLoss several ? several.names() : List.of();
  }

  /** What each of several vectors of coefficients is for: its quantile, or else its class. */
  public static List<String> outputNames(String text, List<String> classes) {
    return levels(text).isEmpty() ? classes : levels(text);
  }

  private static Loss binomial(Spec spec, ScalarLoss binary) {
    if (!spec.argument().isEmpty() && !spec.argument().equals(SHARES)) {
      throw spec.invalid("the form " + spec.name() + "[:" + SHARES + "]");
    }
    return spec.argument().isEmpty() ? binary : new ShareLoss(binary);
  }

  /** The name of this loss for shares of successes; empty unless it is binomial. */
  public static Optional<String> ofShares(String text) {
    return Optional.of(Spec.parse(text).name())
        .filter(name -> CATALOGUE.containsKey(name + "[:" + SHARES + "]"))
        .map(name -> name + ":" + SHARES);
  }

  /** Whether the loss has a θ that is left to the fit. */
  public static boolean lacksTheta(String text) {
    Spec spec = Spec.parse(text);
    return spec.name().equals(NEGATIVE_BINOMIAL) && spec.argument().isEmpty();
  }

  public static Loss parse(String text) {
    Spec spec = Spec.parse(text);
    return text.equals(VALUE) ? excess(1) : spec.lookUp("loss", CATALOGUE).apply(spec);
  }

  public static Loss negativeBinomial(double theta) {
    return new NegativeBinomialLoss(theta);
  }

  /** This multiple of the score's positive part, whatever the label. */
  public static Loss excess(double slope) {
    return PiecewiseLoss.excess(slope);
  }

  /** How each loss of linear scores is written, such as "huber:D". */
  public static List<String> forms() {
    return CATALOGUE.keySet().stream().filter(form -> !form.equals(PHASE_RETRIEVAL)).toList();
  }

  /** Replaces scores by their softmax. */
  public static void softmax(double[] scores) {
    SoftmaxLoss.probabilities(scores, scores);
  }

  /** Of each class; none for a loss that gives none. */
  public static double[] probabilities(Loss loss, double[] scores) {
    if (!loss.hasProbabilities()) {
      return new double[0];
    }
    if (scores.length == 1) {
      return new double[] {loss.complement(scores[0]), loss.mean(scores[0])};
    }
    double[] shares = scores.clone();
    softmax(shares);
    return shares;
  }

  /**
   * The likeliest class; of two, the second if its probability, or else its only score, is above
   * the threshold.
   */
  public static int decide(Loss loss, double[] scores, double threshold) {
    if (scores.length > (loss.hasProbabilities() ? 2 : 1)) {
      return IntStream.range(0, scores.length)
          .reduce((best, k) -> scores[k] > scores[best] ? k : best)
          .orElseThrow();
    }
    return (loss.hasProbabilities() ? probabilities(loss, scores)[1] : scores[0]) > threshold
        ? 1
        : 0;
  }

  /** Whether the mean is the score's exponential. */
  public static boolean hasLogLink(Loss loss) {
    return !loss.isClassification() && Math.abs(loss.mean(1) - Math.E) < 1e-12;
  }

  /** Whether the score is the logarithm of the odds. */
  public static boolean hasLogitLink(Loss loss) {
    return loss.labels() != Loss.Labels.CLASSES
        && Math.abs(loss.mean(1) - Math.E / (1 + Math.E)) < 1e-12;
  }

  /** Whether a text names this loss. */
  public static boolean is(String name, String text) {
    return Spec.parse(text).name().equals(name);
  }
}
